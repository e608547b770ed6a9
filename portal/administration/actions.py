"""Retrying failed jobs, and sending a test mail."""

from django.conf import settings
from django.db import transaction

from accounts.exceptions import Refused
from accounts.models import User
from accounts.permissions import require_administrator
from accounts.security_events import log_administration
from jobs import lifecycle
from jobs.mail import delivery
from jobs.models import Job, Mail

TEST_SUBJECT = "A test from Ringtrial"


@transaction.atomic
def retry_failed(*, actor: User, only: int | None = None) -> tuple[int, list[str]]:
    """Queue every failed job again, or the one with this number.

    Return how many were queued, and the reason for each mail that was left out.
    """
    require_administrator(actor)
    failed = Job.objects.filter(state=Job.State.FAILED).order_by("pk")
    jobs = list((failed if only is None else failed.filter(pk=only)).select_related("mail"))
    left_out = []
    for job in jobs:
        if not hasattr(job, "mail"):
            lifecycle.retry(job)
        elif reason := delivery.send_again(job.mail):
            left_out.append(reason)
            continue
        log_administration(actor, f"retried job {job.pk}")
    return len(jobs) - len(left_out), left_out


def send_test_mail(*, actor: User) -> None:
    """It goes through the queue like any other, so it tests the workers too, but is tried once."""
    require_administrator(actor)
    body = f"Mail from Ringtrial reaches you. Its links will begin with {settings.SITE_URL}/\n"
    if delivery.send(to=actor.email, subject=TEST_SUBJECT, body=body, test=True) is None:
        raise Refused("This installation sends no mail. Set EMAIL_URL, and start it again.")


def last_test_mail(actor: User) -> Mail | None:
    return Mail.objects.filter(to=actor.email, subject=TEST_SUBJECT).order_by("pk").last()
