"""Saving and discarding a laboratory's draft. It is not yet submitted, so it is not audited."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from accounts.exceptions import Refused
from accounts.models import User
from studies.models import File, Laboratory, Membership, State
from studies.permissions import Access, access_to
from studies.states import lock, require_state
from submissions.drafts import ParsedDraft
from submissions.models import DETAILS, Draft
from submissions.permissions import require_entry_open
from submissions.result_sheet import EXTRA, MOST_EXTRA

LONGEST_TEXT = 20_000


class SavedDraft(NamedTuple):
    draft: ParsedDraft
    conflicts: dict[str, str]  # fields that were not saved, with what someone else put there


def lock_for_entry(actor: User, laboratory: Laboratory) -> tuple[Access, Membership]:
    """Lock the study, refresh the laboratory, and see that the actor may now report for it."""
    access = access_to(actor, lock(laboratory.study))
    member = access.acting_for(laboratory)
    laboratory.refresh_from_db()
    laboratory.study = access.study
    require_entry_open(access, laboratory)
    return access, member


@transaction.atomic
def save_draft(
    *, actor: User, laboratory: Laboratory, typed: Mapping[str, str], seen: Mapping[str, str]
) -> SavedDraft:
    """Save the fields in which `typed` differs from what the page had `seen`.

    A field that was changed elsewhere meanwhile is left alone, so two windows can both be used and
    neither overwrites the other unawares.
    """
    lock_for_entry(actor, laboratory)
    draft = ParsedDraft.of(laboratory)
    changes, conflicts = {}, {}
    for name, raw in typed.items():
        text, before = clean_field_text(name, raw), clean_field_text(name, seen.get(name, ""))
        if text in (before, draft.fields.get(name, "")):
            continue
        if name not in draft.fields:
            raise Refused("The form has changed since this page was opened. Reload the page.")
        if name == EXTRA:  # An older page must not take away a column, with what is typed in it.
            changes[name] = str(max(int(text or 0), draft.sheet.extra) or "")
        elif draft.fields[name] == before:
            changes[name] = text
        else:
            conflicts[name] = draft.fields[name]
    if changes:
        stored = store_draft(draft, changes)
        if EXTRA in changes:
            draft = ParsedDraft.of(laboratory)
        else:
            draft = ParsedDraft(draft.sheet, stored.fields, stored.meanings, stored.revision)
        draft.just_saved = frozenset(changes)
    return SavedDraft(draft, conflicts)


@transaction.atomic
def discard_draft(*, actor: User, laboratory: Laboratory) -> None:
    """Go back to the last version, without the changes and files that were not submitted."""
    study = lock(laboratory.study)
    access_to(actor, study).acting_for(laboratory)
    require_state(study, *State)
    clear_draft(laboratory)
    File.objects.filter(
        pk__in=laboratory.attachments.filter(submission=None).values("file")
    ).delete()


def store_draft(
    draft: ParsedDraft,
    changes: Mapping[str, str],
    meanings: Mapping[str, list[str | None]] | None = None,
) -> Draft:
    """Add changes to a draft. The caller holds the lock under which `draft` was read."""
    kept = {name: meaning for name, meaning in draft.meanings.items() if name not in changes}
    fields = {**draft.changes, **changes}
    stored, _ = Draft.objects.update_or_create(
        laboratory=draft.laboratory,
        defaults={
            "fields": {
                n: text for n, text in fields.items() if text != draft.sheet.fields.get(n, "")
            },
            "meanings": {**kept, **(meanings or {})},
            "revision": draft.revision + 1,
            "saved_at": timezone.now(),
        },
    )
    return stored


def clear_draft(laboratory: Laboratory) -> None:
    Draft.objects.filter(laboratory=laboratory).update(
        fields={}, meanings={}, revision=F("revision") + 1
    )


def clean_field_text(name: str, text: str) -> str:
    """Return a field's text as it is kept: without what no database or browser would give back."""
    if len(text) > LONGEST_TEXT:
        raise Refused(f"A text is longer than {LONGEST_TEXT:,} characters. Attach it as a file.")
    text = re.sub("[\0\r\ud800-\udfff]", "", text).strip()
    if name == EXTRA:
        return str(min(int(text), MOST_EXTRA) or "") if re.fullmatch("[0-9]{1,3}", text) else ""
    return text if name in DETAILS else " ".join(text.split())
