"""`make test` runs these on SQLite, and `make test-postgresql` on PostgreSQL."""

import re
import sqlite3
from unicodedata import normalize

import pytest
from django.conf import settings
from django.db import connection

from accounts.actions.users import create_administrator, create_user
from accounts.models import User
from accounts.search import containing
from jobs.models import Mail
from portal.administration.anonymising import anonymise
from studies.actions.laboratories import NewLaboratory, add_laboratories
from tests.web.factories import PASSWORD, signed_in

APART = normalize("NFD", "Génie de l'École")
NAMES = [
    "École",
    APART,
    "Ecole",
    "Straße",
    "ΟΔΟΣΤΡΩΜΑ",
    "Łódź",
    "100% Lab",
    "a_b",
    "a\\b",
    "ＪＦＥ",
]


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("école", {"École", APART}),
        (normalize("NFD", "ÉCOLE"), {"École", APART}),
        ("ecole", {"Ecole"}),
        ("ge", set()),  # not half of a letter
        ("STRASSE", {"Straße"}),
        ("οδος", {"ΟΔΟΣΤΡΩΜΑ"}),
        ("łÓDŹ", {"Łódź"}),
        ("jfe", {"ＪＦＥ"}),
        ("%", {"100% Lab"}),
        ("_", {"a_b"}),
        ("\\", {"a\\b"}),
        ("\0", set()),
        ("3@ExAmple", {"Straße"}),
        ("", set(NAMES)),
    ],
)
def test_a_search_ignores_case_and_how_a_letter_is_encoded(text, found):
    User.objects.bulk_create(User(name=n, email=f"{i}@example.org") for i, n in enumerate(NAMES))
    people = User.objects.all()
    assert {each.name for each in people.filter(containing(people, text, "name", "email"))} == found


def test_a_search_finds_more_than_a_statement_may_have_parameters():
    User.objects.bulk_create(User(name="École", email=f"{i}@example.org") for i in range(30))
    people, sqlite = User.objects.all(), connection.vendor == "sqlite"
    usual = sqlite and connection.connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, 20)
    try:
        assert people.filter(containing(people, "école", "name")).count() == 30
    finally:
        if sqlite:
            connection.connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, usual)


def test_no_app_leaves_case_to_the_database():
    folders = [settings.ASSETS / app for app in settings.INSTALLED_APPS]
    lookup = re.compile(r"__i(contains|exact|startswith|endswith|regex)\b")
    sources = [path for folder in folders for path in folder.rglob("*.py")]
    assert sources and [path for path in sources if lookup.search(path.read_text("utf-8"))] == []


def test_the_trail_is_searched_in_the_same_way(cast):
    add_laboratories(actor=cast.coordinator, study=cast.study, laboratories=[NewLaboratory(APART)])
    page = signed_in(cast.coordinator).get(cast.url("audit/"), {"text": "école"})
    assert [entry.event.action for entry in page.context["entries"]] == ["laboratories.added"]


def test_anonymising_finds_an_address_in_any_case_and_spares_one_that_only_sounds_alike(cast):
    administrator = create_administrator(email="it@example.org", name="IT", password=PASSWORD)
    leaving = create_user(email="li@école-straße.de", name="Li", password=PASSWORD, verified=True)
    another = "li@école-strasse.de"
    spellings = ["Li@École-Straße.de", normalize("NFD", leaving.email), another]
    for code, address in zip("123", spellings, strict=True):
        cast.study.laboratories.filter(code=code).update(contact=address)
        Mail.objects.create(to=address, subject="Old", body="")

    anonymise(actor=administrator, person=leaving)

    assert [cast.laboratory(code).contact for code in "123"] == ["", "", another]
    assert [mail.to for mail in Mail.objects.filter(subject="Old")] == [another]
