"""Pausing all outgoing mail, in every worker, when the mail server asks for it.

During a pause, mail is held in a line. After it, one message is let go, and each that the server
deals with lets two more go. So a long line costs no more than its length, however slow the server.
"""

from datetime import datetime, timedelta
from functools import partial

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from jobs.broker import announce
from jobs.lifecycle import PATIENCE
from jobs.models import Job, Mail, MailPause
from jobs.registry import duty

PAUSES = tuple(timedelta(minutes=minutes) for minutes in (1, 2, 4, 8, 15))


def current_pause() -> MailPause | None:
    return MailPause.objects.filter(until__gt=timezone.now()).first()


@transaction.atomic
def pause(reason: str, *, lengthen: bool) -> MailPause:
    """Hold all mail, for the shortest pause or for a longer one than the last."""
    now = timezone.now()
    found, _ = MailPause.objects.select_for_update().get_or_create(pk=1, defaults={"until": now})
    if found.until <= timezone.now():  # Otherwise another worker has just met the same refusal.
        found.until = now + PAUSES[min(found.count, len(PAUSES) - 1) if lengthen else 0]
        found.count += lengthen
        found.reason = reason
        found.save()
        held = Mail.objects.filter(held_until__isnull=False)
        held.update(held_until=found.until)
        held.filter(tried_at=None).update(refusal=reason)
    return found


def end_pause(began: datetime) -> None:
    """End the pause, since a message was accepted. One set after the attempt `began` remains."""
    MailPause.objects.filter(until__lte=began).delete()


def resume_all() -> None:
    """End any pause and retry delayed mail now, since the administrator's test mail was sent."""
    MailPause.objects.all().delete()
    now = timezone.now()
    Mail.objects.filter(held_until__isnull=False).update(held_until=now)
    delayed = Job.objects.filter(state=Job.State.QUEUED, mail__delayed_since__isnull=False)
    delayed.filter(mail__held_until=None).update(due_at=now)


def release(count: int = 1) -> None:
    """Release held messages. Those already refused come last, so that they cannot block the rest."""
    if current_pause():
        return
    now = timezone.now()
    line = Job.objects.filter(
        mail__held_until__isnull=False, state=Job.State.QUEUED, due_at__gt=now + PATIENCE
    )
    order = ("-mail__urgent", F("mail__tried_at").asc(nulls_first=True), "pk")
    for job in list(line.order_by(*order)[:count]):
        # Due now, so that the next sweep makes up for a message that the broker loses.
        if Job.objects.filter(pk=job.pk, due_at=job.due_at).update(due_at=now):
            transaction.on_commit(partial(announce, job))


duty(release)
