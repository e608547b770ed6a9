"""Reminders to laboratories whose results are outstanding."""

from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from jobs.mail.delivery import site_link
from portal.collection.status import LaboratoryStatus
from studies import emails
from studies.models import Letter, Study


def reminder_subject(study: Study) -> str:
    return f"Reminder: results for {study.title}"


def reminder_body(study: Study, status: LaboratoryStatus | None, note: str = "") -> str:
    """Return one laboratory's reminder or, with none, a text that suits them all."""
    path = (
        reverse("submissions:tasks", args=[study.slug, status.laboratory.code])
        if status
        else study.get_absolute_url()
    )
    context = {"study": study, "status": status, "note": note, "link": site_link(path)}
    with timezone.override(study.zone):
        return render_to_string("portal/emails/reminder.txt", context)


def write_reminders(status: LaboratoryStatus, occasion: str, note: str = "") -> list[Letter]:
    laboratory, study = status.laboratory, status.laboratory.study
    body = reminder_body(study, status, note)
    written = (
        emails.write(
            study,
            to=address,
            subject=reminder_subject(study),
            body=body,
            kind="reminder",
            laboratory=laboratory,
            once=occasion,
        )
        for address in status.addresses
    )
    return list(filter(None, written))
