from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.exceptions import Refused
from studies.actions.archiving import set_archived
from studies.models import Sample
from submissions.actions.submitting import submit_entries
from submissions.models import Result
from submissions.placement import TypedResult, UnusableEntries
from tests.web.factories import make_study, run_jobs
from tests.web.submissions.lab import DESIGNS, Inputs, Lab, close

EVERYTHING = ("text", "value", "qualifier", "note", "measured_on", "readings")


@pytest.fixture
def lab(cast):
    return Lab(cast)


@pytest.fixture
def submitted(lab):
    lab.type("1.10", "1.20", "2.10", "2.20")
    lab.submit()
    return lab


def test_entries_are_stored_as_typed_and_as_understood(lab, mailing, mailoutbox):
    lab.type("4,40", "<0,05", "n.d.", "")
    assert "say why it is missing" in lab.get("check/").text
    assert lab.post("check/", {"seal": lab.get("check/").context["draft"].seal}).status_code == 200
    assert not lab.laboratory.submissions.exists()
    lab.describe(why_missing="The flask broke.", operators="A. Operator")
    receipt = lab.submit()
    assert lab.results("text", "value", "qualifier", "note") == {
        ("1", "", "1"): ("4,40", Decimal("4.40"), "measured", ""),
        ("1", "", "2"): ("<0,05", Decimal("0.05"), "below", ""),
        ("2", "", "1"): ("n.d.", None, "undetected", ""),
        ("2", "", "2"): ("", None, "missing", "The flask broke."),
    }
    assert "Submitted by the laboratory" in receipt.text and ">4.40<" in receipt.text
    run_jobs()
    (mail,) = mailoutbox
    assert mail.to == [lab.user.email]
    assert f"Level 1, sample {lab.code('1')}\n  Content: 4.40 %; <0.05 %\n" in mail.body


def test_unreadable_entries_are_all_named_and_kept(lab):
    page = lab.type("4.4O", "4.41 mg/kg", "1.2.3", "2.20 %")
    assert [error.where[-8:] for error in page.context["errors"]] == [
        "result 1",
        "result 2",
        "result 1",
    ]
    assert "wanted in %" in page.text
    assert next(iter(Inputs(lab.get("enter/")).cells.values()))["value"] == "4.4O"


def test_an_ambiguous_comma_waits_for_the_decimal_mark(lab):
    assert "could be 1234" in lab.type("1,234", "1,235", "2,234", "2,235").text
    lab.post("enter/", lab.form() | {"decimal": "comma"})
    lab.submit()
    assert lab.results()["1", "", "1"] == "1.234"


def test_two_windows_merge_and_never_overwrite_unawares(lab):
    first, second = lab.form("1.10"), lab.form("1.19", "1.20")
    lab.post("enter/", first)
    page = lab.post("enter/", second)
    assert "Another window saved “1.10”" in page.text
    assert list(lab.form().values())[:2] == ["1.10", "1.20"]
    lab.post("enter/", second | {"seen": Inputs(page).value("seen")})
    assert list(lab.form().values())[:2] == ["1.19", "1.20"]


def test_what_was_checked_is_what_is_submitted(lab):
    lab.type("1.10", "1.20", "2.10", "2.20")
    stale = Inputs(lab.get("check/")).value("seal")
    lab.type("9.99")
    page = lab.post("check/", {"seal": stale})
    assert "changed in another window" in page.text and "9.99" in page.text
    assert not lab.laboratory.submissions.exists()
    for _ in range(2):  # a double click
        assert (
            "Receipt for version 1" in lab.post("check/", {"seal": Inputs(page).value("seal")}).text
        )
    assert lab.laboratory.submissions.count() == 1


def test_a_correction_needs_a_reason_and_carries_the_rest_over_unchanged(cast, lab):
    rows = [("1", "1"), ("1", "2"), ("1", "3"), ("2", "1")]
    first = cast.report(
        "1",
        [{"level": level, "replicate": n, "value": "1234"} for level, n in rows],
        comments="a\r\nb ",
    )
    for day, result in enumerate(first.results.all(), 1):  # as a German file would give them
        odd = {"text": "1.234", "note": " two\nlines", "measured_on": date(2020, 1, day)}
        Result.objects.filter(pk=result.pk).update(**odd)
    before = lab.results(*EVERYTHING)
    lab.type(None, "1243")
    lab.describe()
    assert "Say why" in lab.submit().text
    receipt = lab.submit("Two digits exchanged.")
    after = lab.results(*EVERYTHING)
    assert after.pop(("1", "", "2")) == ("1243", 1243, *before.pop(("1", "", "2"))[2:])
    assert after == before and lab.laboratory.submissions.last().comments == "a\r\nb "
    assert [each[1:3] for each in receipt.context["differences"]] == [("1234", "1243")]
    assert "has been replaced" in lab.get("versions/1/").text


def test_taking_a_result_away_needs_its_own_reason(submitted):
    submitted.type("")
    assert "say why it is missing" in submitted.get("check/").text
    submitted.post("discard/", {})
    assert "Receipt for version 1" in submitted.get("check/").text


@pytest.mark.parametrize(("design", "label"), [("uniform", "3"), ("coded", "{}.2")])
def test_an_extra_result_needs_an_explanation(design, label):
    lab = Lab(make_study(levels="1", **DESIGNS[design]))
    lab.post("enter/", lab.form("1.10", "1.20") | {"extra": "1"})
    lab.type(*[None] * (2 if design == "uniform" else 1), "1.30")
    assert "Say why it is extra" in lab.get("check/").text
    lab.describe(why_extra="The burette leaked; all are valid.")
    lab.submit()
    place = ("1", "", label.format(lab.laboratory.samples.first().replicate))
    assert lab.results("text", "note")[place] == ("1.30", "The burette leaked; all are valid.")
    assert len(lab.results()) == 3


def test_an_old_page_that_adds_a_column_takes_none_away():
    lab = Lab(make_study(levels="1"))
    old_page = lab.form("1.10", "1.20") | {"extra": "1"}
    lab.post("enter/", old_page)
    lab.post("enter/", lab.form(None, None, "1.30") | {"extra": "2"})
    lab.type(None, None, None, "1.40")
    lab.post("enter/", old_page)
    lab.describe(why_extra="All are valid.")
    lab.submit()
    assert sorted(lab.results().values()) == ["1.10", "1.20", "1.30", "1.40"]


def test_an_archived_study_keeps_its_drafts():
    lab = Lab(make_study(levels="1"))
    lab.type("1.10", "1.20")
    set_archived(actor=lab.cast.coordinator, study=lab.cast.study, archived=True)
    assert "archived" in lab.post("discard/", {}).text
    assert sorted(lab.cast.laboratory("1").draft.fields.values()) == ["1.10", "1.20"]


def test_dates_operators_and_raw_readings_go_with_the_version():
    lab = Lab(make_study(levels="1", **DESIGNS["staggered"]))
    lab.type("1.10", "1.20", "1.30")
    repeats, later = (field["name"] for field in lab.get("details/").context["dates"])
    lab.describe(**{repeats: "2020-03-02", later: "2020-03-03"}, operator_change="C by another.")
    lab.post("details/", {"file": SimpleUploadedFile("sheet.html", b"<p>12.3"), "attach": "yes"})
    lab.submit()
    days = {place[2]: day.day for place, (day,) in lab.results("measured_on").items()}
    assert days == {"A": 2, "B": 2, "C": 3}
    version = lab.laboratory.submissions.get()
    file = lab.get(f"files/{version.attachments.get().pk}/")
    assert file.getvalue() == b"<p>12.3" and file["Content-Disposition"].startswith("attachment")
    assert "stays with them" in lab.post("details/", {"remove": version.attachments.get().pk}).text
    assert version.operator_change == "C by another."


def test_after_closing_a_correction_needs_leave_and_what_was_typed_stays_on_the_page(
    cast, submitted
):
    form = submitted.form("7.77")
    close(cast)
    page = submitted.post("enter/", form)
    assert "Collection has closed" in page.text and 'value="7.77"' in page.text
    assert submitted.post("save/", form).status_code == 409
    cast.study.laboratories.update(reopened=True)
    submitted.type("7.77")
    submitted.submit("A slip.")
    assert submitted.results()["1", "", "1"] == "7.77"
    assert "Collection has closed" in submitted.get("enter/").text


@pytest.mark.parametrize("design", DESIGNS)
def test_coordinator_corrects_an_imported_laboratory_and_the_record_says_so(design):
    cast = make_study(levels="1", **DESIGNS[design])
    Sample.objects.all().delete()
    type(cast.study).objects.update(deadline=None)
    places = {
        "split": [("a", ""), ("b", "")],
        "staggered": [("", "A"), ("", "B"), ("", "C")],
        "uniform": [("", "x"), ("", "y"), ("", "z")],
        "coded": [("", "1"), ("", "2")],
    }.get(design, [("Mon", "1"), ("Mon", "2"), ("Tue", "1")])
    rows = [{"level": "1", "sample": s, "replicate": r, "value": "5.0"} for s, r in places]
    cast.report("1", rows, source="import")
    close(cast)
    lab = Lab(cast, user=cast.coordinator)
    assert "Imported by the coordinator" in lab.get().text
    lab.type("5.5")
    assert "coordinator on the laboratory&#x27;s behalf" in lab.submit("From paper.").text
    assert lab.results() == {("1", *p): "5.5" if p == places[0] else "5.0" for p in places}


def test_entries_are_submitted_directly_under_the_same_rules(cast, lab):
    def submit(*entries, **rest):
        return submit_entries(actor=lab.user, laboratory=lab.laboratory, entries=entries, **rest)

    lab.type("8.88")
    three = [TypedResult(level="1", text="1,10"), TypedResult(level="1", text="1,20")]
    three.append(TypedResult(code=lab.code("2").lower(), text="2,10", measured_on=date(2020, 3, 2)))
    with pytest.raises(UnusableEntries, match="result 2: Enter it, or say why"):
        submit(*three)
    with pytest.raises(UnusableEntries) as refusal:
        submit(TypedResult(level="9", text="1"), TypedResult(code="KKK-KKK", text="1"))
    assert [problem[:8] for problem in refusal.value.problems] == ["Entry 1:", "Entry 2:"]
    submit(*three, details={"why-missing": "Spilt."})
    assert lab.results("value", "measured_on")["2", "", "1"] == (Decimal("2.10"), date(2020, 3, 2))
    with pytest.raises(Refused, match="Nothing differs"):
        submit(*three, reason="Sent twice.")
    submit(TypedResult(level="2", replicate="2", text="2.20"), reason="Measured at last.")
    assert sorted(lab.results("text", "note").values())[2:] == [("2,10", ""), ("2.20", "")]
    assert next(iter(lab.form().values())) == "8.88"
