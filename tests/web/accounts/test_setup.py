from accounts.models import User
from accounts.setup import setup_link
from tests.web.factories import PASSWORD

FORM = {"name": "Administrator", "email": "Administrator@Example.org", "password": PASSWORD}


def test_the_link_creates_the_administrator_once(client):
    link = setup_link()
    assert client.get(link).status_code == 200
    assert not User.objects.exists()
    assert client.post(link, FORM).url == "/"
    assert client.post(link, {**FORM, "email": "second@example.org"}).status_code == 404
    assert list(User.objects.values_list("email", "is_administrator")) == [
        ("administrator@example.org", True)
    ]
    assert setup_link() is None


def test_a_guessed_link_creates_nothing(client):
    assert client.post("/setup/0:guess/", FORM).status_code == 404
    assert not User.objects.exists()


def test_a_short_password_is_refused_and_the_rest_is_kept(client):
    page = client.post(setup_link(), {**FORM, "password": "short"}).text
    assert "at least 12 characters" in page
    assert 'value="Administrator"' in page
