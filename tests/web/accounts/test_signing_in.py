import re

from jobs.models import Mail
from tests.web.cast import PASSWORD, person, run_jobs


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
