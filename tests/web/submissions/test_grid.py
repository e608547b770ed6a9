"""The one grid: what it asks for, what it saves, and what it keeps apart."""

import json
from urllib.parse import urlencode

import pytest

from analysis.laboratory_record import shown
from submissions.actions.submitting import submit_entries
from submissions.current_results import result_table
from submissions.models import Result
from submissions.placement import TypedResult, UnusableEntries
from tests.web.factories import make_study
from tests.web.submissions.lab import Inputs, Lab, fill
from tests.web.submissions.toxins import TOXINS, codes_of, do_not_seek, toxin_study


def table(lab, header, *ends):
    rows = (
        f"{code},{100 + 7 * n * n}.5,{40 - n}.1{ends[n % len(ends)]}"
        for n, code in enumerate(reversed(codes_of(lab.laboratory)))
    )
    return "\n".join([header, *rows])


def test_what_is_not_asked_has_no_field_and_needs_no_reason():
    cast = toxin_study(coded_replicates=False)
    do_not_seek(cast, "Zearalenone", "Wheat")
    lab = Lab(cast, "2")
    page = lab.get("enter/").text
    assert (page.count("<table"), page.count(">not asked<")) == (1, 4)
    lab.type("1.1", "1.2", "2.1", "2.2", "3.1", "3.2")
    receipt = lab.submit().text
    assert (receipt.count("<table"), receipt.count(">not asked<")) == (1, 2)
    assert sorted(Result.objects.values_list("measurand__name", "level__name", "text")) == [
        ("Deoxynivalenol", "Maize", "1.1"),
        ("Deoxynivalenol", "Maize", "1.2"),
        ("Deoxynivalenol", "Wheat", "3.1"),
        ("Deoxynivalenol", "Wheat", "3.2"),
        ("Zearalenone", "Maize", "2.1"),
        ("Zearalenone", "Maize", "2.2"),
    ]


@pytest.mark.parametrize(
    ("ends", "warnings"), [([","], 0), ([",-", ",n/a"], 0), ([",1.5", ","], 1)]
)
def test_a_file_may_have_a_column_that_is_not_asked(ends, warnings):
    lab = Lab(toxin_study(), "2")
    page = lab.upload(table(lab, f"Sample code,{','.join(TOXINS)}", *ends))
    assert (page.context["problems"], page.context["count"]) == ([], 8)
    assert ["Ochratoxin A is not asked" in text for text in page.context["warnings"]] == [
        True
    ] * warnings
    lab.confirm(page)
    assert list(lab.entered().values())[:2] == ["163.5", "37.1"]


@pytest.mark.parametrize(
    ("code", "end", "count"), [("1", ",n.d.", 12), ("2", ",", 8), ("2", ",-", 8)]
)
def test_the_coordinator_uploads_a_mailed_sheet_with_other_names(code, end, count):
    cast = toxin_study()
    lab = Lab(cast, code, user=cast.coordinator)
    asked = lab.upload(table(lab, "Campione,DON,ZEA,OTA", end))
    chosen = {
        control.name: f"value:{TOXINS[control.column.index - 1]}"
        for control in asked.context["columns"]
        if control.asked
    }
    lab.confirm(lab.client.get(asked.wsgi_request.path, chosen))
    assert list(lab.entered().values())[:2] == ["163.5", "37.1"]
    receipt = lab.submit().text
    assert Result.objects.count() == count
    assert "Maize" in lab.get("enter/").text and "Maize" not in receipt


def test_the_template_has_the_measurands_across():
    lab = Lab(toxin_study(), "2")
    book = lab.template()
    assert [[cell.value for cell in book["Results"][row]] for row in (5, 6)] == [
        ["Sample code", *(f"{name} (µg/kg)" for name in TOXINS)],
        [codes_of(lab.laboratory)[0], None, None, "not asked"],
    ]
    values = ["910.0", "n.d.", "120.5", "<LOQ", "870.2", "n.d.", "131.0", "<5"]
    page = lab.upload(fill(book, values), "filled.xlsx")
    assert (page.context["problems"], page.context["warnings"]) == ([], [])
    lab.confirm(page)
    assert list(lab.entered().values()) == values


def test_entries_that_nobody_previews_are_refused_if_they_are_not_asked():
    lab = Lab(toxin_study(), "2")
    code = codes_of(lab.laboratory)[0]

    def submit(text):
        entries = [
            TypedResult(code=code, measurand="Zearalenone", text="1.0"),
            TypedResult(code=code, measurand="Ochratoxin A", text=text),
        ]
        why = {"why-missing": "Spilt."}
        submit_entries(actor=lab.user, laboratory=lab.laboratory, entries=entries, details=why)

    with pytest.raises(UnusableEntries, match="Entry 2: Ochratoxin A is not asked"):
        submit("n.d.")
    submit("")
    assert not Result.objects.filter(measurand__name="Ochratoxin A").exists()


def test_not_detected_is_never_shown_as_below_a_limit(cast):
    lab = Lab(cast)
    lab.type("n.d.", "<LOQ", "<0.5", "1.00")
    receipt = lab.submit().text
    assert all(f">{text}<" in receipt for text in ("not detected", "&lt;LOQ", "&lt;0.5"))
    assert [shown(each) for each in Result.objects.order_by("pk")][:3] == ["n.d.", "<limit", "<0.5"]
    assert result_table(cast.study.measurands.get()).qualifier[:2] == ("undetected", "below")
    lab.type("<LOQ")
    changes = lab.submit("A trace was seen.").context["differences"]
    assert [each[1:3] for each in changes] == [("not detected", "<LOQ")]


def test_an_earlier_releases_not_detected_is_carried_over_as_it_was_stored(cast):
    lab = Lab(cast)
    lab.type("n.d.", "1.10", "2.10", "2.20")
    lab.submit()
    Result.objects.filter(text="n.d.").update(qualifier="below")
    lab.type(None, "1.20")
    assert len(lab.submit("A slip.").context["differences"]) == 1
    assert lab.results("text", "qualifier")["1", "", "1"] == ("n.d.", "below")


def test_a_version_keeps_the_warnings_that_stood_but_no_name(cast):
    lab = Lab(cast)
    lab.type("1.1", "1.20", "2.10", "2.20")
    lab.describe(comments=f"Ask {lab.user.name}.")
    page = lab.get("check/")
    assert "Take out “Secret Supervisor 1”" in page.text
    lab.post("check/", {"seal": page.context["draft"].seal, "despite_remarks": "on"})
    assert lab.laboratory.submissions.get().overridden_warnings == [
        {
            "kind": "entry.few_decimals",
            "where": f"Level 1, sample {lab.code('1')}, result 1",
            "text": "Give 2 decimals if you can, even if the last is a zero.",
        }
    ]


def autosave(lab, stamp, name, before, text):
    data = {name: text, "seen": json.dumps({name: before}), "stamp": stamp}
    answer = lab.post("save/", data)
    return answer.json(), len(urlencode(data)) + len(answer.content)


def test_saving_one_cell_costs_as_many_bytes_with_150_measurands_as_with_3():
    costs = []
    for count in (3, 150):
        names = [f"Pesticide {n}" for n in range(count)]
        lab = Lab(make_study(f"s{count}", "1", "12345", names, coded_replicates=True))
        form = lab.form(*["1.00"] * 10 * count)
        assert lab.post("enter/", form).wsgi_request.path.endswith("/details/")  # without scripts
        assert list(lab.entered().values()) == ["1.00"] * 10 * count
        name, stamp = next(iter(form)), lab.get("enter/").context["state"]["stamp"]
        answer, cost = autosave(lab, stamp, name, "1.00", "1.O")
        assert answer["fields"] == {name: "1.O"} and answer["remarks"][name][0] == "error"
        assert autosave(lab, answer["stamp"], name, "1.O", "1.01")[0]["remarks"][name] is None
        costs.append(cost)
    assert costs[0] == costs[1] < 1000


def test_a_window_that_has_missed_a_change_is_told_everything(cast):
    lab = Lab(cast)
    page = lab.get("enter/")
    first, second, *_ = (cell["name"] for cell in Inputs(page).cells.values())
    stamp = page.context["state"]["stamp"]
    autosave(lab, stamp, first, "", "x")
    for text in ("", "1.20"):
        answer, _ = autosave(lab, stamp, second, "", text)
        assert answer["fields"][first] == "x" and answer["remarks"][first][0] == "error"
