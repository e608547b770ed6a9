import pytest
from django.test import Client

from accounts.actions.users import create_administrator, create_user
from accounts.models import User
from tests.web.factories import PASSWORD, person, signed_in


@pytest.fixture
def administrator():
    return create_administrator(
        email="administrator@example.org", name="Administrator", password=PASSWORD
    )


def test_a_new_coordinator_chooses_a_password_through_the_link(administrator, client):
    page = signed_in(administrator).post(
        "/administration/", {"name": "Coordinator", "email": "c@example.org"}
    )
    client.post(
        client.get(page.context["link"]).url, {"password1": PASSWORD, "password2": PASSWORD}
    )
    added = User.objects.get(email="c@example.org")
    assert added.check_password(PASSWORD)
    assert (added.may_create_studies, added.is_administrator) == (True, False)


def test_a_deactivated_person_is_signed_out_and_stays_out(administrator):
    someone = person("Someone")
    theirs = signed_in(someone)
    signed_in(administrator).post(f"/administration/people/{someone.pk}/", {})
    assert theirs.get("/accounts/").status_code == 302
    again = Client()
    again.post("/accounts/login/", {"login": someone.email, "password": PASSWORD})
    assert again.get("/accounts/").status_code == 302


def test_the_administrator_cannot_lock_themselves_out(administrator):
    page = signed_in(administrator).post(
        f"/administration/people/{administrator.pk}/", {"is_active": "on"}
    )
    assert "lock yourself out" in page.text
    assert User.objects.get().is_administrator


def test_nobody_else_can_make_a_password_link(administrator):
    assert (
        signed_in(person("Someone"))
        .post(f"/administration/people/{administrator.pk}/link/")
        .status_code
        == 403
    )


def test_a_search_finds_a_name_in_any_case(administrator):
    sought = create_user(email="e@example.org", name="École", password=PASSWORD, verified=True)
    page = signed_in(administrator).get("/administration/", {"search": "école"}).context["page"]
    assert list(page) == [sought]
