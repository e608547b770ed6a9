import base64
import hmac
import re
import time

import pytest
from allauth.mfa.models import Authenticator
from django.test import Client

from accounts.actions.users import create_administrator
from accounts.sessions import BEGAN
from studies.actions.invitations import invite
from studies.models import Role
from tests.web.factories import PASSWORD, person, signed_in

ADD, CODE = "/accounts/second-factor/add/", "/accounts/second-factor/code/"
committing = pytest.mark.django_db(transaction=True)  # Allauth tells of a new app after the commit.


def code(key, at=None):
    """RFC 6238."""
    mac = hmac.digest(base64.b32decode(key), (int(at or time.time()) // 30).to_bytes(8), "sha1")
    return f"{(int.from_bytes(mac[mac[-1] & 15 :][:4]) & 0x7FFFFFFF) % 10**6:06}"


def add_app(client):
    key = client.get(ADD).context["form"].secret
    page = client.post(ADD, {"code": code(key)}, follow=True)
    return key, re.search(r"readonly>(.*?)</textarea>", page.text)[1].split("&#10;")


def with_password(user):
    client = Client()
    assert client.post("/accounts/login/", {"login": user.email, "password": PASSWORD}).url == CODE
    return client


def is_in(client):
    return client.get("/accounts/").status_code == 200


def test_the_tests_own_codes_are_those_of_the_rfc():
    assert code("GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ", 59) == "287082"


def test_a_password_is_not_enough_and_a_code_works_once():
    user = person("Someone")
    key, _ = add_app(signed_in(user))
    assert key not in str(list(Authenticator.objects.values()))
    client, now = with_password(user), code(key, time.time() + 30)
    assert not is_in(client)
    assert "This code is wrong" in client.post(CODE, {"code": code(key, 59)}).text
    client.post(CODE, {"code": f"{now[:3]} {now[3:]}"})
    assert is_in(client)
    assert "has been used" in with_password(user).post(CODE, {"code": now}).text


def test_codes_cannot_be_guessed_at_leisure():
    user = person("Someone")
    key, _ = add_app(signed_in(user))
    for _ in range(5):
        with_password(user).post(CODE, {"code": "no"})
    assert "Too many" in with_password(user).post(CODE, {"code": code(key, time.time() + 30)}).text


def test_recovery_codes_are_shown_once_and_work_once():
    user = person("Someone")
    own = signed_in(user)
    _, codes = add_app(own)
    assert len(set(codes)) == 10
    first, second = with_password(user), with_password(user)
    for client in first, second:
        client.post(CODE, {"code": codes[0]})
    assert (is_in(first), is_in(second)) == (True, False)
    page = own.get("/accounts/recovery-codes/").text
    assert "9 of 10 left" in page and codes[1] not in page


def test_an_old_sign_in_must_give_the_password_to_remove_the_app():
    client = signed_in(person("Someone"))
    add_app(client)
    session = client.session
    session[BEGAN] -= 3600
    session.save()
    again = client.post("/accounts/second-factor/remove/").url
    assert again.startswith("/accounts/reauthenticate/") and Authenticator.objects.exists()
    client.post(again, {"password": PASSWORD})
    client.post("/accounts/second-factor/remove/")
    assert not Authenticator.objects.exists()


def test_the_administrator_removes_a_lost_app_and_its_sign_ins():
    user = person("Someone")
    add_app(theirs := signed_in(user))
    administrator = create_administrator(email="a@example.org", name="A", password=PASSWORD)
    signed_in(administrator).post(f"/administration/people/{user.pk}/second-factor/")
    assert not Authenticator.objects.exists() and not is_in(theirs)


@pytest.fixture
def required(settings):
    settings.REQUIRE_SECOND_FACTOR = True


@committing
def test_where_it_is_required_a_newcomer_adds_it_and_then_reaches_the_study(cast, required, client):
    issued = invite(
        actor=cast.coordinator,
        study=cast.study,
        email="new@example.org",
        role=Role.PANEL,
        by_mail=False,
    )
    page = client.post(issued.link, {"name": "New", "password": PASSWORD}, follow=True)
    assert page.redirect_chain[-1][0] == ADD and "asks everyone" in page.text
    assert client.post("/accounts/", {"name": "Changed"}).url == ADD
    assert client.get(cast.url(), headers={"hx-request": "true"})["HX-Redirect"] == ADD
    add_app(client)
    assert client.get("/accounts/second-factor/").url == cast.url()
    assert client.get(cast.url()).status_code == 200


@committing
def test_where_it_is_required_a_sign_in_from_before_the_app_ends(required):
    user = person("Someone")
    earlier, own = signed_in(user), signed_in(user)
    add_app(own)
    assert (is_in(own), is_in(earlier)) == (True, False)
