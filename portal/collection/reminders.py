"""Reminding the laboratories whose results are outstanding."""

from collections import defaultdict
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from accounts.exceptions import Refused
from accounts.models import User
from portal.collection.emails import write_reminders
from portal.collection.status import outstanding
from studies import audit, emails
from studies.models import REPORTING, Laboratory, State, Study
from studies.permissions import lock_as_coordinator
from studies.recipients import recipients_of
from studies.states import lock

NOTICE = timedelta(days=3)
LONG_PAST = timedelta(days=14)  # after which only the coordinator reminds


def remind_those_due() -> None:
    """Write once before each laboratory's deadline and once after it. A new deadline starts afresh."""
    if not settings.SENDS_MAIL:
        return
    now = timezone.now()
    window = (now - LONG_PAST, now + NOTICE)
    near = Q(deadline__range=window) | Q(laboratories__own_deadline__range=window)
    for study in Study.objects.filter(near, state__in=REPORTING, archived_at=None).distinct():
        if _due(study, now):  # Most sweeps find nothing, and then hold no lock.
            with transaction.atomic():
                study = lock(study)
                for occasion, laboratories in _due(study, now).items():
                    write_reminders(study, laboratories, occasion)


def _due(study: Study, now: datetime) -> dict[str, list[Laboratory]]:
    if study.state not in REPORTING:
        return {}
    awaited = outstanding(study)
    if study.state != State.COLLECTING:  # Its extension outlasts the collection.
        awaited = awaited.filter(reopened=True, own_deadline__isnull=False)
    written = set(study.letters.filter(kind="reminder").values_list("once", flat=True))
    due = defaultdict(list)
    for laboratory, people in recipients_of(list(awaited)).items():
        deadline = laboratory.deadline
        if deadline is not None and now - LONG_PAST <= deadline <= now + NOTICE:
            occasion = f"reminder {'after' if deadline < now else 'before'} {deadline.timestamp()}"
            if {emails.once_key(occasion, each.address, laboratory) for each in people} - written:
                due[occasion].append(laboratory)
    return due


@transaction.atomic
def remind_now(*, actor: User, study: Study, note: str = "") -> int:
    """Write to everyone outstanding, but not the same words twice in a day. Return how many."""
    study, coordinator = lock_as_coordinator(actor, study, State.COLLECTING)
    if not settings.SENDS_MAIL:
        raise Refused("This installation sends no mail. Copy the addresses and the text instead.")
    occasion = f"reminder on {timezone.localdate(timezone=study.zone)}: {note}"
    if count := len(write_reminders(study, list(outstanding(study)), occasion, note)):
        audit.record(study, coordinator, "reminders.sent", after={"messages": count}, reason=note)
    return count
