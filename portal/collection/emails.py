"""Reminders to laboratories whose results are outstanding."""

from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from accounts.exceptions import Refused
from accounts.models import User
from jobs.mail.delivery import site_link
from portal.collection.status import LaboratoryStatus, outstanding, statuses
from studies import audit, emails
from studies.models import Letter, Role, State, Study
from studies.permissions import require_role
from studies.states import lock, require_state

NOTICE = timedelta(days=3)
LONG_PAST = timedelta(days=14)  # after which only the coordinator reminds


def remind_those_due() -> None:
    """Write once before each laboratory's deadline and once after it. A new deadline starts afresh."""
    if not settings.SENDS_MAIL:
        return
    now = timezone.now()
    window = (now - LONG_PAST, now + NOTICE)
    near = Q(deadline__range=window) | Q(laboratories__own_deadline__range=window)
    for study in Study.objects.filter(near, state=State.COLLECTING, archived_at=None).distinct():
        if _due(study, now):  # Most sweeps find nothing, and then hold no lock.
            with transaction.atomic():
                study = lock(study)
                for status, occasion in _due(study, now):
                    _write(status, occasion)


def _due(study: Study, now: datetime) -> list[tuple[LaboratoryStatus, str]]:
    if study.state != State.COLLECTING:
        return []
    written = set(study.letters.filter(kind="reminder").values_list("once", flat=True))
    due = []
    for status in statuses(study, list(outstanding(study))):
        deadline = status.laboratory.deadline
        if deadline is not None and now - LONG_PAST <= deadline <= now + NOTICE:
            occasion = f"reminder {'after' if status.late else 'before'} {deadline.timestamp()}"
            keys = {
                emails.once_key(occasion, address, status.laboratory)
                for address in status.addresses
            }
            if keys - written:
                due.append((status, occasion))
    return due


@transaction.atomic
def remind_now(*, actor: User, study: Study, note: str = "") -> int:
    """Write to everyone outstanding, but not the same words twice in a day. Return how many."""
    study = lock(study)
    coordinator = require_role(actor, study, Role.COORDINATOR)
    require_state(study, State.COLLECTING)
    if not settings.SENDS_MAIL:
        raise Refused("This installation sends no mail. Copy the addresses and the text instead.")
    occasion = f"reminder on {timezone.localdate(timezone=study.zone)}: {note}"
    sent = sum(
        len(_write(status, occasion, note)) for status in statuses(study, list(outstanding(study)))
    )
    if sent:
        audit.record(study, coordinator, "reminders.sent", after={"messages": sent}, reason=note)
    return sent


def subject(study: Study) -> str:
    return f"Reminder: results for {study.title}"


def wording(study: Study, status: LaboratoryStatus | None, note: str = "") -> str:
    """Return one laboratory's reminder or, with none, a text that suits them all."""
    path = (
        reverse("submissions:tasks", args=[study.slug, status.laboratory.code])
        if status
        else study.get_absolute_url()
    )
    context = {"study": study, "status": status, "note": note, "link": site_link(path)}
    with timezone.override(study.zone):
        return render_to_string("portal/mail/reminder.txt", context)


def _write(status: LaboratoryStatus, occasion: str, note: str = "") -> list[Letter]:
    laboratory, study = status.laboratory, status.laboratory.study
    body = wording(study, status, note)
    written = (
        emails.write(
            study,
            to=address,
            subject=subject(study),
            body=body,
            kind="reminder",
            laboratory=laboratory,
            once=occasion,
        )
        for address in status.addresses
    )
    return list(filter(None, written))
