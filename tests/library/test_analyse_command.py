"""`ringtrial analyse`. The standards' figures go through it in test_validation.py."""

import json
import subprocess
import sys

import docx
import openpyxl
import pypdf
import pytest

from ringtrial.commands import main
from tests.library.engine.tables import DATA

CREOSOTE = DATA / "creosote.csv"


@pytest.fixture
def run(capsys):
    def run(*arguments):
        return main(["analyse", *map(str, arguments)]), *capsys.readouterr()

    return run


@pytest.fixture
def metals(tmp_path):
    results = [
        ("Pb", "EU:1", 1),
        ("Pb", "EU:2", 4),
        ("Pb", "3", 6),
        ("Cd", "EU:1", 2),
        ("Cd", "3", 2),
    ]
    lines = [f"{name},{lab},A,{value + k}" for name, lab, value in results for k in (0, 2)]
    path = tmp_path / "metals.csv"
    path.write_text("\n".join(["measurand,lab,level,value", *lines]))
    return path


def test_the_default_is_a_readable_table(run):
    code, out, _ = run(CREOSOTE, "--exclude", "1", "--exclude", "6:5")
    assert code == 0
    assert all(s_R in out for s_R in ("0.171", "0.498", "0.400", "0.579", "0.637"))


def test_labels_may_hold_colons_and_warnings_stay_out_of_the_json(run, metals):
    flags = ["--exclude", "EU:2:A", "--reference", "Pb:A=4.0+-0.5", "--format", "json"]
    code, out, err = run(metals, *flags)
    lead, cadmium = (measurand["levels"][0] for measurand in json.loads(out)["measurands"])
    assert (code, lead["p"], lead["bias"], lead["reference_uncertainty"]) == (0, 2, 0.5, "0.5")
    assert cadmium["bias"] is None
    assert "Warning: Cd, level A: The variance between laboratories came out negative" in err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--exclude 99", "laboratory “99”. The laboratories are 1, 2, 3"),
        ("--exclude 6:9", "level “9”. The levels are 1, 2, 3, 4 and 5."),
        ("--reference 9=1", "level “9”, which has no results"),
        ("--reference 1=4 --reference 1=5", "Two reference values"),
        ("--reference 4.0", "LEVEL=VALUE"),
        ("--reference 1=four", "--reference 1=four"),
        ("--reference 1=<4", "plain number"),
        ("--reference 1=4+--1", "not negative"),
        ("--estimator robust --outliers iso5725", "discards no outliers"),
        ("--design staggered", "3 to 6 results"),
        ("--report report.txt", ".pdf"),
    ],
)
def test_a_mistake_exits_2_and_says_how_to_mend_it(run, flags, message):
    code, out, err = run(CREOSOTE, *flags.split())
    assert (code, out) == (2, "")
    assert message in err


def test_a_reference_must_name_one_of_several_measurands(run, metals):
    assert "as in Pb:A=4" in run(metals, "--reference", "A=4")[2]


def test_a_file_that_is_not_there_is_named(run, tmp_path):
    code, _, err = run(tmp_path / "absent.csv")
    assert code == 2 and "absent.csv cannot be read" in err


def test_a_report_is_written_but_never_over_the_results(run, metals):
    report = metals.with_suffix(".xlsx")
    assert run(metals, "--report", report)[0] == 0
    assert report.read_bytes().startswith(b"PK")
    before = metals.read_bytes()
    assert "would overwrite" in run(metals, "--report", metals)[2]
    assert metals.read_bytes() == before


def test_a_csv_is_analysed_without_loading_the_heavy_libraries():
    script = f"""
import sys, ringtrial
assert "numpy" not in sys.modules
import scipy.special  # From SciPy 1.18 it loads scipy.linalg itself.
unavoidable = set(sys.modules)
from ringtrial.commands import main
main(["analyse", {str(CREOSOTE)!r}, "--estimator", "reml"])
heavy = "django pandas matplotlib openpyxl typst scipy.stats scipy.optimize scipy.linalg"
sys.exit(" ".join(set(heavy.split()) & set(sys.modules) - unavoidable) or 0)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_a_file_of_another_design_gets_one_error_that_names_it(run):
    code, _, err = run(DATA / "soundness.csv")
    assert code == 2
    assert err.count("Error:") == 1 and "--design heterogeneous" in err


def test_inadmissible_fits_stay_in_one_table_with_their_reasons(run):
    _, out, _ = run(CREOSOTE, "--design", "split")
    fits = out[out.index("Precision as a function of the level") :]
    assert "(part " not in fits and "…" not in fits
    assert "Not admissible (1)." in fits and "(1) The intercept a is negative." in fits


def test_the_mass_fraction_may_be_a_unit_and_must_be_one_or_a_fraction(run):
    arguments = (CREOSOTE, "--exclude", "1", "--exclude", "6:5", "--mass-fraction")
    _, out, _ = run(*arguments, "%")
    assert "2.07  High" in out  # level 2 of ISO 5725-2 table C.18: 6.01 % against 2.91 %
    assert [run(*arguments, text)[0] for text in ("mg/L", "0", "100", "nan")] == [2] * 4


@pytest.fixture
def untidy(tmp_path):
    path = tmp_path / "untidy.csv"
    rows = [
        f"{lab};{x},{k};**b**" for lab, x in (("Łódź", 4), ("Brno", 5), ("Győr", 6)) for k in (1, 3)
    ]
    path.write_bytes("\n".join(["Lab;Result", "Kto;Ile;<i>", *rows]).encode("cp1250"))
    return path, "--header-row", 2, "--column", "Kto=lab", "--encoding", "windows-1250"


def test_the_table_begins_with_how_the_file_was_understood(run, untidy):
    code, out, _ = run(*untidy, "--exclude", "Łódź")
    assert code == 0
    assert " ".join(out.split()).startswith(
        "Read “untidy.csv”: windows-1250 text with semicolons, decimal comma, headings in row 2. "
        "Laboratory: column A (“Kto”). Results: column B (“Ile”). Not used: column C (“<i>”). "
        "That gives 3 laboratories, 1 level, 1 measurand and 6 measured results."
    )


@pytest.mark.parametrize("kind", ["pdf", "docx", "xlsx"])
def test_the_report_says_how_the_file_was_understood_and_what_was_warned_of(run, untidy, kind):
    report = untidy[0].with_suffix(f".{kind}")
    assert run(*untidy, "--report", report)[0] == 0
    if kind == "pdf":
        text = " ".join(page.extract_text() for page in pypdf.PdfReader(report).pages)
    elif kind == "docx":
        text = " ".join(paragraph.text for paragraph in docx.Document(report).paragraphs)
    else:
        rows = (row for sheet in openpyxl.load_workbook(report) for row in sheet.values)
        text = " ".join(str(cell) for row in rows for cell in row)
    text = " ".join(text.split())
    assert "That gives 3 laboratories" in text and "Skipped column C (“<i>”)" in text


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--column", "lab"], "as in B=level"),
        (["--column", "lab=lab", "--column", "lab=level"], "two roles"),
        (["--header-row", "9999"], "add --header-row 1"),
    ],
)
def test_a_mistake_in_overruling_the_reader(run, flags, message):
    code, _, err = run(CREOSOTE, *flags)
    assert code == 2 and message in err
