import subprocess
import sys
from decimal import Decimal

import pytest

from ringtrial.documents import tables
from ringtrial.documents.command_output import describe
from ringtrial.documents.inline_text import plain
from ringtrial.documents.tables import MeasurandView
from ringtrial.engine import Reference
from ringtrial.engine.data.table import Qualifier, ResultRow
from ringtrial.engine.outcome import Analysis


@pytest.fixture
def view(creosote):
    return MeasurandView(creosote.measurands[0].result, creosote.measurands[0].all_data)


@pytest.fixture
def column(shown):
    def read(table, head):
        heads = [plain(column.head) for column in table.columns]
        return [row[heads.index(head)] for row in shown(table)]

    return read


def test_precision_is_table_c18_of_iso_5725_2(view, column):
    table = tables.precision(view)
    assert column(table, "p") == ["8", "8", "8", "8", "7"]
    assert column(table, "s_R") == ["0.171", "0.498", "0.400", "0.579", "0.637"]
    assert column(table, "s_r")[1:] == ["0.179", "0.127", "0.337", "0.393"]


def test_forms_mark_what_the_tests_found_before_it_was_excluded(view, shown):
    a, b, c = map(shown, tables.forms(view))
    assert a[0][:3] == ["1", "4.44†", "4.39†"]
    assert b[0] == ["1", "4.415†", "9.340†", "17.150**†", "19.230**†", "24.140†"]
    assert b[5][5] == "17.570†"
    assert [cell for row in c for cell in row if "*" in cell] == ["0.778*"]  # 1.10 / √2


def test_h_is_marked_against_the_indicators_of_table_7(creosote, shown):
    h = shown(tables.mandel(MeasurandView(creosote.measurands[0].all_data))[0])
    assert [row[1] for row in h[-2:]] == ["1.78", "2.13"]
    assert h[0][3:5] == ["2.50**", "2.47**"]


def test_cochrans_test_shows_its_critical_values(creosote, shown):
    rows = shown(tables.outlier_tests(MeasurandView(creosote.measurands[0].all_data)))
    assert ["4", "Cochran", "7", "9", "0.667*", "0.638", "0.754"] in [row[:7] for row in rows]


def test_form_a_shows_every_result_whatever_the_laboratories_call_their_replicates(facts_of, shown):
    rows = [
        ResultRow("", "x", "1", "", "first", Decimal("1.10")),
        ResultRow("", "x", "1", "", "second", Decimal("0.05"), Qualifier.BELOW),
        ResultRow("", "y", "1", "", "7", None, Qualifier.MISSING),
        ResultRow("", "y", "1", "", "8", Decimal("1.3")),
        ResultRow("", "z", "1", "", "9", None, Qualifier.ABOVE),
        ResultRow("", "z", "1", "", "10", None, Qualifier.UNDETECTED),
    ]
    form = tables.forms(MeasurandView(facts_of(rows).measurands[0].result))[0]
    assert shown(form) == [["x", "1.10", "<0.05"], ["y", "—", "1.3"], ["z", ">limit", "n.d."]]
    assert form.rows[0][2].value is None


def test_split_level_tables_are_those_of_iso_5725_5(example, shown, column):
    view = MeasurandView(example("protein", design="split"))
    table = tables.precision(view)
    level_14 = [float(column(table, head)[13]) for head in ("m (%)", "D (%)", "s_r", "s_R")]
    assert level_14 == pytest.approx([85.46, 8.34, 0.31, 0.50], abs=0.005)
    assert shown(tables.forms(view)[2])[3][14] == "9.310*"


def test_the_tr21074_table_names_the_outlier_and_the_bias(simulated, facts_of, shown):
    rows = [
        row._replace(value=row.value + 5) if row[1:5] == ("3", "2", "", "B") else row
        for row in simulated("staggered", labs=12)
    ]
    references = (Reference("1", Decimal(5)),)
    facts = facts_of(rows, design="staggered", outliers="tr21074", references=references)
    view = MeasurandView(facts.measurands[0].result)
    lines = {row[0]: row[1:] for row in shown(tables.tr21074_summary(view))}
    assert lines["Cochran, C1"][1] == "3**"
    assert lines["Cells discarded"][1] == "1"
    assert lines["Significant bias"] == ["Yes", "—", "—"]
    assert [row[0] for row in shown(tables.trueness(view))] == ["1"]


def test_the_terminal_gives_precision_first_and_then_the_outliers(creosote):
    text = describe(Analysis((creosote.measurands[0].all_data,)))
    outlier = (
        "Level 3, laboratory 1: outlier, kept. Grubbs, highest: 2.502 (5 %: 2.215, 1 %: 2.387)"
    )
    assert text.index("s_R") < text.index(outlier) < text.index("s_r = ")


def test_the_terminal_fits_a_hundred_columns_and_carries_no_escape_code(simulated, facts_of):
    rows = [
        row._replace(value=row.value.scaleb(-6), level=f"\x1b[31m{'long ' * 20}{row.level}")
        for row in simulated("staggered")
    ]
    result = facts_of(rows, design="staggered", outliers="tr21074").measurands[0].result
    text = describe(Analysis((result,)))
    assert max(map(len, text.splitlines())) <= 100
    assert "\x1b" not in text


def test_the_terminal_loads_no_typesetter():
    code = "import sys, ringtrial.documents.command_output; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not {"matplotlib", "typst", "docx", "xlsxwriter", "PIL"} & set(loaded.stdout.split())


def test_form_a_rounds_results_that_were_computed_and_says_so(facts_of):
    values = ["-1.89810189810190", "-2", "-2.49500998003992", "-2.1"]
    rows = [
        ResultRow("", str(i // 2), "1", "", str(i % 2), Decimal(x)) for i, x in enumerate(values)
    ]
    form = tables.forms(MeasurandView(facts_of(rows).measurands[0].result, decimals=2))[0]
    assert [[plain(cell.text) for cell in row[1:]] for row in form.rows] == [
        ["−1.898", "−2.000"],
        ["−2.495", "−2.100"],
    ]
    assert "rounded here" in plain(form.notes[0])


def test_a_split_level_study_claims_no_test_of_cochran(simulated, facts_of):
    view = MeasurandView(facts_of(simulated("split"), design="split").measurands[0].result)
    assert plain(tables.outlier_tests(view).caption) == "Grubbs’ tests"
