"""Reminders to laboratories whose results are outstanding."""

from collections.abc import Sequence

from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from jobs.mail.delivery import site_link
from studies import emails
from studies.models import Laboratory, Letter, Study
from submissions.drafts import has_unsubmitted
from submissions.models import Draft


def reminder_email(study: Study, laboratory: Laboratory | None, note: str = "") -> tuple[str, str]:
    """Return one laboratory's subject and body or, with none, a text that suits them all."""
    context: dict[str, object] = {"study": study, "laboratory": laboratory, "note": note}
    path = study.get_absolute_url()
    if laboratory:
        path = reverse("submissions:tasks", args=[study.slug, laboratory.code])
        draft = Draft.objects.filter(laboratory=laboratory).first()
        context["drafted"] = draft and has_unsubmitted(draft.fields)
        context["late"] = laboratory.deadline and laboratory.deadline < timezone.now()
    with timezone.override(study.zone):
        body = render_to_string("portal/emails/reminder.txt", context | {"link": site_link(path)})
    return f"Reminder: results for {study.title}", body


def write_reminders(
    study: Study, laboratories: Sequence[Laboratory], occasion: str, note: str = ""
) -> list[Letter]:
    return emails.write_to_laboratories(
        laboratories, lambda each: reminder_email(study, each, note), kind="reminder", once=occasion
    )
