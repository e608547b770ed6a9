import csv
from io import StringIO

import pytest
from django.http import Http404

from accounts.actions.users import create_administrator
from accounts.exceptions import Refused
from portal.administration.anonymising import anonymise
from ringtrial.audit_chain import first_break
from studies import audit
from studies.actions.addresses import set_address
from studies.actions.copying import copy_study
from studies.actions.laboratories import withdraw_laboratory
from studies.actions.members import end_membership
from studies.actions.plan import NewLevel, NewMeasurand
from studies.addresses import Address, international_telephone
from studies.blinding import Names
from studies.countries import find_country
from studies.forms.addresses import AddressForm
from studies.models import Role
from tests.web.api.client import Caller
from tests.web.factories import PASSWORD, person, run_jobs
from tests.web.forms import Page
from tests.web.studies.forms import table, words

BERLIN = {
    "recipient": "Zoë Quill",
    "street": "Prüfweg 8",
    "postcode": "01234",
    "city": "Berlin",
    "country": "DE",
    "telephone": "+49 30 1234567",
}


def give(cast, code, actor=None, **parts):
    address = Address(**BERLIN | parts)
    set_address(actor=actor or cast.coordinator, laboratory=cast.laboratory(code), address=address)


@pytest.mark.parametrize(
    ("code", "texts"),
    [
        ("DE", ["DE", "de", "DEU", "Germany", "Deutschland", "Allemagne", "德国"]),
        ("GB", ["UK", "U.K.", "United Kingdom", "Scotland"]),
        ("US", ["USA", "U.S.A.", "United States of America"]),
        ("AT", ["Österreich", "Osterreich"]),
        ("CZ", ["Czech Republic", "Czechia"]),
        ("TR", ["Turkey", "Türkiye"]),
        ("", ["Narnia", "EU", "n/a", "-", ""]),
    ],
)
def test_a_country_is_known_by_its_names_and_codes(code, texts):
    assert {find_country(text) for text in texts} == {code}


def test_a_telephone_is_stored_as_a_courier_dials_it_or_refused():
    assert international_telephone("030/1234567", "DE") == "+49 30 1234567"
    assert international_telephone("+44 (0)20 7946 0123", "DE") == "+44 20 7946 0123"
    assert international_telephone("(202) 555-0123 x12", "US") == "+1 202 555 0123 ext. 12"
    for text in ("+49 30 1234 mobile", "+1 555 0123", "=1+1", "030 1234567"):
        with pytest.raises(Refused, match="not a whole telephone number"):
            international_telephone(text, "")


def test_a_list_takes_countries_but_not_as_codes(cast, coordinator):
    def add(*rows):
        form = table("laboratories", "name country code", *rows)
        return coordinator.post(cast.url("participants/add/"), form)

    assert "Row 2, country: “Narnia” is not" in words(add(("A", "UK", ""), ("B", "Narnia", "")))
    assert "“Germany” is a country" in words(add(("A", "", "Germany")))
    assert "“DE” is a country" in words(add(("A", "Germany", "DE")))
    assert "“FR” is a country" in words(add(("A", "", "DE"), ("B", "", "FR"), ("C", "", "IT")))
    add(("A", "Deutschland", "AL"))
    assert (cast.study.laboratories.count(), cast.laboratory("AL").country) == (4, "DE")


def test_a_supervisor_must_give_what_a_courier_needs_and_only_for_their_own(cast):
    form = AddressForm({}, cast.laboratory("1"))
    assert set(form.errors) == {"recipient", "telephone", "street", "city", "country"}
    with pytest.raises(Http404):
        give(cast, "2", cast.supervisor("1"))
    give(cast, "1", cast.supervisor("1"))
    (own,) = Caller(cast.supervisor("1"), cast).list("laboratories/")
    assert BERLIN.items() <= own["address"].items()
    assert not any(text in str(audit.chain(cast.study)) for text in ("Quill", "Berlin", "Germany"))


def test_the_coordinators_form_keeps_what_was_typed(cast, coordinator):
    address = cast.url(f"participants/laboratories/{cast.laboratory('1').pk}/")
    page = Page.at(coordinator, address, "address-city")
    typed = {f"address-{part}": text for part, text in BERLIN.items()} | {"do": "address"}
    refused = page.post(typed | {"address-telephone": "ask Zoë"})
    assert "not a whole telephone number" in refused.text and cast.laboratory("1").city == ""
    page.again(refused).post({"do": "address", "address-telephone": "030 1234567"})
    assert cast.laboratory("1").address == Address(**BERLIN)


def test_the_couriers_file_has_no_formula_no_code_and_nobody_who_left(cast, coordinator):
    give(cast, "1", organisation="=cmd()", building="B;@SUM(1)")
    give(cast, "3")
    withdraw_laboratory(actor=cast.coordinator, laboratory=cast.laboratory("3"), reason="Closed.")
    one, two, three = cast.study.laboratories.all()

    def rows(*ids):
        response = coordinator.get(cast.url("samples/addresses.csv"), {"laboratory": ids})
        text = response.getvalue().decode()
        assert text[0] == "\ufeff"
        return list(csv.reader(StringIO(text)))[1:]

    assert rows(one.pk, three.pk) == [
        [
            f"RT-{one.pk}", "'=cmd()", "Zoë Quill", "Prüfweg 8", "B;'@SUM(1)", "01234", "Berlin", "",
            "DE", "Germany", "", "+49 30 1234567",
        ]
    ]  # fmt: skip
    assert [row[1] for row in rows()] == ["'=cmd()", two.name]
    assert rows("junk") == []


def test_labels_follow_the_countrys_custom_and_say_who_lacks_one(cast, coordinator):
    give(cast, "1")
    give(cast, "2", city="Ames", region="IA", postcode="50011", country="USA")
    page = words(coordinator.get(cast.url("samples/addresses/")))
    assert "01234 Berlin" in page and "Ames IA 50011" in page
    for text in (page, words(coordinator.get(cast.url("samples/")))):
        assert "1 laboratory has no delivery address" in text and '#address">Secret Works 3' in text


def test_a_laboratory_is_told_once_that_its_parcel_left_and_of_a_new_number(
    cast, coordinator, mailing, mailoutbox
):
    one, two = cast.supervisor("1").email, cast.supervisor("2").email

    def mailed():
        run_jobs()
        sent, mailoutbox[:] = {mail.to[0]: mail.body for mail in mailoutbox}, []
        return sent

    def track(*numbers, **more):
        page = Page.at(coordinator, cast.url("samples/tracking/"), "parcels-id")
        return page.post({"parcels-number": numbers, "dispatched_on": "2020-05-04"} | more)

    mailed()
    assert "Secret Works 1, tracking number: a spreadsheet" in words(track("1.23457E+11", "", ""))
    assert "have the same tracking number" in words(track("AB111", "AB111", ""))
    track("AB111", "", "", courier="Swift", dispatched_on="")
    assert mailed() == {} and cast.laboratory("1").dispatched_on is None

    ticked = list(cast.study.laboratories.values_list("pk", flat=True)[:2])
    for day, told in (("2020-05-02", {one, two}), ("2020-05-03", set())):
        form = {"do": "dispatch", "dispatched_on": day, "laboratory": ticked}
        coordinator.post(cast.url("samples/"), form)
        assert set(sent := mailed()) == told
        assert not told or "Courier: Swift\nTracking number: AB111" in sent[one]

    track("AB111", "AB222", "AB333")
    assert list(sent := mailed()) == [two] and "AB222" in sent[two] and "AB111" not in sent[two]
    days = cast.study.laboratories.values_list("dispatched_on__day", flat=True)
    assert list(days) == [3, 3, 4]


def test_a_place_in_a_remark_is_pointed_out(cast):
    give(cast, "1")
    give(cast, "2", city="New Haven", region="IN", country="US", recipient="")
    text = "It is hot in Berlin, as all over Deutschland. Our new balance is from the USA."
    assert Names(cast.study).found_in(text) == ["Berlin", "Deutschland", "USA"]
    assert Names(cast.study, cast.laboratory("2")).found_in(text) == ["USA"]


def test_a_copy_has_the_addresses_and_anonymising_erases_the_person_in_both(cast):
    supervisor = cast.supervisor("1")
    give(cast, "1", recipient="Earlier Quill", telephone="+49 30 7654321")
    give(cast, "1", supervisor)
    give(cast, "2", recipient="Another", telephone="+49 40 1111111")
    copied = copy_study(
        actor=cast.coordinator,
        source=cast.study,
        with_laboratories=True,
        title="Again",
        method="Titration",
        measurands=[NewMeasurand("Content", "%", 2)],
        levels=[NewLevel("1")],
    )
    assert copied.laboratories.first().address == Address(**BERLIN)

    administrator = create_administrator(email="it@example.org", name="IT", password=PASSWORD)
    anonymise(actor=administrator, person=supervisor)
    for study in (cast.study, copied):
        first, second, _ = study.laboratories.all()
        assert first.address == Address(**BERLIN | {"recipient": "", "telephone": ""})
        assert (second.recipient, second.telephone) == ("Another", "+49 40 1111111")
        held = str(list(study.events.values_list("secrets")))
        assert "Quill" not in held and "+49 30" not in held
        assert first_break(audit.chain(study)) is None


def test_anonymising_a_former_supervisor_spares_what_the_successor_gave(cast):
    former = cast.supervisor("1")
    give(cast, "1", former)
    end_membership(actor=cast.coordinator, membership=former.memberships.get())
    successor = cast.join(person("Successor"), Role.SUPERVISOR, cast.laboratory("1"))
    give(cast, "1", successor, recipient="Successor", telephone="+49 40 1111111")
    administrator = create_administrator(email="it@example.org", name="IT", password=PASSWORD)
    anonymise(actor=administrator, person=former)
    assert cast.laboratory("1").recipient == "Successor"
    assert "Quill" not in str(list(cast.study.events.values_list("secrets")))
