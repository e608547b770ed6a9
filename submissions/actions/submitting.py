"""Submitting a laboratory's results: its draft, a list of entries or a file, under one set of rules."""

from collections.abc import Mapping, Sequence
from functools import partial

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from accounts.api.uploads import content_of, sha256_of
from accounts.exceptions import Refused
from accounts.models import User
from ringtrial.engine.data.table import Qualifier
from ringtrial.reading import ReadOptions
from studies.models import Laboratory, Membership
from studies.permissions import access_to
from studies.questionnaire import OwnAnswers
from submissions.actions import queries
from submissions.actions.drafts import clean_field_text, clear_draft, lock_for_entry
from submissions.actions.files import store_attachment
from submissions.actions.versions import store_version
from submissions.drafts import ParsedDraft
from submissions.emails import send_receipt
from submissions.entry_warnings import overridden_warnings
from submissions.formatting import practice_record
from submissions.models import DETAILS, Attachment, Query, Submission
from submissions.permissions import require_entry_open
from submissions.placement import Placement, TypedResult, UnusableEntries, place_entries
from submissions.result_sheet import DECIMAL, WHY_EXTRA, WHY_MISSING, ResultSheet
from submissions.samples import hides_levels
from submissions.uploads.jobs import StoredUpload, upload_request
from submissions.version_diff import Difference, pending_differences

GENERAL = (*DETAILS, WHY_MISSING, WHY_EXTRA, DECIMAL)


def needs_answers(member: Membership, draft: ParsedDraft) -> bool:
    """Whether required questions hold the form up. They delay no correction, and no coordinator."""
    return member.laboratory is not None and draft.sheet.version is None


@transaction.atomic
def submit_draft(*, actor: User, laboratory: Laboratory, seal: str, reason: str = "") -> Submission:
    """Submit the draft, provided that it is still what was checked: `seal` is its `ParsedDraft.seal`."""
    _, member = lock_for_entry(actor, laboratory)
    draft = ParsedDraft.of(laboratory)
    if seal != draft.seal:
        raise Refused(
            "The results were changed in another window after this page was shown. Nothing has "
            "been submitted. Check them again below."
        )
    if needs_answers(member, draft) and OwnAnswers(laboratory).lacking:
        raise Refused("Answer the coordinator's questions before you submit.")
    submission = _submit(member, draft, Submission.Source.FORM, reason, draft.attachments)
    clear_draft(laboratory)
    return submission


@transaction.atomic
def submit_entries(
    *,
    actor: User,
    laboratory: Laboratory,
    entries: Sequence[TypedResult],
    details: Mapping[str, str] | None = None,
    reason: str = "",
    source: Submission.Source = Submission.Source.API,
) -> Submission:
    """Submit entries at once, over the last version. The draft is neither used nor touched.

    `details` may hold the fields in `GENERAL`. `UnusableEntries` lists every fault.
    """
    access, member = lock_for_entry(actor, laboratory)
    sheet = ResultSheet(laboratory, laboratory.submissions.last())
    placement = place_entries(sheet, entries, knows_key=access.is_coordinator)
    return _submit(member, _draft_of(placement, details), source, reason, [])


def read_file(
    *, actor: User, laboratory: Laboratory, file: UploadedFile, choices: ReadOptions
) -> StoredUpload:
    """Read a file for `submit_upload`. It waits for a worker, so call it outside any transaction."""
    access = access_to(actor, laboratory.study)
    access.acting_for(laboratory)
    require_entry_open(access, laboratory)
    sheet = ResultSheet(laboratory, laboratory.submissions.last())
    name, content = file.name or "", partial(content_of, file)
    to_read = upload_request(
        access, sheet, name, sha256_of(file), content, choices, for_program=True
    )
    return StoredUpload.of(to_read.await_outcome(), laboratory)


@transaction.atomic
def submit_upload(
    *,
    actor: User,
    laboratory: Laboratory,
    name: str,
    content: bytes,
    upload: StoredUpload,
    details: Mapping[str, str] | None = None,
    reason: str = "",
) -> Submission:
    """Like `submit_entries`, from a file, which is kept."""
    access, member = lock_for_entry(actor, laboratory)
    if (placement := upload.placement) is None:
        raise UnusableEntries(*upload.reading.problems, field="file")
    # Another version may have arrived while the file was read.
    placement.sheet = ResultSheet(laboratory, laboratory.submissions.last(), placement.sheet.extra)
    original = store_attachment(access, laboratory, name, content, Attachment.Kind.RESULTS)
    return _submit(member, _draft_of(placement, details), Submission.Source.API, reason, [original])


def _draft_of(placement: Placement, details: Mapping[str, str] | None) -> ParsedDraft:
    if unknown := sorted(set(details or ()) - set(GENERAL)):
        raise Refused(f"There is no detail “{unknown[0]}”. Choose from {', '.join(GENERAL)}.")
    changes = {**placement.changes, **(details or {})}
    tidied = {name: clean_field_text(name, text) for name, text in changes.items()}
    return ParsedDraft(placement.sheet, tidied, placement.meanings)


def _submit(
    member: Membership,
    draft: ParsedDraft,
    source: Submission.Source,
    reason: str,
    attachments: Sequence[Attachment],
) -> Submission:
    outcome, sheet = draft.outcome, draft.sheet
    if outcome.problems:
        raise UnusableEntries(*map(str, outcome.problems))
    filled = [
        (slot, outcome.results[slot.key]) for slot in sheet.slots if slot.key in outcome.results
    ]
    results = [result for slot, result in filled if not slot.practice]
    changed = pending_differences(draft)
    if sheet.version is None and all(r.qualifier == Qualifier.MISSING for r in results):
        raise Refused("There is no result to submit. If you cannot take part, decline instead.")
    if sheet.version and not (changed or any(a.kind == a.Kind.READINGS for a in attachments)):
        raise Refused(f"Nothing differs from version {sheet.version.number}, which stands.")
    submission = store_version(
        draft.study,
        member,
        draft.laboratory,
        results,
        source=source,
        reason=clean_field_text("comments", reason) if sheet.version else "",
        practice=[practice_record(r, slot.container.code) for slot, r in filled if slot.practice],
        overridden_warnings=overridden_warnings(draft),
        **draft.details,
    )
    Attachment.objects.filter(pk__in=[a.pk for a in attachments]).update(submission=submission)
    _answer_queries(member, submission, changed)
    send_receipt(submission, draft)
    return submission


def _answer_queries(member: Membership, submission: Submission, changed: list[Difference]) -> None:
    study = submission.laboratory.study
    cells = {(each.slot.measurand, each.slot.container.level) for each in changed if each.slot}
    # Where levels are secret, which query a correction closes must not give them away.
    anywhere = {measurand for measurand, level in cells if level and hides_levels(study)}
    for query in submission.laboratory.queries.filter(outcome=Query.Outcome.OPEN):
        if (query.measurand, query.level) in cells or query.measurand in anywhere:
            queries.close(
                study, member, query, Query.Outcome.CORRECTED, submission.reason, submission
            )
