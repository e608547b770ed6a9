"""What happens after each kind of refusal, and what the outbox says meanwhile."""

from collections import Counter
from datetime import timedelta
from itertools import pairwise

import pytest
from django.core.mail import EmailMessage
from django.utils import timezone
from django.utils.html import escape

from jobs.lifecycle import perform, resume
from jobs.mail import delivery, pacing, smtp_errors
from jobs.models import Job, Mail
from portal.templatetags.wording import moment
from studies.actions.invitations import Invitee, invite_all
from studies.models import Role
from tests.services import Smtp, free_port, local_smtp
from tests.web.factories import person, signed_in

QUARTER = timedelta(minutes=15)
WORK = "/administration/jobs/"


def invite(cast, count, name="guest"):
    addresses = [f"{name}{n}@example.org" for n in range(count)]
    invitees = [Invitee(address, Role.PANEL) for address in addresses]
    invite_all(actor=cast.coordinator, study=cast.study, invitees=invitees)
    return addresses


def arrived(relay):
    return Counter(message["To"] for message in relay.messages)


@pytest.fixture
def administrator():
    user = person("IT")
    user.is_administrator = True
    user.save()
    return signed_in(user)


@pytest.mark.parametrize(
    "answer",
    [
        "450 4.7.1 Error: too much mail from 127.0.0.1",
        "451 Try later",
    ],
)
def test_a_relay_that_takes_five_a_minute_gets_all_forty_once(cast, relay, workers, answer):
    relay.limit, relay.too_fast = 5, answer
    addresses = invite(cast, 40)
    workers.run(minutes=14)
    assert arrived(relay) == Counter(addresses)
    assert relay.refused <= 8  # It is asked once too often in each round, and no more.
    # Each is announced once, and each connection wakes at most two more: not all in every round.
    assert workers.performed <= 40 + 2 * len(relay.greetings)
    assert set(Job.objects.values_list("state", flat=True)) == {"done"}


def test_a_server_that_goes_on_refusing_is_asked_ever_less_often(cast, relay, workers):
    relay.refusals["MAIL"] = "451 4.7.1 Rate limit exceeded"
    invite(cast, 5)
    times = []
    while len(times) < 7:
        workers.run(seconds=20, step=timedelta(seconds=20))
        times += [workers.now] * (len(relay.greetings) - len(times))
    assert [(b - a) // timedelta(minutes=1) for a, b in pairwise(times)] == [1, 2, 4, 8, 15, 15]


def test_a_restart_does_not_cut_a_pause_short(cast, relay, workers):
    relay.refusal = "450 Too many messages"
    invite(cast, 3)
    workers.run(seconds=40)
    resume()
    workers.run(seconds=20)
    assert relay.refused == 1


def test_a_message_taken_from_one_worker_does_not_end_the_pause_that_another_met(workers):
    began = timezone.now()
    first = pacing.pause("Slow down.", lengthen=True)
    assert pacing.pause("Slow down.", lengthen=True).until == first.until
    pacing.end_pause(began)
    assert pacing.current_pause()


def test_a_forgotten_password_does_not_wait_behind_the_invitations(cast, client, relay, workers):
    relay.limit = 2
    invite(cast, 10)
    workers.run(seconds=50)
    client.post("/accounts/password/reset/", {"email": cast.statistician.email})
    workers.run(seconds=90)
    assert relay.messages[2]["To"] == cast.statistician.email


@pytest.mark.parametrize(
    ("answer", "seconds"),
    [
        ("450 4.2.0 <guest0@example.org>: Recipient address rejected: Greylisted", 40),
        ("452 4.2.2 The email account that you tried to reach is over quota", 40),
        ("554 5.7.1 Relay access denied", 40),
        ("451 Try later", 150),
        ("550 5.7.1 Sender not allowed to write to this group", 150),
    ],
)
def test_one_recipients_trouble_does_not_hold_up_the_rest(cast, relay, workers, answer, seconds):
    first, *others = invite(cast, 4)
    relay.refusals[first] = answer
    perform(Mail.objects.get(to=first).job_id)
    workers.run(seconds=seconds)
    assert arrived(relay) == Counter(others)
    workers.run(hours=3, step=QUARTER)
    perform(Mail.objects.get(to=first).job_id)
    (late,) = invite(cast, 1, "late")
    workers.run(seconds=40)
    assert relay.to(late)
    relay.refusals.clear()
    workers.run(hours=3, step=QUARTER)
    assert len(relay.to(first)) == 1


@pytest.mark.parametrize("command", ["guest0@example.org", "MAIL"])
@pytest.mark.parametrize("recovers", [True, False])
def test_mail_is_tried_for_two_days(cast, relay, workers, outbox, command, recovers):
    relay.refusals[command] = "452 4.2.2 Mailbox full"
    invite(cast, 1)
    workers.run(minutes=1)
    workers.run(hours=47, step=timedelta(hours=1))
    workers.run(minutes=45, step=QUARTER)
    assert Mail.objects.get().waiting
    assert "Look at the outbox" in signed_in(cast.coordinator).get(cast.url()).text
    if recovers:
        relay.refusals.clear()
    workers.run(hours=3, step=QUARTER)
    if recovers:
        (message,) = relay.messages
        assert "/invitations/" in message.get_content()
    else:
        page = outbox()
        assert "Given up after two days" in page and "452 4.2.2 Mailbox full" in page
        assert "Resend all that failed" in page and "Next attempt" not in page


def test_the_attempts_outlast_two_days_but_not_a_personal_link(settings):
    attempts = sum(delivery.PAUSES, timedelta())
    assert timedelta(days=2) <= delivery.RETRY_PERIOD < attempts < delivery.SECRET_LIFE
    assert delivery.SECRET_LIFE.total_seconds() <= settings.PASSWORD_RESET_TIMEOUT


RCPT = "guest0@example.org"


@pytest.mark.parametrize(
    ("command", "answer", "cause", "final"),
    [
        (RCPT, "550 5.1.1 User unknown in relay recipient table", "UNKNOWN_RECIPIENT", True),
        (RCPT, "550 No such user <sender@relay.example>", "UNKNOWN_RECIPIENT", True),
        (RCPT, "550 5.4.1 Recipient address rejected: Access denied", "RECIPIENT_REFUSED", True),
        (RCPT, "552 5.2.2 Mailbox full", "RECIPIENT_REFUSED", True),
        ("DATA", "554 5.7.1 Rejected as <b>spam</b>", "MESSAGE_REFUSED", True),
        ("MAIL", "552 5.3.4 Message size exceeds fixed limit", "MESSAGE_REFUSED", True),
        (RCPT, "554 5.7.1 Relay access denied", "RELAYING", False),
        (RCPT, "454 4.7.1 Relay access denied", "RELAYING", False),
        (RCPT, "504 5.5.2 Helo command rejected: need a full hostname", "RELAYING", False),
        (RCPT, "550 5.1.0 Sender address rejected: User unknown", "SENDER", False),
        (RCPT, "530 5.7.0 Authentication required", "SIGN_IN", False),
        ("MAIL", "530 5.7.57 Client not authenticated to send mail", "SIGN_IN", False),
        ("MAIL", "530 5.7.0 Must issue a STARTTLS command first", "ENCRYPTION", False),
        ("MAIL", "553 5.7.1 Not owned by user", "SENDER", False),
        ("MAIL", "550 5.7.0 Mail relay denied", "UNWELCOME", False),
        ("DATA", "554 5.2.252 SendAsDenied", "SENDER", False),
        ("DATA", "554 5.2.0 SubmissionQuotaExceededException", "SLOW_DOWN", False),
        ("DATA", "451 4.3.0 Queue file write error", "LATER", False),
        (RCPT, "550 5.4.5 Daily sending quota exceeded", "SLOW_DOWN", False),
        (RCPT, "421 4.7.0 Try again later, closing connection", "BUSY", False),
        ("EHLO", "421 4.7.0 Try again later", "BUSY", False),
    ],
)
def test_each_refusal_is_explained(cast, relay, workers, outbox, command, answer, cause, final):
    relay.refusals[command] = answer
    invite(cast, 1)
    workers.run(seconds=40)
    page, letter = outbox(), Mail.objects.get()
    assert escape(f"{getattr(smtp_errors, cause).sentence} ({answer})") in page
    assert letter.failed == final == ("Resend all that failed" in page)
    if not final:
        assert f"{moment(letter.next_attempt)}." in page.partition("Next attempt")[2]
    relay.refusals.clear()
    workers.run(minutes=2)
    assert len(relay.messages) == (not final)


def test_mail_in_line_has_a_reason_that_names_nobody_else(cast, relay, workers, outbox):
    relay.refusal = "450 <other@elsewhere.example>: too many messages"
    perform(delivery.send(to="other@elsewhere.example", subject="Of another study", body="").job_id)
    invite(cast, 2)
    workers.run(seconds=40)
    page = outbox()
    assert (
        page.count("asked Ringtrial to slow down") == page.count("Next attempt: when its turn") == 2
    )
    assert "2 messages are delayed" in page and "elsewhere" not in page


def test_mail_waits_for_a_server_that_is_down(cast, connect, workers, outbox, administrator):
    server = Smtp()
    connect(server.url)
    addresses = invite(cast, 3)
    workers.run(hours=2, step=QUARTER)
    assert outbox().count("could not be reached") == 3
    page = administrator.get(WORK).text
    assert "3 messages are waiting for the mail server" in page and "Connection refused" in page
    with local_smtp(server):
        workers.run(minutes=17)
    assert arrived(server) == Counter(addresses)


def test_a_fault_of_our_own_is_told_without_its_details(cast, relay, workers, outbox, monkeypatch):
    invite(cast, 1)
    with monkeypatch.context() as patch:
        patch.setattr(EmailMessage, "send", lambda _: {}["a detail"])
        workers.run(seconds=40)
    page = outbox()
    assert "a fault of its own" in page and "Next attempt" in page and "a detail" not in page
    workers.run(minutes=2)
    assert len(relay.messages) == 1


def test_a_dead_worker_is_the_reason_and_not_an_earlier_refusal(
    cast, relay, workers, outbox, monkeypatch
):
    def die(_):
        raise KeyboardInterrupt

    relay.refusal = "450 Greylisted"
    invite(cast, 1)
    workers.run(seconds=40)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(EmailMessage, "send", die)
        perform(Job.objects.get().pk)
    workers.run(minutes=1)
    page = outbox()
    assert "stopped before it had finished" in page and "Next attempt" in page
    assert "Greylisted" not in page


def test_mail_that_no_worker_takes_says_so(cast, relay, workers, outbox):
    invite(cast, 1)
    assert "Delayed" not in outbox()
    workers.now += timedelta(minutes=2)
    assert "waiting for a worker" in outbox()


def test_a_connection_lost_before_the_confirmation_repeats_the_same_message(
    cast, connect, workers, outbox
):
    class HangsUp(Smtp):
        async def handle_DATA(self, server, session, envelope):
            answer = await super().handle_DATA(server, session, envelope)
            if len(self.messages) == 1:
                server.transport.abort()
            return answer

    with local_smtp(HangsUp()) as server:
        connect(server.url)
        invite(cast, 1)
        workers.run(seconds=40)
        assert "arrive twice" in outbox()
        workers.run(minutes=3)
    first, second = (message["Message-ID"] for message in server.messages)
    assert first == second and first.endswith("@trials.example.org>")


def test_the_test_mail_fails_at_once_and_its_success_sends_what_waits(
    cast, relay, connect, workers, administrator
):
    connect(f"smtp://127.0.0.1:{free_port()}")
    addresses = invite(cast, 2)
    workers.run(hours=2, step=QUARTER)
    administrator.post(f"{WORK}test-mail/")
    perform(Job.objects.latest("pk").pk)
    assert Job.objects.latest("pk").failed
    assert "not sent. The mail server could not be reached" in administrator.get(WORK).text

    connect(relay.url)
    assert pacing.current_pause()
    administrator.post(f"{WORK}test-mail/")
    workers.run(minutes=1)
    assert arrived(relay) == Counter([*addresses, "it@example.org"])


def test_a_password_link_that_has_expired_is_not_sent_again(client, relay, workers, administrator):
    relay.refusal = "550 5.1.1 No such user"
    client.post("/accounts/password/reset/", {"email": person("Someone").email})
    workers.run(minutes=1)
    relay.refusal = ""
    workers.run(days=3, step=timedelta(days=1))
    assert Mail.objects.get().secret == delivery.ERASED
    administrator.force_login(person("IT"))
    page = administrator.post(f"{WORK}retry/", follow=True).text
    assert "1 mail was left out. Its personal link waited three days" in page
    workers.run(minutes=1)
    assert relay.messages == []
