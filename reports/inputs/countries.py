"""What a report needs in order to count the laboratories' countries. It never names one.

Whoever compares two versions sees which codes came or went. A count that changed with them would
tell whether such a laboratory is alone in its country, so it is then left out.
"""

import json
from collections.abc import Sequence

from studies.models import Study


def country_groups(study: Study, codes: Sequence[str]) -> dict[str, int | None]:
    """Give laboratories of one country the same number, and None to one whose country is unknown."""
    countries = dict(study.laboratories.exclude(country="").values_list("code", "country"))
    known = list(dict.fromkeys(countries[code] for code in codes if code in countries))
    if not known:
        return {}
    for content in study.reports.values_list("facts__content", flat=True):
        earlier = json.loads(bytes(content)).get("countries")
        if earlier and set(earlier) != set(codes):
            return {}
    return {code: known.index(countries[code]) if code in countries else None for code in codes}
