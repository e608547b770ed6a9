"""Which laboratories a report thanks by name.

Whoever compares two editions sees which codes came or went. So the names must not come or go with
them: previews name nobody until a version is sent, and later versions keep that version's list.
"""

import json

from studies.models import Laboratory, Study


def thanked(study: Study) -> list[Laboratory]:
    """Return those whom the next version will name."""
    willing = study.laboratories.filter(may_be_named=True).order_by("pk")
    if (first := study.reports.order_by("number").first()) is None:
        return list(willing.filter(status=Laboratory.Status.ACCEPTED).exclude(submissions=None))
    ids = set(json.loads(bytes(first.facts.content)).get("thanked", ()))
    kept = [laboratory for laboratory in willing if laboratory.pk in ids]
    # One that takes back its consent must be left out, and would stand out if it were alone in that.
    return kept if len(kept) == len(ids) else []
