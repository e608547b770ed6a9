"""The coordinator resends what failed, and nothing goes out that is no longer true."""

import re
from datetime import timedelta

import pytest

from portal.collection.reminders import remind_now
from studies import emails
from studies.actions.invitations import find_invitation, invite, resend, revoke
from studies.actions.laboratories import withdraw_laboratory
from studies.actions.members import end_membership
from studies.actions.plan import set_deadline
from studies.models import Role, State
from studies.states import lock, move
from submissions.actions import queries
from tests.web.factories import make_study, signed_in

UNKNOWN, GREYLISTED = "550 5.1.1 No such user", "450 Greylisted"
RESULTS = [{"level": "1", "replicate": "1", "value": "1.0"}]


def invited(cast, address="new@example.org", **more):
    more = {"role": Role.PANEL} | more
    return invite(actor=cast.coordinator, study=cast.study, email=address, **more).invitation


def refuse(relay, workers, answer=UNKNOWN):
    relay.refusal = answer
    workers.run(seconds=40)
    relay.refusal = ""


def test_all_that_failed_in_this_study_goes_again_once(cast, relay, workers, outbox):
    invited(cast, "early@example.org")
    workers.run(seconds=40)
    invited(cast)
    emails.write_to_role(cast.study, Role.PANEL, subject="News", body="", kind="announcement")
    invited(make_study("other"), "elsewhere@example.org")
    refuse(relay, workers)
    assert "3 messages could not be sent" in outbox()
    assert signed_in(cast.statistician).post(cast.url("messages/outbox/")).status_code == 403

    page = outbox(resend=True)
    assert "3 messages are being sent again" in page and "Delayed" not in page
    assert "no failed message" in outbox(resend=True)
    workers.run(minutes=1)
    expected = ["early@example.org", "new@example.org", *(member.email for member in cast.panel)]
    assert sorted(message["To"] for message in relay.messages) == expected
    assert "Look at the outbox" not in signed_in(cast.coordinator).get(cast.url()).text


@pytest.mark.parametrize("days", [0, 4, 31])
@pytest.mark.parametrize("note", ["", "As agreed.\n\nStudy: the one we spoke of."])
def test_an_invitation_goes_again_with_its_note_and_a_link_that_works(
    cast, relay, workers, outbox, days, note
):
    invited(cast, note=note)
    refuse(relay, workers)
    workers.run(days=days, step=timedelta(days=1))
    outbox(resend=True)
    workers.run(minutes=1)
    (message,) = relay.messages
    body = message.get_content().replace("\r\n", "\n")
    invitation = find_invitation(re.search(r"/invitations/([\w-]+)", body)[1])
    assert cast.study.invitations.working().get() == invitation
    assert body.startswith(cast.study.letters.last().mail.body.partition("Method:")[0])
    assert note in body


def test_a_resent_message_gets_two_more_days(cast, relay, workers, outbox):
    emails.write(cast.study, to=cast.statistician, subject="News", body="", kind="announcement")
    relay.refusal = GREYLISTED
    workers.run(days=3, step=timedelta(hours=12))
    assert "Given up" in outbox()
    outbox(resend=True)
    workers.run(days=1, step=timedelta(hours=12))
    assert "Given up" not in (page := outbox()) and "Next attempt" in page


def revoked(cast):
    invitation = invited(cast)
    yield
    revoke(actor=cast.coordinator, invitation=invitation)
    yield "was revoked"


def replaced(cast):
    invitation = invited(cast)
    yield
    resend(actor=cast.coordinator, invitation=invitation, by_mail=False)
    yield "replaced by a newer one"


def withdrawn(cast):
    invited(cast, role=Role.SUPERVISOR, laboratory=cast.laboratory("2"))
    yield
    withdraw_laboratory(actor=cast.coordinator, laboratory=cast.laboratory("2"), reason="Closed.")
    yield "The (laboratory has been withdrawn|invitation was revoked)"


def supervisor_replaced(cast):
    emails.write_to_supervisors(cast.laboratory("1"), subject="Results", body="", kind="receipt")
    yield
    membership = cast.laboratory("1").memberships.get()
    end_membership(actor=cast.coordinator, membership=membership, reason="Left.")
    yield "no longer has this part"


def submitted(cast):
    remind_now(actor=cast.coordinator, study=cast.study)
    yield
    cast.report("1", RESULTS)
    yield "has submitted its results"


def extended(cast):
    remind_now(actor=cast.coordinator, study=cast.study)
    yield
    later = cast.study.deadline + timedelta(days=7)
    set_deadline(actor=cast.coordinator, study=cast.study, deadline=later, time_zone="UTC")
    yield "The deadline has changed"


def closed(cast):
    remind_now(actor=cast.coordinator, study=cast.study)
    yield
    move(lock(cast.study), None, State.ANALYSIS)
    yield "Collection has closed"


def query_withdrawn(cast):
    cast.report("1", RESULTS)
    query = queries.ask(
        actor=cast.statistician,
        laboratory=cast.laboratory("1"),
        measurand=cast.study.measurands.get(),
        level=cast.study.levels.first(),
        text="Is it <1>?",
    )
    yield
    queries.withdraw(actor=cast.statistician, query=query)
    yield "The query has been closed"


def report_taken_back(cast):
    for state in (State.ANALYSIS, State.REVIEW):
        move(lock(cast.study), None, state)
    emails.write(cast.study, to=cast.panel[0], subject="Please sign", body="", kind="report")
    yield
    move(lock(cast.study), None, State.ANALYSIS, reason="A slip.")
    yield "The report has moved on"


STORIES = [
    *(revoked, replaced, withdrawn, supervisor_replaced, submitted, extended, closed),
    *(query_withdrawn, report_taken_back),
]


@pytest.mark.parametrize("story", STORIES)
@pytest.mark.parametrize("answer", [UNKNOWN, GREYLISTED], ids=["failed", "delayed"])
@pytest.mark.parametrize("changes", [True, False], ids=["outdated", "still-true"])
def test_only_what_is_still_true_goes_late(cast, relay, workers, outbox, story, answer, changes):
    """Each story writes one message, and then makes it untrue."""
    cast.supervisor("1")
    next(steps := story(cast))
    refuse(relay, workers, answer)
    letter = cast.study.letters.get()
    reason = next(steps) if changes else ""
    outbox(resend=True)
    workers.run(minutes=2, step=timedelta(seconds=30))
    assert len(relay.to(letter.mail.to)) == (not changes)
    assert re.search(reason, page := outbox()) and "Resend" not in page
