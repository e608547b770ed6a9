"""Mail about results: receipts, queries and reopened collection."""

from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from jobs.mail.delivery import site_link
from studies import emails
from studies.models import Laboratory, Study
from submissions.drafts import ParsedDraft
from submissions.models import Query, Submission
from submissions.version_diff import format_with_readings, pending_differences


def reopening_email(laboratory: Laboratory) -> tuple[str, str]:
    link = site_link(reverse("submissions:tasks", args=[laboratory.study.slug, laboratory.code]))
    context = {"laboratory": laboratory, "link": link}
    body = render_to_string("submissions/emails/reopened.txt", context)
    return f"You can submit results: {laboratory.study.title}", body


def query_email(study: Study, query: Query) -> tuple[str, str]:
    return f"A question on your results: {study.title}", query_email_body("query", study, query)


def query_email_body(name: str, study: Study, query: Query) -> str:
    path = reverse("submissions:queries", args=[study.slug])
    link = site_link(f"{path}{query.pk or '…'}/")  # A preview has no number yet.
    context = {"study": study, "query": query, "link": link}
    return render_to_string(f"submissions/emails/{name}.txt", context)


def send_receipt(submission: Submission, draft: ParsedDraft) -> None:
    laboratory, study, results = draft.laboratory, draft.study, draft.outcome.results
    address = reverse("submissions:receipt", args=[study.slug, laboratory.code, submission.number])
    context = {
        "study": study,
        "submission": submission,
        "lines": [
            (
                slot,
                format_with_readings(results[slot.key], draft.sheet, slot.measurand.unit),
                results[slot.key],
            )
            for slot in draft.sheet.slots
            if slot.key in results
        ],
        "differences": pending_differences(draft) if draft.sheet.version else [],
        "link": site_link(address),
    }
    with timezone.override(study.zone):
        body = render_to_string("submissions/emails/receipt.txt", context)
    subject = f"Receipt for your results, version {submission.number}: {study.title}"
    emails.write_to_supervisors(laboratory, subject=subject, body=body, kind="receipt")
