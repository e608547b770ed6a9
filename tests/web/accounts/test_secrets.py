"""Links that let someone in stay out of logs and Referer headers."""

import logging
from urllib.parse import quote, urlsplit

import pytest
from django.test import Client

from accounts.actions.administration import password_link
from accounts.actions.users import create_administrator
from accounts.setup import setup_link
from config.log_format import Formatter
from studies.actions.invitations import invite
from studies.models import Role
from tests.web.factories import PASSWORD, person, signed_in


@pytest.fixture
def links(cast):
    setup = setup_link()
    administrator = create_administrator(email="a@example.org", name="A", password=PASSWORD)
    issued = invite(
        actor=cast.coordinator,
        study=cast.study,
        email="new@example.org",
        role=Role.PANEL,
        by_mail=False,
    )
    reset = password_link(actor=administrator, person=cast.statistician)
    return [urlsplit(link).path for link in (setup, issued.link, reset)]


@pytest.fixture
def log(caplog):
    caplog.handler.setFormatter(Formatter())
    caplog.set_level(logging.INFO, "django")
    return caplog


def test_no_link_reaches_the_log_even_when_its_page_fails(links, log, monkeypatch):
    def fail(middleware, request, *_):
        raise RuntimeError(f"Failed at {request.get_full_path()}")

    client = Client(enforce_csrf_checks=True, raise_request_exception=False)
    assert [client.post(link).status_code for link in links] == [403] * 3
    monkeypatch.setattr("accounts.second_factor.RequireSecondFactorMiddleware.process_view", fail)
    client = Client(raise_request_exception=False)
    for link in links:
        assert client.get(link).status_code == 500
        client.get(f"/accounts/login/?next={quote(link, safe='')}")
    assert log.text.count("RuntimeError: Failed at") == 6
    for link in links:
        assert link[-13:-1] not in log.text


def test_a_page_whose_address_holds_a_link_sends_no_path_as_referer(links, cast):
    for client in Client(), signed_in(cast.coordinator):
        for link in (*links, f"/accounts/login/?next={links[1]}"):
            assert client.get(link)["Referrer-Policy"] == "strict-origin"


def test_a_refusal_returns_to_the_page_from_which_it_came(cast):
    client, page = signed_in(cast.coordinator), cast.url("participants/")
    assert client.get(page)["Referrer-Policy"] == "same-origin"
    own = cast.study.memberships.get(user=cast.coordinator)
    referer = f"http://testserver{page}"
    refused = client.post(cast.url(f"participants/members/{own.pk}/"), headers={"referer": referer})
    assert refused.url == referer


def test_the_log_tells_of_sign_ins_and_denials_by_number_alone(log, client):
    user = person("Someone")
    for email, password in ("nobody@example.org", "x"), (user.email, "x"), (user.email, PASSWORD):
        client.post("/accounts/login/", {"login": email, "password": password})
    client.get("/administration/")
    assert [record.getMessage() for record in log.records if record.name == "accounts"] == [
        "Sign-in refused for an unknown address from 127.0.0.1: wrong password",
        f"Sign-in refused for account {user.pk} from 127.0.0.1: wrong password",
        f"Account {user.pk} signed in from 127.0.0.1",
        f"Account {user.pk} was denied accounts:people from 127.0.0.1",
    ]
