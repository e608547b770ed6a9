"""Blocks pasted into the grid. In the tables here, | is a tab and {0} the first sample's code."""

import pytest

from studies.sample_codes import draw_code
from tests.web.factories import make_study
from tests.web.submissions.lab import DESIGNS, Inputs, Lab
from tests.web.submissions.toxins import TOXINS, codes_of, toxin_study

DON, ZEA, OTA = TOXINS


@pytest.fixture
def lab():
    return Lab(toxin_study())


def paste(lab, table, at=0, **answers):
    """Return the outcome, and the text that each cell would get, in the grid's reading order."""
    names = [cell["name"] for cell in Inputs(lab.get("enter/")).cells.values()]
    codes = codes_of(lab.laboratory)
    bare = codes[0].replace("-", "").lower()
    block = table.format(*codes, bare=bare, foreign=draw_code()).replace("|", "\t")
    ids = dict(lab.cast.study.measurands.values_list("name", "pk"))
    chosen = [ids.get(answer, answer) for answer in answers.values()]
    data = {"block": block, "at": names[at], "heading": list(answers), "answer": chosen}
    outcome = lab.post("paste/", data).context["paste"]
    return outcome, " ".join(outcome.changes.get(name, ".") for name in names)


@pytest.mark.parametrize(
    "table",
    [
        "Sample code|Ochratoxin A|zearalenone (ug/kg)|DEOXYNIVALENOL\n{2}|9|8|7\n\n{bare}|3|n.d.|1\n",
        '|Deoxynivalenol|"Zearalenone\n(µg/kg)"|Ochratoxin A|Remarks\r\n{2}|7|8|9|\r\n{0}|1|n.d.|3|',
        "|{2}|{0}\nZearalenone|8|n.d.\nOchratoxin A [µg/kg]|9|3\nDeoxynivalenol|7|1",
        "Zearalenone|Campione|Deoxynivalenol|Ochratoxin A\nµg/kg||µg/kg|\n8|{2}|7|9\nn.d.|{0}|1|3",
        "Code|Analyte|Result\n{0}|Deoxynivalenol|1\n{0}|Zearalenone|n.d.\n{0}|Ochratoxin A|3\n"
        "{2}|Ochratoxin A|9\n{2}|Zearalenone|8\n{2}|Deoxynivalenol|7",
    ],
)
def test_codes_and_names_are_matched_in_any_order_wherever_the_block_is_pasted(lab, table):
    outcome, cells = paste(lab, table, at=10)
    assert (outcome.problems, outcome.cautions) == ([], [])
    assert cells == "1 n.d. 3 . . . 7 8 9 . . ."
    assert (len(outcome.samples), {each.name for each in outcome.measurands}) == (2, set(TOXINS))


@pytest.mark.parametrize(
    ("table", "at", "cells"),
    [
        ("{3}|7|8|9\n{0}|1|2|3", 4, "1 2 3 . . . . . . 7 8 9"),
        ("{3}|8\n{0}|2", 4, ". 2 . . . . . . . . 8 ."),
        ("{3}|{0}\n7|1\n8|2", 0, "1 2 . . . . . . . 7 8 ."),
        ("Ochratoxin A|Deoxynivalenol\n6|4\n|\n12|10", 3, ". . . 4 . 6 . . . 10 . 12"),
    ],
)
def test_what_has_no_labels_goes_in_the_order_of_the_grid_and_says_so(lab, table, at, cells):
    outcome, found = paste(lab, table, at)
    assert found == cells and "order of the grid" in outcome.cautions[0]


@pytest.mark.parametrize("table", ["n.d.|<LOQ\n1.O|4", "12\nlost\n13", "1e3|n/a"])
def test_a_block_of_results_alone_is_left_to_the_page(lab, table):
    assert paste(lab, table)[0].is_bare


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("{0}|1\n{foreign}|2", "is not one of this laboratory's samples"),
        ("Code|Zearalenone\nKKK-KK|1\n{1}|2", "Row 2: “KKK-KK” is not a sample code"),
        ("S1|1\nS2|2", "Row 1: “S1” is not a sample code"),
        ("{0}|1\n|2", "Row 2: there is no sample code"),
        ("Code|Zearalenone\n{0}|1\n{1}|2\n{bare}|3", "Row 2 and row 4: the sample"),
        ("|{0}|{0}\nZearalenone|1|2", "Column 2 and column 3: the sample"),
        ("Code|Zearalenone|zearalenone\n{0}|1|2", "Zearalenone is in the pasted table more often"),
        ("Code|Zearalenone (mg/kg)\n{0}|1", "in mg/kg, but the study wants µg/kg"),
        ("Code|Zearalenone|\n{0}|1|2", "Column 3 names no measurand"),
        ("{0}|1|2|3|4", "more results for each sample than fit"),
        ("Zearalenone\n1\n2\n3\n4\n5", "does not fit the rows"),
        ("Code|Analyte|Result\n{0}|Zearalenone|1\n{0}|DON|2", "Row 3: there is no measurand “DON”"),
    ],
)
def test_a_doubtful_label_stops_the_whole_paste(lab, table, said):
    outcome, _ = paste(lab, table)
    assert not outcome.changes and said in " ".join(outcome.problems)


def test_unknown_headings_are_asked_about(lab):
    table = "Campione|ZEA|Deoxynivalenol|Peso\n{1}|5|4|25.0"
    outcome, _ = paste(lab, table, ZEA=ZEA)
    assert not outcome.changes and list(outcome.questions) == ["ZEA", "Peso"]
    assert paste(lab, table, ZEA=ZEA, Peso="leave-out")[1] == ". . . 4 5 . . . . . . ."


def test_a_value_that_is_not_asked_is_named_and_an_empty_cell_keeps_an_entry(lab):
    lab = Lab(lab.cast, "2")
    lab.type("0.5", "0.6")
    outcome, cells = paste(lab, "Code|Ochratoxin A|Zearalenone|Deoxynivalenol\n{0}|3||1")
    assert cells == "1 . . . . . . ." and (outcome.replaced, outcome.kept) == (1, 1)
    assert outcome.cautions[0].startswith("Ochratoxin A is not asked of this laboratory.")
    assert paste(lab, "Code|Ochratoxin A|Zearalenone\n{0}||2\n{1}|-|4")[0].is_certain


@pytest.mark.parametrize(
    ("design", "table", "cells"),
    [
        ("uniform", "Level|Nd|Na|Nd|Na\n1|3|1|4|2", "1 2 3 4"),
        ("uniform", "Sample|Nd||Na|\n|Result 2|Result 1|R1|Rep 2\nLevel 1|4|3|1|2", "1 2 3 4"),
        ("uniform", "Code|Na 2|Na 1|Nd, result 2\n{0}|2|1|4", "1 2 . 4"),
        ("uniform", "Code|Nd|Na\n{0}|3|1\n{0}|nd|2", "1 2 3 nd"),
        ("split", "Code|Nd|Na\n{1}|4|3\n{0}|2|1", "1 2 3 4"),
        ("staggered", "Code|Na C|Na A|Nd b\n{0}|3|1|5", "1 . 3 . 5 ."),
        ("nested", "Code|Day|Nd 1|Nd 2\n{0}|3|5|6\n{0}|1|1|2", ". . 1 2 . . . . . . 5 6"),
        ("nested", "Code|Na day 2 rep 2\n{0}|4", ". . . . . 4 . . . . . ."),
    ],
)
def test_replicates_and_days_are_matched_too(design, table, cells):
    lab = Lab(make_study(codes="1", levels="1", measurands=("Na", "Nd"), **DESIGNS[design]))
    outcome, found = paste(lab, table)
    assert (outcome.problems, outcome.cautions, found) == ([], [], cells)


def test_one_code_given_twice_is_no_pair_of_replicates(cast):
    outcome, _ = paste(Lab(cast), "Code|Result\n{0}|1\n{1}|2\n{0}|3")
    assert "is given more than once" in outcome.problems[0]


def test_readings_are_matched_by_test_and_specimen():
    plan = {"built_in": "iso5077", "built_in_settings": {"procedure": "4N"}}
    lab = Lab(make_study(levels="1", measurands=["Length"], **DESIGNS["determinations"], **plan))
    table = "Code|Test|Specimen|Treated (mm)|Original (mm)\n{0}|2|1|488|500"
    assert paste(lab, table)[1] == ". . . . . . 500 488 . . . ."
