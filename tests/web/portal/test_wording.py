"""The text of pages that are empty or not yet available, and the terms that they explain."""

import re
from pathlib import Path

from django.db import transaction

from portal.glossary import TERMS
from studies import audit
from studies.states import lock
from tests.web.factories import signed_in

TEMPLATES = Path(__file__).parents[3] / "templates"
ROW = [{"level": "1", "replicate": "1", "value": "1.0"}]


def test_the_glossary_holds_the_terms_that_pages_use_and_no_others():
    source = "".join(path.read_text() for path in TEMPLATES.rglob("*.html"))
    chosen_by_a_view = {"s_I"}
    assert set(re.findall(r'{% term "([^"]+)"', source)) | chosen_by_a_view == set(TERMS)


def test_closing_is_offered_once_there_is_something_to_analyse(cast):
    client = signed_in(cast.coordinator)
    page = client.get(cast.url("collection/")).text
    assert "No laboratory has submitted" in page and "Close collection" not in page
    assert "figures will change" not in client.get(cast.url("analysis/"), follow=True).text
    cast.report("1", ROW)
    assert "Close collection" in client.get(cast.url("collection/")).text


def test_a_laboratory_sees_no_deadline_after_collection_has_closed(cast):
    client = signed_in(cast.supervisor("1"))
    cast.report("1", ROW)
    assert "Deadline:" in client.get(cast.url("results/1/")).text
    signed_in(cast.coordinator).post(cast.url("collection/close/"))
    page = client.get(cast.url("results/1/")).text
    assert "Collection has closed" in page and "Deadline:" not in page


def test_a_laboratorys_pages_lie_under_the_coordinators_collection_tab(cast):
    page = signed_in(cast.coordinator).get(cast.url("results/1/")).text
    assert re.findall(r'aria-current="page">([^<]+)', page) == ["Collection"]


def test_a_refusal_lists_the_roles_that_may_enter(cast):
    page = signed_in(cast.supervisor("1")).get(cast.url("analysis/"))
    assert page.status_code == 403 and "statistician, coordinator or panel." in page.text


def test_the_trail_writes_a_day_as_other_pages_do(cast):
    with transaction.atomic():
        audit.record(
            lock(cast.study), None, "samples.received", after={"received_on": "2027-03-05"}
        )
    newest = signed_in(cast.coordinator).get(cast.url("audit/")).context["entries"][0]
    assert newest.changes == [("Arrived on", None, "5 Mar 2027")]
