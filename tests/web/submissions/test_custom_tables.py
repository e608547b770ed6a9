"""A laboratory's own table, with its sample codes down and the measurands across."""

import pytest

from tests.web.factories import make_study
from tests.web.submissions.lab import DESIGNS, Lab

TOXINS = ("Deoxynivalenol", "Zearalenone", "Ochratoxin A")
CHOSEN = {f"column-{n}": f"value:{name}" for n, name in enumerate(TOXINS, 1)}


@pytest.fixture
def cast():
    return make_study(measurands=TOXINS, **DESIGNS["coded"])


def table(lab, header):
    """Return the file, and the results that it means by measurand, level and replicate."""
    rows, meant = [header], {}
    for n, sample in enumerate(lab.laboratory.samples.order_by("code")):
        values = [f"{100 * (3 - k) + 7 * n * n}.{n + k}" for k in range(header.count(","))]
        rows.append(",".join([sample.code, *values]))
        for name, value in zip(TOXINS, values, strict=False):
            meant[name, sample.level.name, sample.replicate] = value
    return "\n".join(rows), meant


def submitted(lab):
    lab.submit()
    results = lab.laboratory.submissions.last().results.all()
    return {(r.measurand.name, r.level.name, r.replicate): str(r.value) for r in results}


@pytest.mark.parametrize("first", ["Sample code", "Campione", ""])
def test_the_studys_own_names_need_no_help(cast, first):
    lab = Lab(cast)
    content, meant = table(lab, f"{first},Deoxynivalenol (%),zearalenone,Ochratoxin A")
    shown = lab.upload(content)
    assert (shown.context["problems"], shown.context["warnings"]) == ([], [])
    assert "holds <strong>12 results</strong>, and the study asks for 12" in shown.text
    lab.confirm(shown)
    assert submitted(lab) == meant


def test_one_measurand_of_several_is_known_by_its_heading(cast):
    lab = Lab(cast)
    shown = lab.upload(table(lab, "Sample code,Zearalenone")[0])
    assert (shown.context["problems"], shown.context["count"]) == ([], 4)


def test_other_names_are_asked_about_once_and_remembered_for_that_laboratory(cast):
    lab, other = Lab(cast), Lab(cast, "2")
    content, meant = table(lab, "Campione,DON,ZEA,OTA")
    asked = lab.upload(content)
    assert "choose “Results of Deoxynivalenol” for column B" in asked.context["problems"][0]
    assert [each.asked for each in asked.context["columns"]] == [False, True, True, True]
    assert '<a href="#column-1">' in asked.text and 'value="value:Ochratoxin A"' in asked.text
    lab.confirm(lab.client.get(asked.wsgi_request.path, CHOSEN))

    rows = [line.split(",") for line in content.replace("ZEA", "zea", 1).splitlines()]
    again = lab.upload("\n".join(",".join([*row[:0:-1], row[0]]) for row in rows))
    assert "as you chose for an earlier file" in again.text
    assert "column A (“OTA”) for Ochratoxin A" in again.text
    lab.confirm(again)
    assert submitted(lab) == meant
    assert other.upload(table(other, "Campione,DON,ZEA,OTA")[0]).context["problems"]


def test_a_choice_is_remembered_only_when_it_is_confirmed_and_can_be_changed(cast):
    lab = Lab(cast)
    content, _ = table(lab, "Campione,DON,ZEA,OTA")
    lab.client.get(lab.upload(content).wsgi_request.path, CHOSEN)
    assert not lab.laboratory.column_choices.exists()
    for chosen in (CHOSEN, CHOSEN | {"column-3": "ignored"}):
        lab.confirm(lab.client.get(lab.upload(content).wsgi_request.path, chosen))
    assert lab.upload(content).context["count"] == 8


def test_a_column_left_unnamed_is_not_dropped(cast):
    lab = Lab(cast)
    asked = lab.upload(table(lab, "Sample code,Deoxynivalenol,ZEA")[0])
    assert "which measurand is in column C (“ZEA”)" in asked.context["problems"][0]


def test_one_measurand_chosen_for_two_columns_is_pointed_out(cast):
    lab = Lab(cast)
    page = lab.upload(table(lab, "Campione,DON,ZEA,OTA")[0]).wsgi_request.path
    shown = lab.client.get(
        page, CHOSEN | {"column-2": "value:Deoxynivalenol", "column-3": "ignored"}
    )
    assert (
        "B (“DON”) and C (“ZEA”) are all taken for Deoxynivalenol" in shown.context["warnings"][-1]
    )
