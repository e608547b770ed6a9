import re

import pytest
from django.utils import timezone

from accounts.actions.users import verify_address
from accounts.models import User
from studies.actions.invitations import invite
from studies.models import Invitation, Role
from tests.web.factories import PASSWORD, make_study, person, run_jobs, signed_in

ADDRESS = "newcomer@example.org"
FORM = {"name": "Newcomer", "password": PASSWORD}


def link_to(cast):
    return invite(actor=cast.coordinator, study=cast.study, email=ADDRESS, role=Role.PANEL).link


def test_a_link_acts_only_on_its_button_and_only_once(cast, client):
    link = link_to(cast)
    assert link.split("/")[-2] not in str(list(Invitation.objects.values_list()))
    assert cast.study.title in client.get(link).text
    assert not User.objects.filter(email=ADDRESS).exists()
    assert client.post(link, FORM).url == cast.url()
    assert client.get(link).url == cast.url()
    client.logout()
    assert client.post(link, FORM).status_code == 410


@pytest.mark.parametrize(
    ("field", "word"), [("expires_at", "expired"), ("revoked_at", "withdrawn")]
)
def test_a_dead_link_says_why_and_shows_nothing(cast, client, field, word):
    link = link_to(cast)
    Invitation.objects.filter(email=ADDRESS).update(**{field: timezone.now()})
    page = client.post(link, FORM).text
    assert word in page
    assert cast.study.title not in page
    assert not User.objects.filter(email=ADDRESS).exists()


def test_a_link_cannot_take_over_an_existing_account(cast, client):
    owner = person("Newcomer")
    link = link_to(cast)
    assert "Sign in to join" in client.post(link, {**FORM, "password": "a thief's own words"}).text
    assert "Sign out and continue" in signed_in(cast.statistician).post(link).text
    assert not owner.memberships.exists()
    assert signed_in(owner).post(link).url == cast.url()


def test_an_account_from_a_copied_link_is_confined_until_verified(cast, client):
    client.post(link_to(cast), FORM)
    other = make_study("other")
    link = link_to(other)
    assert "confined" in client.post(link).text
    assert client.get(other.url()).status_code == 404
    verify_address(User.objects.get(email=ADDRESS))
    assert client.post(link).url == other.url()


def test_a_mailed_link_is_hidden_from_the_coordinator_and_proves_the_address(
    cast, client, mailing, mailoutbox
):
    assert link_to(cast) is None
    run_jobs()
    client.post(re.search(r"http\S+/invitations/\S+", mailoutbox[-1].body)[0], FORM)
    assert User.objects.get(email=ADDRESS).verified_at is not None


def test_someone_signed_in_is_told_that_a_newcomers_link_makes_another_account(cast, client):
    link = link_to(cast)
    assert "separate account" not in client.get(link).text
    assert f"separate account for {ADDRESS}" in signed_in(cast.statistician).get(link).text


def test_an_invitation_gives_no_deadline_that_has_passed(cast, mailing, mailoutbox):
    cast.study.laboratories.filter(code="2").update(own_deadline=timezone.now())
    for code in "12":
        invite(
            actor=cast.coordinator,
            study=cast.study,
            email=f"supervisor-{code}@example.org",
            role=Role.SUPERVISOR,
            laboratory=cast.laboratory(code),
        )
    run_jobs()
    in_time, late = (mail.body for mail in mailoutbox)
    assert "To measure: Content\nSamples: 2\nDeadline: Thu 1 Mar 2040, 16:00 (UTC)\n\n" in in_time
    assert "Samples: 2\n\nAfter you join" in late
