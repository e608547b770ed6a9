"""Files as spreadsheets and people really saved them."""

import csv
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest

INPUTS = Path(__file__).with_name("inputs")
CREOSOTE = Path(__file__).parents[2] / "data" / "creosote.csv"


@pytest.mark.parametrize(
    "name",
    [
        *("german-excel.csv", "unicode-text.txt", "sep-line.csv", "shuffled-no-replicate.csv"),
        *("replicates-across.csv", "form-a-stacked.csv", "form-a.xlsx", "text-and-formulas.xlsx"),
        *("excel-97.xls", "libreoffice.ods", "typed.csv"),
    ],
)
def test_the_creosote_results_saved_another_way(read, name):
    printed = csv.DictReader(CREOSOTE.read_text().splitlines())
    table = read((INPUTS / name).read_bytes()).table
    assert Counter(zip(table.lab, table.level, table.value, strict=True)) == Counter(
        (row["lab"], row["level"], Decimal(row["value"])) for row in printed
    )


@pytest.mark.parametrize(
    ("name", "part"),
    [
        ("codes.csv", "01/1/3=3 1/1/1=4 1/1/2=5 1/1/3=6 NA/1/1=7"),
        ("censored.csv", "D/1/1=below D/1/2=undetected D/1/3=missing E/1/1=missing E/1/2=missing"),
        ("number-forms.csv", "A/1/1=-0.0010 A/1/2=-0.0020 A/1/3=-0.003"),
        ("two-measurands.csv", "Pb/C/1/2=9 Cd/A/1/1=10"),
    ],
)
def test_labels_and_values_are_kept(results, name, part):
    assert part in results((INPUTS / name).read_bytes())


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("comma-or-thousands.txt", ["Row 2", "1,234", "--decimal"]),
        ("letter-o.csv", ["Row 6", "5.O3"]),
        ("entered-twice.csv", ["Row 14", "row 4"]),
        ("mixed-units.csv", ["Row 8", "µg/kg", "mg/kg"]),
        ("became-a-date.xlsx", ["Cell D12", "date"]),
        ("formula-never-computed.xlsx", ["Cell D7", "formula"]),
        ("empty.csv", ["empty"]),
        ("really-a-pdf.xlsx", ["PDF"]),
    ],
)
def test_a_fault_is_named_once(refusal, name, said):
    (problem,) = refusal((INPUTS / name).read_bytes()).problems
    assert [words for words in said if words not in problem] == []
