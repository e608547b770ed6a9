"""Delayed mail about practice and parcels reaches those who never joined, while it is true."""

from datetime import date, timedelta

import pytest
from django.utils import timezone

from jobs.mail.delivery import why_outdated
from jobs.models import Mail
from studies.actions import invitations
from studies.actions.dispatch import Tracking, record_dispatch, record_tracking
from studies.actions.laboratories import withdraw_laboratory
from studies.actions.samples import replace_sample
from studies.models import Role
from submissions.actions.practice_round import record_practice_dispatch
from submissions.actions.practice_tries import ask_for_another_try, pass_laboratories, submit_try
from submissions.practice.entries import PracticeCell
from submissions.practice.reminders import remind_of_practice
from tests.web.factories import make_study, run_jobs
from tests.web.submissions.practice import DEADLINE, by, editions, plan, send, standing

ADDRESS = "anna@example.org"


@pytest.fixture
def cast(mailing):
    """Laboratory 1 has been invited, and sent its practice samples."""
    cast = make_study(collecting=False)
    who = {"email": ADDRESS, "role": Role.SUPERVISOR, "laboratory": cast.laboratory("1")}
    invitations.invite(**by(cast), **who, by_mail=False)
    plan(cast)
    send(cast, "1")
    return cast


def submit(cast):
    cell = PracticeCell(standing(cast, "1").parcel.codes[0], cast.study.measurands.get())
    submit_try(actor=cast.coordinator, laboratory=cast.laboratory("1"), typed={cell: "700"})


def move(cast):
    plan(cast, deadline=standing(cast, "1").deadline + timedelta(days=1))


def remind(cast):
    plan(cast, deadline=timezone.now() + timedelta(days=1), tell=False)
    remind_of_practice()


def again(cast):
    submit(cast)
    ask_for_another_try(**by(cast), editions=editions(cast, "1"), note="Check the standard.")


def let_pass(cast):
    pass_laboratories(**by(cast), editions=editions(cast, "1"), note="Known to us.")


def take_pass_back(cast):
    ask_for_another_try(**by(cast), editions=editions(cast, "1"), note="My slip.")


def renumber(cast):
    send(cast, "1", tracking={cast.laboratory("1").pk: "JD 0146"})


def unsend(cast):
    record_practice_dispatch(**by(cast), laboratories=[cast.laboratory("1").pk], dispatched_on=None)


def withdraw(cast):
    withdraw_laboratory(actor=cast.coordinator, laboratory=cast.laboratory("1"), reason="Closed.")


def dispatch(cast, on=date(2020, 6, 1)):
    let_pass(cast)
    record_dispatch(**by(cast), laboratories=[cast.laboratory("1").pk], dispatched_on=on)


def undispatch(cast):
    dispatch(cast, None)


def track(cast):
    record_tracking(**by(cast), parcels={cast.laboratory("1").pk: Tracking("JD 0147")})


@pytest.mark.parametrize(
    ("occasion", "change", "reason"),
    [
        (None, unsend, "has been taken back"),
        (None, renumber, "A newer message"),
        (None, submit, "has submitted"),
        (None, move, "deadline has changed"),
        (None, let_pass, "has passed"),
        (move, move, "deadline has changed"),
        (move, submit, "has submitted"),
        (remind, submit, "has submitted"),
        (remind, move, "deadline has changed"),
        (remind, withdraw, "no longer"),
        (again, submit, "has submitted"),
        (again, take_pass_back, "another verdict"),
        (let_pass, take_pass_back, "another verdict"),
        (dispatch, undispatch, "has been taken back"),
        (dispatch, track, "A newer message"),
    ],
)
def test_a_message_is_outdated_once_it_is_untrue(cast, occasion, change, reason):
    if occasion:
        occasion(cast)
    mail = Mail.objects.filter(to=ADDRESS).latest("pk")
    assert why_outdated(mail) == ""
    change(cast)
    assert reason in why_outdated(mail)


def test_a_reminder_that_announces_a_deadline_is_outdated_by_it(cast, monkeypatch):
    remind(cast)
    monkeypatch.setattr(timezone, "now", lambda: DEADLINE)
    assert "deadline has passed" in why_outdated(Mail.objects.latest("pk"))


def test_what_is_still_true_goes_late_to_someone_who_has_not_joined(cast, mailoutbox):
    def deliver_late():
        Mail.objects.update(delayed_since=timezone.now())
        cast.study.invitations.update(expires_at=timezone.now())
        run_jobs()

    deliver_late()
    again(cast)
    dispatch(cast)
    deliver_late()
    assert [each.subject.partition(":")[0] for each in mailoutbox if each.to == [ADDRESS]] == [
        "Your practice samples are on the way",
        "You have passed the practice round",
        "Your samples have been sent",
    ]
    assert Mail.objects.get(cancelled=True).subject.startswith("Please measure")


def test_news_of_a_replaced_sample_is_for_someone_who_has_not_joined_too(mailing):
    cast = make_study()
    who = {"email": ADDRESS, "role": Role.SUPERVISOR, "laboratory": cast.laboratory("1")}
    issued = invitations.invite(**by(cast), **who, by_mail=False)
    replace_sample(actor=cast.coordinator, sample=who["laboratory"].samples.first(), reason="Lost.")
    mail = cast.study.letters.get(kind="samples").mail
    assert (mail.to, why_outdated(mail)) == (ADDRESS, "")
    invitations.revoke(actor=cast.coordinator, invitation=issued.invitation)
    assert "no longer has this part" in why_outdated(mail)
