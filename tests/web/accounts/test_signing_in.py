import re

from jobs.models import Mail
from tests.web.factories import PASSWORD, person, run_jobs, signed_in


def test_the_address_signs_in_whatever_its_case(client):
    person("Someone")
    assert (
        client.post("/accounts/login/", {"login": "SOMEONE@example.org", "password": PASSWORD}).url
        == "/"
    )


def test_there_is_no_open_sign_up(client):
    assert client.get("/accounts/signup/").status_code == 404


def test_a_mailed_reset_ignores_the_requests_host_and_verifies_the_address(
    client, mailing, mailoutbox
):
    user = person("Someone", verified=False)
    client.post("/accounts/password/reset/", {"email": user.email}, headers={"host": "localhost:1"})
    run_jobs()
    link = re.search(r"http://127\.0\.0\.1:8000/\S+", mailoutbox[0].body)[0]
    assert link not in str(list(Mail.objects.values_list()))
    form = client.get(link).url
    assert client.get(form).status_code == 200
    assert (
        client.post(
            form, {"password1": "another few words", "password2": "another few words"}, follow=True
        ).status_code
        == 200
    )
    user.refresh_from_db()
    assert user.check_password("another few words")
    assert user.verified_at is not None
    assert "password1" not in client.get(link, follow=True).text


def test_a_reset_answers_alike_for_an_unknown_address(client, mailing):
    known, unknown = (
        client.post("/accounts/password/reset/", {"email": email}, follow=True)
        for email in (person("Someone").email, "nobody@example.org")
    )
    assert known.text == unknown.text
    assert list(Mail.objects.values_list("to", flat=True)) == ["someone@example.org"]


def test_without_mail_a_person_is_told_whom_to_ask(client):
    page = client.get("/accounts/password/reset/").text
    assert "sends no mail" in page and "administrator" in page and 'name="email"' not in page


def test_a_new_password_ends_other_sign_ins_and_its_owner_is_told(mailing):
    user = person("Someone")
    own, other = signed_in(user), signed_in(user)
    new = dict.fromkeys(["password1", "password2"], "another few words")
    assert (
        own.post("/accounts/password/change/", {"oldpassword": PASSWORD, **new}).url == "/accounts/"
    )
    assert [client.get("/accounts/").status_code for client in (own, other)] == [200, 302]
    assert "Its password was changed" in Mail.objects.get(to=user.email).body
