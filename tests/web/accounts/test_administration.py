from smtplib import SMTPRecipientsRefused

import pytest
from django.apps import apps

from accounts.actions.users import create_administrator, rename
from accounts.models import User
from accounts.sessions import BEGAN
from jobs.lifecycle import perform
from jobs.models import Job, Mail
from portal.administration.anonymising import anonymise
from portal.backup.tables import dump
from ringtrial.audit_chain import first_break
from studies import audit
from studies.actions.invitations import invite
from studies.actions.members import end_membership
from studies.models import Role
from tests.web.factories import PASSWORD, make_study, person, run_jobs, signed_in

WORK = "/administration/jobs/"


@pytest.fixture
def administrator():
    return create_administrator(email="it@example.org", name="Administrator", password=PASSWORD)


def tables_that_hold(text):
    return {
        model._meta.label
        for model in apps.get_models()
        if any(text.lower().encode() in row.lower() for row in dump(model))
    }


def erase(administrator, someone, address=None):
    return signed_in(administrator).post(
        f"/administration/people/{someone.pk}/anonymise/", {"address": address or someone.email}
    )


def test_anonymising_leaves_no_trace_in_any_table_and_every_chain_whole(administrator, mailing):
    first, second, third = (make_study(slug) for slug in ("first", "second", "third"))
    marked = first.join(person("Zanzibar Quill"), Role.SUPERVISOR, first.laboratory("1"))
    first.study.laboratories.filter(code="1").update(contact=marked.email)
    second.join(marked, Role.PANEL)
    end_membership(actor=second.coordinator, membership=marked.memberships.get(role=Role.PANEL))
    rename(actor=marked, name="Zanzibar Married")
    second.join(marked, Role.COORDINATOR)
    invite(actor=marked, study=second.study, email="x@example.org", role=Role.PANEL, by_mail=True)
    invite(
        actor=third.coordinator,
        study=third.study,
        email=marked.email,
        role=Role.PANEL,
        by_mail=True,
    )
    theirs = signed_in(marked)
    chains = [audit.chain(cast.study) for cast in (first, second, third)]
    assert tables_that_hold("zanzibar") == {
        "accounts.User",
        "jobs.Mail",
        "studies.AuditEvent",
        "studies.Invitation",
        "studies.Laboratory",
    }

    assert erase(administrator, marked).url == "/administration/"

    assert tables_that_hold("zanzibar") == set()
    for cast, before in zip((first, second, third), chains, strict=True):
        after = audit.chain(cast.study)
        assert after[:-1] == before and first_break(after) is None
        trail = signed_in(cast.coordinator).get(cast.url("audit/")).text
        assert "Anonymised an account" in trail and "statistician@example.org" in trail
    assert not marked.memberships.current().exists()
    assert not third.study.invitations.unanswered().exists()
    assert theirs.get("/accounts/").status_code == 302
    run_jobs()
    page = signed_in(administrator).post(f"/administration/people/{marked.pk}/link/", follow=True)
    assert "nobody can use it again" in page.text


def test_a_namesake_and_a_longer_address_are_left_alone(administrator, cast):
    marked, namesake = person("Li"), person("Ali")
    rename(actor=namesake, name="Li")
    for someone in marked, namesake:
        cast.join(someone, Role.PANEL)
    anonymise(actor=administrator, person=marked)
    last = list(cast.study.events.all())[-5:-1]
    shown = [audit.reveal(event, event.after) for event in last]
    assert [each.get("address") or each["name"] for each in shown] == [
        audit.ERASED,
        audit.ERASED,
        "ali@example.org",
        "Li",
    ]


def test_anonymising_needs_the_address_and_spares_oneself_and_a_last_coordinator(
    administrator, cast
):
    assert "address is statistician@" in erase(administrator, cast.statistician, "other").text
    assert "cannot anonymise yourself" in erase(administrator, administrator).text
    assert "only coordinator of “Study of trial”" in erase(administrator, cast.coordinator).text
    assert erase(cast.coordinator, cast.statistician).status_code == 403
    assert tables_that_hold("Anonymised person") == set()


def test_refused_mail_is_shown_with_its_cause_and_can_be_retried(
    administrator, mailing, mailoutbox, monkeypatch
):
    def refuse(message):
        raise SMTPRecipientsRefused({message.to[0]: (550, b"Relaying denied")})

    client = signed_in(administrator)
    assert "waiting for a worker" in client.post(f"{WORK}test-mail/", follow=True).text
    job = Mail.objects.get().job
    with monkeypatch.context() as patch:
        patch.setattr("django.core.mail.EmailMessage.send", refuse)
        perform(job.pk)
    page = client.get(WORK).text
    assert "The test was not sent" in page and "Will try again" not in page
    assert "Mail to it@example.org" in page and "550 Relaying denied" in page
    assert signed_in(person("Someone")).post(f"{WORK}{job.pk}/retry/").status_code == 403
    client.post(f"{WORK}{job.pk}/retry/")
    run_jobs()
    page = client.get(WORK).text
    assert "Nothing has failed" in page and "took the test" in page
    assert [message.to for message in mailoutbox] == [["it@example.org"]]


def test_retrying_all_leaves_finished_jobs_alone(administrator):
    for state in "failed", "done", "failed":
        Job.objects.create(kind="analysis.compute", queue="analysis", state=state, attempts=3)
    assert "2 jobs are queued" in signed_in(administrator).post(f"{WORK}retry/", follow=True).text
    assert [job.state for job in Job.objects.order_by("pk")] == ["queued", "done", "queued"]


def test_a_test_mail_without_a_mail_server_says_what_to_set(administrator):
    page = signed_in(administrator).post(f"{WORK}test-mail/", follow=True)
    assert "Set EMAIL_URL" in page.text and not Mail.objects.exists()


def test_an_old_sign_in_changes_an_account_only_once_the_password_is_given(administrator):
    client, someone = signed_in(administrator), person("Someone")
    session = client.session
    session[BEGAN] -= 3600
    session.save()
    page, before = f"/administration/people/{someone.pk}/", list(User.objects.values())
    assert client.get(page).status_code == 200
    form = {"name": "N", "email": "n@example.org", "address": someone.email, "is_active": "on"}
    actions = ("anonymise/", "confirm/", "second-factor/", "link/", "")
    for address in "/administration/", *(page + action for action in actions):
        again = client.post(address, form | {"is_administrator": "on"}).url
        assert again.startswith("/accounts/reauthenticate/")
    assert "not your password" in client.post(again, {"password": "a guess"}).text
    assert list(User.objects.values()) == before
    client.post(again, {"password": PASSWORD})
    assert User.objects.get(pk=someone.pk).is_administrator
