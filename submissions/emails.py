"""Mail about results: receipts, queries and reopened collection."""

from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from jobs.mail.delivery import site_link
from ringtrial.engine.data.table import Qualifier
from studies import emails
from studies.models import Laboratory, Letter, Study
from submissions.drafts import ParsedDraft
from submissions.formatting import as_typed
from submissions.models import Query, Result, Submission
from submissions.rearranged import is_withheld
from submissions.result_sheet import ResultSheet
from submissions.samples import hides_levels
from submissions.version_diff import Difference, format_with_readings, pending_differences

MOST_CHANGES = 40  # that a receipt lists; the values follow in full


def reopening_email(laboratory: Laboratory) -> tuple[str, str]:
    link = site_link(reverse("submissions:tasks", args=[laboratory.study.slug, laboratory.code]))
    context = {"laboratory": laboratory, "link": link}
    body = render_to_string("submissions/emails/reopened.txt", context)
    return f"You can submit results: {laboratory.study.title}", body


def query_email(study: Study, query: Query, cell: tuple[str, str] | None = None) -> tuple[str, str]:
    """Return the subject and the body. A preview names the measurand and level in `cell`."""
    measurand, level = cell or (query.measurand.name, query.level.name)
    body = query_email_body(
        "query", study, query, measurand=measurand, level="" if hides_levels(study) else level
    )
    return f"A question on your results: {study.title}", body


def query_email_body(name: str, study: Study, query: Query, **more: str) -> str:
    path = reverse("submissions:queries", args=[study.slug])
    link = site_link(f"{path}{query.pk or '…'}/")  # A preview has no number yet.
    context = {"study": study, "query": query, "link": link, **more}
    return render_to_string(f"submissions/emails/{name}.txt", context)


def send_query(study: Study, query: Query) -> list[Letter]:
    subject, body = query_email(study, query)
    return emails.write_to_supervisors(
        query.laboratory, subject=subject, body=body, kind="query", reference=query.pk
    )


def send_receipt(submission: Submission, draft: ParsedDraft) -> None:
    """Mail the values to the supervisors. Someone who has not joined gets none of them."""
    laboratory, study = draft.laboratory, draft.study
    address = reverse("submissions:receipt", args=[study.slug, laboratory.code, submission.number])
    bare = {"study": study, "submission": submission, "link": site_link(address)}
    changes = pending_differences(draft) if draft.sheet.version else []
    full = bare | {
        "samples": _by_sample(draft),
        "reason": reason_on_receipt(submission, draft.sheet),
        "changes": [_change(each, draft) for each in changes[:MOST_CHANGES]],
        "more_changes": len(changes) > MOST_CHANGES,
    }
    template = "submissions/emails/receipt.txt"
    if is_withheld(submission):
        template, full = "submissions/emails/withheld_receipt.txt", bare
    with timezone.override(study.zone):
        emails.write_to_supervisors(
            laboratory,
            subject=f"Receipt for your results, version {submission.number}: {study.title}",
            body=render_to_string(template, full),
            until_joined=render_to_string(template, bare),
            kind="receipt",
            reference=submission.number,
        )


def receipt_letters(submission: Submission) -> list[Letter]:
    letters = submission.laboratory.letters.filter(kind="receipt", reference=submission.number)
    return list(letters.select_related("mail__job").defer("mail__body"))


def reason_on_receipt(submission: Submission, sheet: ResultSheet) -> str:
    """Withhold the words of someone who has the key, since they may say what a code stands for."""
    by_laboratory = submission.entered_by.laboratory_id is not None
    return submission.reason if by_laboratory or not sheet.is_blind else ""


def _by_sample(draft: ParsedDraft) -> dict[str, dict[str, list[str]]]:
    """Return the figures under each sample's title, with one line for each measurand."""
    sheet, results = draft.sheet, draft.outcome.results
    samples: dict[str, dict[str, list[str]]] = {}
    # In the samples' own order. In that of the measurands sought in them, pairs would stand together.
    for slot in sorted(sheet.slots, key=lambda s: (s.container.level is None, s.container.order)):
        if (result := results.get(slot.key)) is None:
            continue
        title, name = slot.container.title, slot.measurand.name
        if slot.part:
            title = f"{title}, {(sheet.design.sample_title or 'sample').lower()} {slot.part}"
        if sheet.method:  # Each result comes with its readings, and needs a line of its own.
            name = f"{name}, {sheet.method.replicate_title.lower()} {slot.label}"
        figure = _figure(result, sheet, slot.measurand.unit)
        line = samples.setdefault(title, {}).setdefault(name, [])
        line.append(f"{figure} ({result.note})" if result.note else figure)
    return samples


def _change(difference: Difference, draft: ParsedDraft) -> Difference:
    if (slot := difference.slot) is None:
        return difference
    old, new = slot.stored, draft.outcome.results.get(slot.key)
    return difference._replace(before=_figure(old, draft.sheet), after=_figure(new, draft.sheet))


def _figure(result: Result | None, sheet: ResultSheet, unit: str = "") -> str:
    """Return a number as it was understood, and words such as n.d. or <LOQ as they were typed."""
    if result and result.value is None and result.qualifier != Qualifier.MISSING and result.text:
        return as_typed(result)
    return format_with_readings(result, sheet, unit)
