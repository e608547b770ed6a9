"""Creating, using and revoking API tokens."""

import logging
import re

import pytest
from allauth.mfa.models import Authenticator
from django.test import Client

from accounts.exceptions import Refused
from accounts.models import Token, User
from accounts.sessions import BEGAN
from accounts.tokens import create_token
from studies.actions.members import end_membership
from studies.models import Role
from tests.web.api.client import OWN, ROOT, Caller, column, failed
from tests.web.factories import PASSWORD, make_study, person, run_jobs, signed_in

TOKENS, NEW, STUDIES = "/accounts/tokens/", "/accounts/tokens/new/", f"{ROOT}studies/"


def with_token(secret, address=STUDIES):
    return Client().get(address, headers={"Authorization": f"Bearer {secret}"})


def test_a_token_takes_the_password_is_shown_once_and_ends_when_revoked(
    cast, caplog, mailing, mailoutbox
):
    caplog.set_level(logging.INFO)
    client = signed_in(cast.statistician)
    session = client.session
    session[BEGAN] -= 3600
    session.save()
    asked = client.post(NEW, {"name": "LIMS"})
    assert "reauthenticate" in asked.url and not Token.objects.exists()
    client.post("/accounts/reauthenticate/", {"password": PASSWORD})
    made = client.post(NEW, {"name": "LIMS", "study": cast.study.pk, "read_only": "on"})
    (secret,) = re.findall(r"ringtrial_[0-9a-f]{64}", made.text)
    assert "no-store" in made["Cache-Control"]
    assert "never used" in client.get(TOKENS).text
    assert with_token(secret).status_code == 200

    run_jobs()
    assert "An API token was created" in mailoutbox[-1].body
    token, listed = Token.objects.get(), client.get(TOKENS).text
    assert (token.read_only, token.study) == (True, cast.study.pk)
    assert "LIMS" in listed and "last used" in listed and cast.study.title in listed
    for kept in (listed, vars(token), dict(client.session), caplog.text, mailoutbox[-1].body):
        assert secret[-32:] not in str(kept)

    revoke = f"{TOKENS}{token.pk}/revoke/"
    assert signed_in(cast.coordinator).post(revoke).status_code == 404
    assert with_token(secret).status_code == 200
    client.post(revoke)
    failed(with_token(secret), 401, "not_signed_in")


def test_a_read_only_token_cannot_submit(cast):
    lab = Caller(cast.supervisor("1"), cast, read_only=True)
    failed(lab.submit({"results": lab.results("1", "1", "2", "2")}), 403, "forbidden")
    failed(lab.upload("level,value\n1,1\n1,1\n2,2\n2,2\n"), 403, "forbidden")
    assert lab.list(f"{OWN}submissions/") == []


def test_a_token_for_one_study_knows_of_no_other(cast):
    other = make_study("other")
    assert column(Caller(cast.coordinator).list("studies/"), "slug") == ["trial", "other"]
    limited = Caller(cast.coordinator, other, study=cast.study.pk)
    assert column(limited.list(STUDIES), "slug") == ["trial"]
    failed(limited.get(), 404, "not_found")
    failed(limited.submit({"results": []}), 404, "not_found")
    with pytest.raises(Refused, match="in which you take part"):
        create_token(actor=cast.supervisor("1"), name="LIMS", study=other.study.pk)


def test_an_unconfirmed_address_gets_a_token_for_one_study_only(cast):
    user = cast.join(person("Unconfirmed", verified=False), Role.PANEL)
    with pytest.raises(Refused, match="not yet confirmed"):
        create_token(actor=user, name="LIMS")
    assert Caller(user, cast, study=cast.study.pk).read()["roles"] == ["panel"]


def test_a_token_ends_with_the_role_the_password_or_the_account(cast, lab):
    end_membership(actor=cast.coordinator, membership=cast.laboratory("1").memberships.get())
    failed(lab.get(), 404, "not_found")

    statistician, member = Caller(cast.statistician), Caller(cast.panel[0])
    cast.statistician.set_password("five other words of plain speech")
    cast.statistician.save()
    failed(statistician.get(STUDIES), 401, "not_signed_in")
    assert member.get(STUDIES).status_code == 200
    User.objects.filter(pk=cast.panel[0].pk).update(is_active=False)
    failed(member.get(STUDIES), 401, "not_signed_in")


def test_a_required_second_factor_must_be_older_than_the_token(settings):
    early = Caller(user := person("Someone"))
    settings.REQUIRE_SECOND_FACTOR = True
    failed(early.get(STUDIES), 401, "not_signed_in")
    failed(signed_in(user).get(STUDIES), 403, "forbidden")
    Authenticator.objects.create(user=user, type="totp", data={})
    failed(early.get(STUDIES), 401, "not_signed_in")
    assert Caller(user).list(STUDIES) == []


def test_a_token_counts_only_in_its_header_and_opens_no_page(cast, lab):
    anonymous = Client().get(STUDIES, {"access_token": lab.secret})
    failed(anonymous, 401, "not_signed_in")
    assert anonymous["WWW-Authenticate"] == "Bearer"
    assert with_token(lab.secret, TOKENS).url.startswith("/accounts/login/")
    wrong = signed_in(cast.coordinator).get(STUDIES, headers={"Authorization": "Bearer wrong"})
    failed(wrong, 401, "not_signed_in")


def test_the_browsers_sign_in_reads_but_posts_only_with_its_csrf_token(cast, lab):
    body = {"results": lab.results("1", "1", "2", "2")}
    lab.client = Client(enforce_csrf_checks=True)
    lab.client.force_login(cast.supervisor("1"))
    assert lab.read()["roles"] == ["supervisor"]
    failed(lab.submit(body), 403, "forbidden")
    page = lab.client.get(f"{ROOT}docs/").text
    lab.client.defaults["HTTP_X_CSRFTOKEN"] = re.search(r'data-csrf="(\w+)"', page)[1]
    assert lab.submit(body).status_code == 201
