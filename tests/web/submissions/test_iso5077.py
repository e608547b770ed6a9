from decimal import Decimal

import pytest

from portal.demo.shrinkage import add_shrinkage
from studies.methods.iso5077 import average_change, change
from studies.models import Study
from submissions.current_results import current_submissions
from tests.web.factories import make_study, run_jobs
from tests.web.submissions.lab import DESIGNS, Lab, fill

# Test 1 has three specimens, and test 2 has two.
READINGS = ["500", "488", "500", "489,5", "350", "342", "500", "503", "500", "504", "", ""]


@pytest.fixture
def lab():
    plan = {"built_in": "iso5077", "built_in_settings": {"procedure": "4N, dried flat"}}
    return Lab(make_study(levels="1", measurands=["Length"], **DESIGNS["determinations"], **plan))


@pytest.mark.parametrize(
    ("treated", "stated"),
    [
        (["293"], "−2.5"),  # −2.33
        (["293.4"], "−2.0"),  # −2.2
        (["299.5"], "0.0"),
        (["302"], "+0.5"),
        (["296", "296", "292.25"], "−2.0"),  # −1.75 exactly, though its parts never end
        (["296", "296", "287.75"], "−2.0"),  # −2.25
    ],
)
def test_the_average_is_stated_to_half_a_per_cent_with_its_sign(treated, stated):
    assert average_change([change(Decimal(300), Decimal(each)) for each in treated]) == stated


@pytest.mark.parametrize("way", ["grid", "template"])
def test_readings_are_kept_and_the_change_is_stored_unrounded(lab, way):
    if way == "grid":
        lab.type(*READINGS)
    else:
        lab.confirm(lab.upload(fill(lab.template(), READINGS), "filled.xlsx"))
    lab.describe(why_missing="Too little fabric.")
    lab.submit()
    results = lab.results("value", "readings")
    assert results["1", "1", "2"] == (Decimal("-2.1"), {"original": "500", "treated": "489,5"})
    assert float(results["1", "1", "3"][0]) == pytest.approx(-16 / 7, rel=1e-14)
    assert results["1", "2", "3"] == (None, None)
    report = lab.get("versions/1/test-report/")
    rows = [(row["count"], row["averages"][0][0]) for row in report.context["rows"]]
    assert rows == [(3, "−2.5"), (2, "+0.5")]  # −2.262 and +0.7
    assert "ISO 5077:2007" in report.text and "4N, dried flat" in report.text


def test_readings_that_give_no_change_are_named(lab):
    errors = lab.type("0", "488", "500", "", "<5", "4", "50 cm", "488 mm").context["errors"]
    said = ["greater than zero", "plain number", "plain number", "different units"]
    assert all(part in error.text for part, error in zip(said, errors, strict=True))


def test_a_slip_in_one_reading_is_not_blamed_on_the_other(lab):
    (error,) = lab.type("500", "-4").context["errors"]
    assert error.field.startswith("vtreated-")
    lab.type("500", "48,1")  # A change of −90 %, from a reading that is ten times too small
    page = lab.get("enter/").text
    assert "These readings give a result outside" in page and "too large" not in page


def test_the_demo_study_is_made_through_the_same_actions(settings):
    settings.DEMO_PASSWORD = "ringtrial-demo"
    add_shrinkage()
    counts = [each.results.count() for each in current_submissions(Study.objects.get())]
    assert counts == [3 * 2 * 2 * 3] * 9


def test_the_mailed_receipt_gives_the_change_with_its_unit(lab, mailing, mailoutbox):
    lab.type(*READINGS)
    lab.describe(why_missing="Too little fabric.")
    lab.submit()
    run_jobs()
    assert "specimen 1: −2.40 % (original 500, treated 488)" in mailoutbox[-1].body
