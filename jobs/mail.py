"""Outgoing mail: stored with the change that causes it, and sent by a worker."""

from datetime import timedelta
from smtplib import SMTPRecipientsRefused, SMTPResponseException

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import transaction
from django.utils import timezone

from jobs.encryption import decrypt, encrypt
from jobs.models import Job, Mail, Queue
from jobs.registry import Hopeless, Setback, duty, job
from jobs.running import enqueue

SECRET = "[personal link]"  # stands in a body where the secret goes
ERASED = "erased"  # stands for a secret that waited too long
SECRET_LIFE = timedelta(days=3)


def site_link(path: str) -> str:
    """Return a full address. It never comes from a request, whose host the sender chooses."""
    return f"{settings.SITE_URL}{path}"


@transaction.atomic
def send(*, to: str, subject: str, body: str, secret: str = "", reply_to: str = "") -> Mail | None:
    """Queue a message, or return None if this installation sends no mail."""
    if not settings.SENDS_MAIL:
        return None
    subject = " ".join(subject.split())[:300]
    secret = secret and encrypt(secret)
    mail = Mail.objects.create(to=to, reply_to=reply_to, subject=subject, body=body, secret=secret)
    mail.job = enqueue(deliver, mail_id=mail.pk)
    mail.save(update_fields=["job"])
    return mail


@job("jobs.deliver", Queue.MAIL, pauses=(timedelta(minutes=1), timedelta(minutes=15)))
def deliver(job: Job, mail_id: int) -> None:
    unsent = Mail.objects.filter(pk=mail_id, sent_at=None)
    if (mail := unsent.first()) is None:
        return

    def hopeless(refusal: str) -> Hopeless:
        unsent.update(refusal=refusal)
        return Hopeless(refusal)

    if not settings.SENDS_MAIL:  # Django would try port 25 here, even on a restored copy.
        raise hopeless("This installation no longer sends mail, since EMAIL_URL is not set.")
    body = mail.body
    if mail.secret:
        if (secret := decrypt(mail.secret)) is None:
            raise hopeless("Its personal link waited too long, and was erased. Issue a new link.")
        body = body.replace(SECRET, secret)
    reply_to = [mail.reply_to] if mail.reply_to else None
    try:
        EmailMessage(mail.subject, body, to=[mail.to], reply_to=reply_to).send()
    except OSError as error:
        unsent.update(refusal=_answer(error))
        raise Setback(_answer(error)) from error
    unsent.update(sent_at=timezone.now(), secret="", refusal="")


@duty
def erase_stale_secrets() -> None:
    """A link that could not be sent is kept, encrypted, only while a retry is likely."""
    stale = Mail.objects.filter(sent_at=None, created_at__lte=timezone.now() - SECRET_LIFE)
    stale.exclude(secret__in=["", ERASED]).update(secret=ERASED)


def _answer(error: OSError) -> str:
    """Return what the mail server said, for the outbox."""
    if isinstance(error, SMTPRecipientsRefused):
        answers: list[tuple[int, bytes | str]] = list(error.recipients.values())
    elif isinstance(error, SMTPResponseException):
        answers = [(error.smtp_code, error.smtp_error)]
    else:
        return f"The mail server could not be reached: {error}"
    return "; ".join(
        f"{code} {text.decode(errors='replace') if isinstance(text, bytes) else text}"
        for code, text in answers
    )
