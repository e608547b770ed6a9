"""A laboratory is warned if its remarks hold a name that would unblind it."""

import pytest

from submissions.models import Query
from tests.web.factories import signed_in
from tests.web.submissions.lab import Inputs, Lab


@pytest.fixture
def lab(cast):
    for code, name in (("1", "Quillfeather Labs"), ("2", "Thornbury Assay")):
        cast.study.laboratories.filter(code=code).update(name=name)
    lab = Lab(cast)
    lab.type("1.10", "1.20", "2.10", "")
    lab.describe(operators="Odile Marchand", why_missing="Spilt.")
    return lab


@pytest.mark.parametrize(
    ("field", "text", "name"),
    [
        ("comments", "At Quillfeather we found step 3 unclear.", "Quillfeather"),
        ("irregularities", "Odile was called away.", "Odile"),
        ("why-missing", "Secret Supervisor 1 dropped it.", "Secret Supervisor 1"),
    ],
)
def test_a_remark_with_an_own_name_is_submitted_only_on_insisting(lab, field, text, name):
    lab.describe(**{field: text})
    page = lab.get("check/")
    ((said, [(_, link)]),) = page.context["named"]
    assert said.startswith(f"Take out “{name}”.") and link.endswith(f"details/#{field}")
    assert "submit them as they are" not in page.text
    assert "or tick this box" in lab.submit().text and not lab.laboratory.submissions.exists()
    lab.post("check/", {"seal": Inputs(page).value("seal"), "despite_remarks": "on"})
    lab.type("1.11")
    assert "Receipt for version 2" in lab.submit("A slip.").text  # It is not asked again.


def test_nothing_is_said_of_private_details_or_of_another_laboratorys_name(lab):
    lab.describe(comments="Is Thornbury Assay in this study?", equipment="Quillfeather's oven")
    page = lab.get("check/")
    assert page.context["cautions"] == page.context["named"] == []


def test_a_reason_with_an_own_name_is_submitted_only_on_insisting(lab):
    lab.submit()
    lab.type("1.11")
    page = lab.submit("Odile Marchand misread it.")
    assert "Take out “Odile Marchand”" in page.text and lab.laboratory.submissions.count() == 1
    again = {"seal": Inputs(page).value("seal"), "reason": "Odile Marchand misread it."}
    assert 'name="despite_names"' in page.text
    lab.post("check/", again | {"despite_names": "on"})
    assert lab.laboratory.submissions.count() == 2


def test_an_answer_with_an_own_name_is_held_back_and_tells_the_statistician_nothing(cast, lab):
    lab.submit()
    statistician = signed_in(cast.statistician)
    question = {"laboratory": "1", "measurand": "Content", "level": "2", "text": "Please check."}
    statistician.post(cast.url("queries/new/"), question)
    address, answer = cast.url(f"queries/{Query.objects.get().pk}/"), "Checked at Quillfeather."
    assert statistician.post(address, {"answer": answer}).status_code == 404
    page = lab.client.post(address, {"answer": answer}).text
    assert "Take out “Quillfeather”" in page and 'name="despite_names"' in page
    assert Query.objects.get().is_open
    lab.client.post(address, {"answer": answer, "despite_names": "on"})
    assert Query.objects.get().answer == answer
