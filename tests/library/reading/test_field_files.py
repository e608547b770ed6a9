"""Invented files in the shapes of real ones, through the command, with figures computed apart."""

import json
import shlex
from pathlib import Path

import pytest

from ringtrial.commands import main

FIELD = Path(__file__).with_name("field")


@pytest.fixture
def run(capsys, monkeypatch):
    monkeypatch.chdir(FIELD)

    def run(line):
        code = main(["analyse", *shlex.split(line), "--format", "json"])
        out, err = capsys.readouterr()
        return json.loads(out) if code == 0 else err

    return run


@pytest.mark.parametrize(
    ("line", "level", "p", "s_r", "s_R"),
    [
        ("quantity-first.csv", "low", 5, 0.12292, 0.20405),
        ("lot-not-duplicate.csv --column 'Reagent lot=level'", "X7", 4, 0.02121, 0.10128),
        ("lot-not-duplicate.csv --column B=level", "X9", 4, 0.02622, 0.30042),
        ("treatment-pooled.csv --column pretreatment=ignore", "S1", 4, 1.42341, 1.42341),
        ("row-number-as-lab.csv --column Name=lab", "1", 4, 0.37438, 1.85500),
        ("jars-transposed.csv --design heterogeneous", "1", 5, 0.05724, 0.43798),
        ("prose-above.dat", "ASH2", 4, 0.12772, 0.68664),
        ("site.csv --design nested", "Q2", 3, 1.84827, 4.43889),
        ("pair-named.xlsx --design split", "1", 7, 0.25829, 0.74331),
        ("row-names.csv", "Hay", 6, None, 0.40885),
        ("z-as-level.csv", "1", 6, None, 3.18711),
        ("sample-type.csv", "urine", 4, 0.04437, 0.08316),
        ("format-limit.xlsx", "A", 5, 0.01070, 0.01489),
        ("format-limit.ods", "A", 5, 0.01070, 0.01489),
        ("format-limit.xls", "A", 5, 0.01070, 0.01489),
        ("format-condition.xlsx", "A", 6, 0.00873, 0.01937),
        ("format-condition.ods", "A", 6, 0.00873, 0.01937),
        ("format-zero.xlsx", "A", 6, 0.00951, 0.02423),
        ("macro-module.xlsx", "A", 6, 0.00567, 0.01490),
        ("named-like-statistics.csv", "A", 6, 0.00620, 0.01667),
        ("labels-like-headings.csv", "Rice", 4, 0.31024, 0.72255),
        ("sheet-for-each-measurand.xlsx --sheets-are measurand", "Milk", 5, 0.0257, 0.1129),
        ("returned/north.csv returned/east.csv returned/south.csv", "B", 3, 0.1773, 1.4624),
    ],
)
def test_figures(run, line, level, p, s_r, s_R):
    found = {each["level"]: each for each in run(line)["measurands"][0]["levels"]}[level]
    assert (found["p"], found["s_r"], found["s_R"]) == pytest.approx((p, s_r, s_R), abs=6e-5)


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("lot-not-duplicate.csv", '--column "Reagent lot=level"'),
        ("lot-not-duplicate.csv", '--column "Reagent lot=ignore"'),
        ("treatment-pooled.csv", "--column pretreatment=level"),
        ("row-number-as-lab.csv", "--column Name=lab"),
        ("sheet-for-each-measurand.xlsx", "--sheets-are measurand"),
        ("sheet-for-each-measurand.xlsx", "--sheet Fat"),
    ],
)
def test_a_refusal_gives_the_flag_that_mends_it(run, name, flags):
    refusal = run(name)
    assert refusal.count("Error:") == 1 and f"add {flags}." in refusal and "Remove" not in refusal
    assert run(f"{name} {flags}")["measurands"]


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("legend-sheet.xlsx", "Only the sheet “Full data” was read"),
        ("hidden-column.xlsx", "Column E is hidden"),
        ("struck-through.xlsx", "cell D5"),
    ],
)
def test_warnings(run, name, said):
    assert said in " ".join(run(name)["warnings"])


def test_the_json_says_how_the_file_was_understood(run):
    reading = run("z-as-level.csv")["reading"]
    assert reading["summary"] == [
        "Read “z-as-level.csv”: UTF-8 text with commas, headings in row 1.",
        "Laboratory: column A (“laboratory”). Results: column B (“reported”). "
        "Not used: column C (“z”).",
        "That gives 6 laboratories, 1 level, 1 measurand and 6 measured results.",
    ]
    counts = [reading[key] for key in ("laboratories", "levels", "measurands", "results")]
    assert counts == [6, 1, 1, 6]
    assert [c["role"] for c in reading["tables"][0]["columns"]] == ["lab", "value", "ignore"]


def test_a_second_column_of_levels_adds_to_the_first(run):
    levels = run("treatment-pooled.csv --column pretreatment=level")["measurands"][0]["levels"]
    assert [each["level"] for each in levels] == ["S1 raw", "S1 washed", "S2 raw", "S2 washed"]
