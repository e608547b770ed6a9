"""Outgoing mail: stored with the change that causes it, and sent by a worker."""

import logging
import re
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from typing import Any, NoReturn

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac

from jobs.encryption import decrypt, encrypt
from jobs.lifecycle import enqueue, retry
from jobs.mail import pacing
from jobs.mail.addresses import InvalidAddress, ascii_address
from jobs.mail.backend import helo_name
from jobs.mail.smtp_errors import RetryPolicy, SmtpRefusal, explain
from jobs.models import Job, Mail, MailPause, Queue
from jobs.registry import PermanentFailure, Postponed, TemporaryFailure, duty, job

logger = logging.getLogger(__name__)

SECRET = "[personal link]"  # stands in a body where the secret goes
ERASED = "erased"  # stands for a secret that waited too long
RETRY_PERIOD = timedelta(days=2)  # from the first failed attempt
# They outlast RETRY_PERIOD, and end within SECRET_LIFE.
PAUSES = tuple(timedelta(minutes=minutes) for minutes in (1, 2, 5, 15, 30, 60, *[120] * 30))
SECRET_LIFE = timedelta(days=3)  # as long as a password link works
FRESH = timedelta(minutes=10)  # A younger message that was never delayed is not checked.

# Each says why a message that had to wait should no longer go, or returns "". Apps add theirs.
OUTDATED_CHECKS: list[Callable[[Mail], str]] = []


def site_link(path: str) -> str:
    """Return a full address. It never comes from a request, whose host the sender chooses."""
    return f"{settings.SITE_URL}{path}"


@transaction.atomic
def send(
    *,
    to: str,
    subject: str,
    body: str,
    secret: str = "",
    reply_to: str = "",
    urgent: bool = False,
    test: bool = False,
) -> Mail | None:
    """Queue a message, or return None if this installation sends no mail.

    An `urgent` one is first in line after a pause. A `test` is tried once, even during a pause.
    """
    if not settings.SENDS_MAIL:
        return None
    mail = Mail.objects.create(
        to=to,
        reply_to=reply_to,
        subject=" ".join(subject.split())[:300],
        body=body,
        secret=secret and encrypt(secret),
        urgent=urgent,
    )
    mail.job = enqueue(deliver, mail_id=mail.pk, test=test)
    mail.save(update_fields=["job"])
    return mail


@transaction.atomic
def send_again(mail: Mail) -> str:
    """Give a failed message a new period of attempts, or return why it cannot go."""
    assert mail.job is not None
    if reason := why_outdated(mail):
        cancel(mail, reason)
    elif not (reason := _why_link_is_lost(mail)):
        _update(mail, refusal="", tried_at=None, delayed_since=None)
        Job.objects.filter(mail=mail).update(error="", cause="", created_at=timezone.now())
        retry(mail.job)
    return reason


def why_outdated(mail: Mail) -> str:
    return next(filter(None, (check(mail) for check in OUTDATED_CHECKS)), "")


def cancel(mail: Mail, reason: str) -> None:
    """Mark a message as never to be sent. It does not count as a failure."""
    _update(mail, cancelled=True, refusal=reason, secret="", held_until=None)
    Job.objects.filter(mail=mail, state=Job.State.FAILED).update(state=Job.State.DONE)


@job("jobs.deliver", Queue.MAIL, "Sending a mail", pauses=PAUSES)
def deliver(job: Job, mail_id: int, test: bool = False) -> None:
    if (mail := Mail.objects.filter(pk=mail_id, sent_at=None, cancelled=False).first()) is None:
        return
    # If this worker dies, the outbox must not show an earlier attempt's reason.
    _update(mail, refusal="", held_until=None)
    try:
        _attempt(mail, test=test)
    except (Postponed, TemporaryFailure):
        raise
    except Exception as error:
        reason = (
            "Ringtrial met a fault of its own. The administrator can see it under Jobs and mail."
        )
        _update(mail, refusal=reason, delayed_since=mail.delayed_since or timezone.now())
        if test:
            logger.exception("The test mail failed")
            _give_up(mail, f"Ringtrial met a fault of its own. ({type(error).__name__}: {error})")
        raise
    finally:
        pacing.release(2)


def _attempt(mail: Mail, *, test: bool) -> None:
    began = timezone.now()
    if not settings.SENDS_MAIL:  # Django would try port 25 here, even on a restored copy.
        _give_up(mail, "This installation no longer sends mail, since EMAIL_URL is not set.")
    if (mail.delayed_since or began - mail.created_at > FRESH) and (reason := why_outdated(mail)):
        cancel(mail, reason)
        return
    if reason := _why_link_is_lost(mail):
        _give_up(mail, reason)
    try:
        message = _compose(mail)
    except InvalidAddress as fault:
        _give_up(mail, fault.about("This address"))
    if not test and (pause := pacing.current_pause()):
        _hold(mail, pause, pause.reason)
    _update(mail, tried_at=began)
    try:
        message.send()
    except OSError as error:
        refusal = explain(error)
        if test:
            _give_up(mail, str(refusal))
        _handle_refusal(mail, refusal)
    _update(mail, sent_at=timezone.now(), secret="")
    if test:
        pacing.resume_all()
    else:
        pacing.end_pause(began)


def _compose(mail: Mail) -> EmailMessage:
    body = mail.body
    if mail.secret:
        # Never within a word: someone could type the mark into the address of a site of their own.
        secret = decrypt(mail.secret) or ""
        body = re.sub(rf"(?<!\S){re.escape(SECRET)}", lambda _: secret, body)
    # The same at every attempt, so that a mailbox can tell a second copy for what it is.
    identity = salted_hmac("ringtrial.message-id", f"{mail.pk} {mail.created_at}").hexdigest()
    headers = {"Message-ID": f"<{identity}@{helo_name()}>"}
    message = EmailMessage(mail.subject, body, to=[ascii_address(mail.to)], headers=headers)
    with suppress(InvalidAddress):  # With none, or one that cannot be written, it still goes.
        message.reply_to = [ascii_address(mail.reply_to)]
    return message


def _why_link_is_lost(mail: Mail) -> str:
    if not mail.secret:
        return ""
    if mail.secret == ERASED or timezone.now() - mail.created_at >= SECRET_LIFE:
        return "Its personal link waited three days, and was erased. It needs a new link."
    if decrypt(mail.secret) is None:
        return "Its personal link was stored under another secret key. It needs a new link."
    return ""


def _handle_refusal(mail: Mail, refusal: SmtpRefusal) -> NoReturn:
    policy = refusal.cause.policy
    if policy is RetryPolicy.GIVE_UP:
        _give_up(mail, str(refusal))
    if policy is RetryPolicy.PAUSE:
        pause = pacing.pause(refusal.cause.sentence, lengthen=True)
        logger.warning("All mail waits until %s: %s", f"{pause.until:%H:%M:%S %Z}", refusal)
        _hold(mail, pause, str(refusal))
    # Only once for each message, or one that is always refused would keep the others waiting.
    if policy is RetryPolicy.RETRY_AND_PAUSE and mail.job and mail.job.attempts == 1:
        pacing.pause(refusal.cause.sentence, lengthen=False)
    _delay(mail, str(refusal))
    raise TemporaryFailure(str(refusal))


def _hold(mail: Mail, pause: MailPause, reason: str) -> NoReturn:
    """Hold a message during a pause. Unless `pacing` releases it, it is given up in the end."""
    _delay(mail, reason)
    _update(mail, held_until=pause.until)
    assert mail.delayed_since is not None
    raise Postponed(mail.delayed_since + RETRY_PERIOD)


def _delay(mail: Mail, reason: str) -> None:
    since = mail.delayed_since or timezone.now()
    if timezone.now() - since >= RETRY_PERIOD:
        _give_up(mail, f"Given up after two days. {reason}")
    _update(mail, refusal=reason, delayed_since=since)


def _give_up(mail: Mail, reason: str) -> NoReturn:
    _update(mail, refusal=reason)
    raise PermanentFailure(reason)


def _update(mail: Mail, **fields: Any) -> None:
    """Unlike `save`, this tolerates a message that was deleted with its study or account."""
    Mail.objects.filter(pk=mail.pk).update(**fields)
    vars(mail).update(fields)


@duty
def erase_stale_secrets() -> None:
    """A link that could not be sent is kept, encrypted, only while a retry is likely."""
    stale = Mail.objects.filter(sent_at=None, created_at__lte=timezone.now() - SECRET_LIFE)
    stale.exclude(secret__in=["", ERASED]).update(secret=ERASED)
