from smtplib import SMTPRecipientsRefused

from django.core.mail import EmailMessage

from jobs.lifecycle import perform
from jobs.mail import delivery
from jobs.models import Mail
from tests.web.factories import run_jobs

LETTER = {
    "to": "someone@example.org",
    "subject": "Two\nlines",
    "body": f"Open {delivery.SECRET}",
    "secret": "key",
}


def test_without_a_mail_server_nothing_is_stored():
    assert delivery.send(**LETTER) is None
    assert not Mail.objects.exists()


def test_a_secret_is_delivered_and_then_forgotten(mailing, mailoutbox):
    delivery.send(**LETTER)
    run_jobs()
    assert [(sent.subject, sent.body) for sent in mailoutbox] == [("Two lines", "Open key")]
    assert "key" not in str(list(Mail.objects.values_list()))


def test_a_refusal_is_kept_and_the_message_goes_later(mailing, mailoutbox, monkeypatch):
    def refuse(_):
        raise SMTPRecipientsRefused({"someone@example.org": (450, b"Mailbox busy")})

    letter = delivery.send(**LETTER)
    with monkeypatch.context() as broken:
        broken.setattr(EmailMessage, "send", refuse)
        perform(letter.job_id)
    assert (
        Mail.objects.get().refusal == "This recipient cannot take mail just now. (450 Mailbox busy)"
    )
    run_jobs()
    assert len(mailoutbox) == 1
    assert Mail.objects.get().refusal == ""


def test_waiting_mail_stays_in_a_copy_that_has_no_mail_server(mailing, mailoutbox, settings):
    queued = delivery.send(**LETTER)
    settings.SENDS_MAIL = False
    perform(queued.job_id)
    letter = Mail.objects.get()
    assert mailoutbox == [] and letter.job.failed and "EMAIL_URL" in letter.refusal
