"""Reminding laboratories of the practice round's deadline, once before it and once after."""

from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Max, Q
from django.utils import timezone

from studies.models import CHANGEABLE, Study
from studies.states import lock
from submissions.models import PracticeVerdict
from submissions.practice.emails import Occasion, tell_laboratory
from submissions.practice.standing import PracticeStanding, everyones_standing

NOTICE = timedelta(days=3)
LONG_PAST = timedelta(days=14)


def remind_of_practice() -> None:
    if not settings.SENDS_MAIL:
        return
    now = timezone.now()
    window = (now - LONG_PAST, now + NOTICE)
    further = PracticeVerdict.objects.filter(deadline__range=window).values("laboratory__study")
    near = Q(practice_round__deadline__range=window) | Q(pk__in=further)
    for study in Study.objects.filter(near, state__in=CHANGEABLE, archived_at=None):
        if _due(study, now):  # Most sweeps find nothing, and then hold no lock.
            with transaction.atomic():
                for standing, occasion in _due(lock(study), now):
                    tell_laboratory(standing, Occasion.REMINDER, once=occasion)


def _due(study: Study, now: datetime) -> list[tuple[PracticeStanding, str]]:
    letters = study.letters.filter(kind=Occasion.REMINDER).order_by().values_list("laboratory")
    reminded = dict(letters.annotate(Max("mail__created_at")))
    due = []
    for standing in everyones_standing(study):
        if standing.owes_results and (deadline := standing.deadline):
            start = deadline if standing.late else deadline - NOTICE
            last = reminded.get(standing.laboratory.pk)
            if start <= now <= deadline + LONG_PAST and not (last and last >= start):
                due.append((standing, f"practice reminder from {start.timestamp()}"))
    return due
