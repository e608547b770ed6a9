"""Closing collection, and reminding the laboratories whose results are outstanding."""

from collections.abc import Collection
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from accounts.exceptions import Refused
from accounts.models import User
from analysis.runs import request_runs
from portal.collection.emails import write_reminders
from portal.collection.status import LaboratoryStatus, outstanding, statuses
from studies import audit, emails
from studies.models import State, Study
from studies.permissions import lock_as_coordinator
from studies.states import lock
from submissions.actions.closing import close_collection

NOTICE = timedelta(days=3)
LONG_PAST = timedelta(days=14)  # after which only the coordinator reminds


@transaction.atomic
def close_and_analyse(*, actor: User, study: Study, leave_open: Collection[int] = ()) -> None:
    request_runs(close_collection(actor=actor, study=study, leave_open=leave_open))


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
                    write_reminders(status, occasion)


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
    study, coordinator = lock_as_coordinator(actor, study, State.COLLECTING)
    if not settings.SENDS_MAIL:
        raise Refused("This installation sends no mail. Copy the addresses and the text instead.")
    occasion = f"reminder on {timezone.localdate(timezone=study.zone)}: {note}"
    sent = sum(
        len(write_reminders(status, occasion, note))
        for status in statuses(study, list(outstanding(study)))
    )
    if sent:
        audit.record(study, coordinator, "reminders.sent", after={"messages": sent}, reason=note)
    return sent
