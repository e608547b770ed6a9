import re

import pytest
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from django.test import Client

from accounts.models import User
from jobs.models import Mail
from studies.actions.invitations import invite
from studies.models import Role
from tests.web.factories import person, run_jobs

ADDRESS = "new@example.org"


def last_mail(mailoutbox):
    run_jobs()
    return mailoutbox[-1].body


def join(cast, mailoutbox, client, role=Role.SUPERVISOR):
    laboratory = cast.laboratory("1") if role == Role.SUPERVISOR else None
    invite(
        actor=cast.coordinator, study=cast.study, email=ADDRESS, role=role, laboratory=laboratory
    )
    link = re.search(r"/invitations/\S+", last_mail(mailoutbox))[0]
    return link, client.post(link, {"name": "New Person"})


def ask_for_code(client, mailoutbox, address=ADDRESS, **more):
    page = client.post("/accounts/login/code/", {"login": address, **more})
    code = re.search(r"\d{4}-\d{4}", last_mail(mailoutbox))
    return page.url, code and code[0]


def is_signed_in(client):
    return client.get("/accounts/").status_code == 200


def test_a_supervisor_joins_without_a_password_and_comes_back_by_the_same_link(
    cast, mailing, mailoutbox, client
):
    link, joined = join(cast, mailoutbox, client)
    assert joined.url == cast.url("results/1/taking-part/")
    assert not User.objects.get(email=ADDRESS).has_usable_password()

    later = Client()
    assert "Mail me a code" in later.get(link).text
    page, code = ask_for_code(later, mailoutbox, next=link)
    assert code not in str(list(Mail.objects.values_list()))
    assert not is_signed_in(later)
    full_width = code.translate(str.maketrans("0123456789-", "０１２３４５６７８９ "))
    arrived = later.post(page, {"code": full_width}, follow=True)
    assert arrived.redirect_chain[-1][0] == cast.url("results/1/taking-part/")


def test_a_panel_member_and_a_copied_link_still_need_a_password(cast, mailing, mailoutbox, client):
    assert "password" in join(cast, mailoutbox, client, Role.PANEL)[1].context["form"].errors
    copied = invite(
        actor=cast.coordinator,
        study=cast.study,
        email=ADDRESS,
        role=Role.SUPERVISOR,
        laboratory=cast.laboratory("2"),
        by_mail=False,
    )
    assert "password" in client.post(copied.link, {"name": "New"}).context["form"].errors


def test_three_wrong_guesses_spend_a_code(cast, mailing, mailoutbox, client):
    page, code = ask_for_code(client, mailoutbox, cast.supervisor("1").email)
    for guess in ("1", "2", "3"):
        client.post(page, {"code": guess})
    client.post(page, {"code": code})
    assert code and not is_signed_in(client)


@pytest.mark.parametrize("who", ["coordinator", "panel", "unconfirmed"])
def test_an_account_that_needs_its_password_is_told_so_by_mail_alone(
    cast, mailing, mailoutbox, client, who
):
    unconfirmed = person("Unconfirmed", verified=False)
    user = {"coordinator": cast.coordinator, "panel": cast.panel[0], "unconfirmed": unconfirmed}[
        who
    ]
    page, code = ask_for_code(client, mailoutbox, user.email)
    assert code is None and "needs its password" in mailoutbox[-1].body
    assert page == Client().post("/accounts/login/code/", {"login": "nobody@example.org"}).url
    client.post(page, {"code": "-"})
    assert not is_signed_in(client)


def test_without_mail_no_code_is_offered(client):
    assert "Mail me a code" not in client.get("/accounts/login/").text
    assert "sends no mail" in client.post("/accounts/login/code/", {"login": ADDRESS}).text


def test_a_required_second_factor_applies_after_the_code(
    cast, mailing, mailoutbox, client, settings
):
    join(cast, mailoutbox, client)
    settings.REQUIRE_SECOND_FACTOR = True
    assert client.get(cast.url()).url == "/accounts/second-factor/add/"
    TOTP.activate(User.objects.get(email=ADDRESS), generate_totp_secret())
    later = Client()
    page, code = ask_for_code(later, mailoutbox)
    assert later.post(page, {"code": code}).url == "/accounts/second-factor/code/"
    assert not is_signed_in(later)


def test_a_first_password_is_chosen_through_a_mailed_link(cast, mailing, mailoutbox, client):
    join(cast, mailoutbox, client)
    assert "Send the link" in client.get("/accounts/password/change/", follow=True).text
    client.post("/accounts/password/reset/", {"email": ADDRESS})
    form = client.get(re.search(r"/accounts/\S+", last_mail(mailoutbox))[0]).url
    client.post(form, dict.fromkeys(["password1", "password2"], "another few words"))
    assert User.objects.get(email=ADDRESS).check_password("another few words")


def test_an_old_session_without_a_password_signs_in_again_for_a_token(
    cast, mailing, mailoutbox, client
):
    join(cast, mailoutbox, client)
    session = client.session
    session["signed_in_at"] = 0
    session.save()
    page = client.post("/accounts/tokens/new/", {"name": "LIMS"}, follow=True)
    assert "Sign out, and get a new code" in page.text
    assert not User.objects.get(email=ADDRESS).tokens.exists()
