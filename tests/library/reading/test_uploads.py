"""What a page needs in order to show how a file was understood, and to let the user correct it."""

import pytest

from ringtrial.reading import ColumnRole
from ringtrial.reading.remedies import BROWSER


def test_a_reading_says_how_the_file_was_understood(read):
    reading = read("Round 3 |  | Labor;Stufe 1;Stufe 2;Notiz | A;1,10;<0,5;spät | Mittelwert;1,1;")
    seen = reading.understanding
    assert (seen.format, seen.encoding, seen.separator) == ("text", "UTF-8", ";")
    assert (seen.decimal, seen.header_row, seen.layout) == ("comma", 3, "levels across")
    assert [(column.letter, column.role, column.labels) for column in seen.columns] == [
        ("A", "lab", {}),
        ("B", "value", {ColumnRole.LEVEL: "1"}),
        ("C", "value", {ColumnRole.LEVEL: "2"}),
        ("D", "ignored", {}),
    ]
    assert seen.skipped_rows == {1: "title", 5: "statistic"}
    assert seen.preview[4] == ["A", "1,10", "<0,5", "spät"]
    assert list(reading.texts) == ["1,10", "<0,5"]
    assert list(reading.locations) == ["row 4, column B", "row 4, column C"]


def test_unknown_headings_can_be_mapped(refusal, results):
    text = "Kierros 3 | Paikka;Taso;Tulos | A;x;1,5"
    asked = refusal(text)
    assert (asked.choice, asked.understanding.header_row) == ("columns", 2)
    assert [column.heading for column in asked.understanding.columns] == ["Paikka", "Taso", "Tulos"]
    assert results(text, columns={0: "lab", 1: "level", 2: "value"}) == "A/x/1=1.5"


def test_mapping_a_file_without_a_header_keeps_its_first_row(results):
    for text in ("A,1.5 | B,2", "A,15 | B,2"):
        assert len(results(text, columns={0: "lab", 1: "value"}).split()) == 2


def test_an_impossible_mapping_is_refused(refusal):
    text = "lab,level,value | A,1,1"
    assert "cannot be in both" in str(refusal(text, columns={0: "unit", 1: "unit"}))
    assert "no column number 8" in str(refusal(text, columns={7: "lab"}))
    assert "Row 9 is empty" in str(refusal(text, header_row=9))


def test_the_browser_asks_for_the_mark_without_naming_an_option(refusal, results):
    text = "lab\tvalue | A\t1,234"
    asked = refusal(text, interface=BROWSER)
    assert asked.choice == "decimal"
    assert "--" not in str(asked)
    assert asked.understanding.preview[2] == ["A", "1,234"]
    assert results(text, decimal="point") == "A/1/1=1234"


def test_a_supervisors_file_needs_no_laboratory(read, refusal, results):
    text = "Laboratory:,Acme, | Level,Result 1,Result 2 | x,1.1,1.2"
    assert results(text, require_lab=False) == "x/1=1.1 x/2=1.2"
    assert "no heading for the laboratory" in str(refusal("level,value | x,1"))
    for design in ("uniform", "split", "heterogeneous", "staggered"):
        reading = read("Sample code,Result | K7M,1.1 | 042,", require_lab=False, design=design)
        assert (reading.codes, reading.table.lab) == (["K7M", "042"], ["", ""])


def test_all_faults_come_at_once_in_the_files_order(refusal):
    problems = refusal("lab,rep,value | A,1,x | A,1,2 | A,2,3 g | A,3,4 kg | A,4,4.3.26").problems
    assert [problem[:5] for problem in problems] == ["Row 2", "Row 3", "Row 5", "Row 6"]
    many = refusal("lab,value" + " | A,x1" * 2000).problems
    assert (len(many), many[-1][:14]) == (51, "And 1,950 more")


def test_beside_a_heterogeneous_samples_code_numbered_results_are_replicates(read):
    text = "Sample code,Result 1,Result 2 | KM4-T7T,1.5,2.5"
    rows = read(text, design="heterogeneous", require_lab=False).table.rows()
    assert [(row.sample, row.replicate) for row in rows] == [("", "1"), ("", "2")]


@pytest.mark.parametrize("separator", [", ", " ,", "; ", " \t"])
def test_spaces_beside_a_separator_do_not_become_the_separator(read, separator):
    rows = ["Sample code", "Result 1", "Result 2"], ["KM4-T7T", "1.50", "2.25"]
    reading = read("\n".join(map(separator.join, rows)), require_lab=False)
    assert list(reading.codes) == ["KM4-T7T"] * 2
    assert list(map(str, reading.table.value)) == ["1.50", "2.25"]


def test_a_title_with_a_comma_does_not_hide_a_table_of_spaces(results):
    assert results("Results, round 2 | lab level value | A x 1,5 | B x 2,5") == (
        "A/x/1=1.5 B/x/1=2.5"
    )
