"""A limit whose sign stands in a column of its own is never computed with."""

from decimal import Decimal

import pytest

from ringtrial.engine.data.table import Qualifier, ResultRow
from ringtrial.evidence.members import write_results
from ringtrial.reading import ReadError, read_results


def test_the_results_of_an_evidence_bundle_are_read_as_they_were_written():
    measured = [
        ResultRow("Pb", str(i % 9), "1", "", str(i), Decimal("0.021")) for i in range(1, 500)
    ]
    others = [
        ResultRow("Pb", "1", "1", "", "1", Decimal("0.010"), Qualifier.BELOW),
        ResultRow("Pb", "2", "1", "", "2", None, Qualifier.BELOW),
        ResultRow("Pb", "3", "1", "", "3", Decimal("5"), Qualifier.ABOVE),
        ResultRow("Pb", "4", "1", "", "4", None, Qualifier.MISSING),
        ResultRow("Pb", "5", "1", "", "5", None, Qualifier.UNDETECTED),
    ]
    rows = [*measured, *(row._replace(lab=str(int(row.lab) + 1)) for row in others)]
    reading = read_results(write_results(rows))
    assert list(reading.table.rows()) == rows
    assert reading.warnings == (
        "Took the results that column G (“qualifier”) marks as below, above or not detected for "
        "censored ones, not for values.",
    )


@pytest.mark.parametrize("heading", ["flag", "Vorzeichen", "Qualifier"])
def test_a_column_of_signs_is_known_whatever_its_heading(heading):
    text = f"lab;level;{heading};value\n1;A;<;0,05\n1;A;;0,07\n2;A;=;0,06\n2;A;<;<0,05\n"
    table = read_results(text.encode()).table
    assert table.qualifier == ["below", "measured", "measured", "below"]
    assert table.value == list(map(Decimal, ("0.05", "0.07", "0.06", "0.05")))


def test_a_qualifier_that_is_not_understood_is_named():
    reading = read_results(b"lab,level,value,qualifier\n1,A,0.05,J\n1,A,0.07,\n")
    assert reading.table.qualifier == ["measured", "measured"]
    assert "marked “J” in column D" in reading.warnings[0]


def test_signs_beside_several_columns_of_results_are_refused():
    with pytest.raises(ReadError, match="to which results the signs in column C"):
        read_results(b"lab,level,flag,result 1,result 2\n1,A,<,0.05,0.07\n2,A,,0.06,0.08\n")


def test_a_sign_far_down_a_column_that_seemed_empty_is_named():
    text = "lab,level,flag,value\n" + "1,A,,0.07\n" * 900 + "2,A,<,0.01\n" * 300
    (warning,) = read_results(text.encode()).warnings
    assert warning.startswith("Row 902: the “<” in column C (“flag”) was not read.")
    mended = read_results(text.replace("flag", "Qualifier").encode())
    assert mended.table.qualifier.count("below") == 300
    assert [column.qualifies for column in mended.understanding.columns] == [0, 0, 1, 0]
