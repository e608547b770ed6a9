import struct

import pytest

from tests.library.reading.workbooks import (
    KINDS,
    Cell,
    Sheet,
    ods,
    ods_cell,
    ods_number_style,
    ods_row,
    ods_style,
    pack,
    unpack,
    xls_with,
)

WORKBOOKS = pytest.mark.parametrize("kind", KINDS)
HEADER = ["lab", "Result 1", "Result 2"]
ROWS = [HEADER, ["A", 0.01, 0.12], ["B", 0.13, 0.14]]
AS_LIMIT = {"num_format": '"<0.05"'}


def only_warning(reading):
    (warning,) = reading.warnings
    return warning


@WORKBOOKS
@pytest.mark.parametrize("how", ["hidden", "narrow"])
def test_hidden_columns_that_are_read_are_named(read, kind, how):
    reading = read(Sheet(ROWS, **{how: [2]}).save(kind))
    assert len(reading.table) == 4
    assert only_warning(reading).startswith("Column C is hidden")
    both = read(Sheet(ROWS, **{how: [0, 2]}).save(kind))
    assert only_warning(both).startswith("Columns A and C are hidden")


@WORKBOOKS
def test_what_is_concealed_outside_the_results_is_not_mentioned(read, kind):
    rows = [[*HEADER, "Remarks"], ["A", 1.1, 1.2, Cell("late", struck=True)], ["B", 1.3, 1.4]]
    assert read(Sheet(rows, hidden=[3]).save(kind)).warnings == ()


def test_collapsed_groups_in_ods_are_hidden(read):
    header, first, second = (ods_row(*map(ods_cell, row)) for row in ROWS)
    group = '<table:table-{0}-group table:display="false">{1}</table:table-{0}-group>'.format
    column = "<table:table-column/>"
    data = ods(column + group("column", column) + column + header + group("row", first) + second)
    rows, columns = read(data).warnings
    assert rows.endswith(": 2.")
    assert columns.startswith("Column B is hidden")


@WORKBOOKS
@pytest.mark.parametrize(
    "cell", [Cell(4.4, struck=True), Cell("4.4", struck=True), Cell([("4.", True), ("4", True)])]
)
def test_a_struck_result_is_read_and_named(read, kind, cell):
    reading = read(Sheet([*ROWS, ["C", 1, cell]]).save(kind))
    assert reading.texts[-1] == "4.4"
    assert "struck through was read like the rest: cell C4." in only_warning(reading)


@WORKBOOKS
@pytest.mark.parametrize("whole_cell", [False, True])
def test_a_correction_beside_a_struck_result_is_read_alone(read, kind, whole_cell):
    cell = Cell([("120", True), (" 125", False)], struck=whole_cell)
    reading = read(Sheet([*ROWS, ["C", 1, cell]]).save(kind))
    assert reading.table.value[-1] == 125
    assert "not struck through was read in cell C4" in only_warning(reading)


@WORKBOOKS
@pytest.mark.parametrize("covered", [0.13, 9.9])
@pytest.mark.parametrize(("merge", "name"), [((1, 1, 1, 2), "C2"), ((1, 1, 2, 1), "B3")])
def test_a_result_under_a_merged_cell_is_not_read(read, kind, covered, merge, name):
    rows = [HEADER, ["A", 0.13, covered], ["B", covered, 0.14]]
    reading = read(Sheet(rows, merges=[merge]).save(kind))
    missing = [place for i, place in enumerate(reading.locations) if reading.table.value[i] is None]
    assert missing == [f"cell {name}"]
    assert f"merged cell was not read in cell {name}." in only_warning(reading)


@WORKBOOKS
def test_a_merged_label_may_repeat_itself_underneath(read, kind):
    rows = [["lab", "value"], [1, 1.1], [1, 1.2], [2, 1.3], [2, 1.4], [3, 1.5], [3, 1.6]]
    reading = read(Sheet(rows, merges=[(1, 0, 2, 0)]).save(kind))
    assert (reading.table.lab, reading.warnings) == (list("112233"), ())


@WORKBOOKS
def test_a_row_that_lies_wholly_under_merged_cells_is_no_row(read, kind):
    rows = [["lab", "value"], ["A", 1.1], ["A", 1.1], ["B", 1.3]]
    reading = read(Sheet(rows, merges=[(1, 0, 2, 0), (1, 1, 2, 1)]).save(kind))
    assert reading.texts == ["1.1", "1.3"]
    assert "cell B3" in only_warning(reading)


@WORKBOOKS
def test_another_label_under_a_merged_one_is_not_read(read, kind):
    rows = [["lab", "value"], ["A", 1.1], ["Z", 1.2], ["B", 1.3], ["", 1.4]]
    reading = read(Sheet(rows, merges=[(1, 0, 2, 0), (3, 0, 4, 0)]).save(kind))
    assert reading.table.lab == list("AABB")
    assert "cell A3" in only_warning(reading)


@pytest.mark.parametrize("padding", [*range(16_340, 16_400, 3)])
def test_merges_are_found_wherever_the_blocks_of_the_file_end(read, padding):
    members = unpack(Sheet(ROWS, merges=[(1, 1, 1, 2)]).save("xlsx"))
    before, end, after = members["xl/worksheets/sheet1.xml"].partition("</sheetData>")
    members["xl/worksheets/sheet1.xml"] = before.ljust(padding) + end + after
    assert "cell C2" in only_warning(read(pack(members)))


@pytest.mark.parametrize(
    "options",
    [
        {"type": "cell", "criteria": "<", "value": 0.05},
        {"type": "cell", "criteria": "between", "minimum": -1, "maximum": 0.05},
        {"type": "cell", "criteria": "not between", "minimum": 0.05, "maximum": 100},
        {"type": "formula", "criteria": "=B2<0.05"},
    ],
)
def test_a_simple_conditional_format_is_applied(read, options):
    reading = read(Sheet(ROWS, rules=[("B2:C3", options, AS_LIMIT)]).save("xlsx"))
    assert reading.texts == ["<0.05", "0.12", "0.13", "0.14"]
    assert "cell B2" in only_warning(reading)


def test_an_earlier_conditional_format_can_stop_a_later_one(read):
    below = {"type": "cell", "criteria": "<"}
    rules = [
        ("B2:C3", below | {"value": 0.05, "stop_if_true": True}, {"bold": True}),
        ("B2:C3", below | {"value": 0.125}, {"font_strikeout": True}),
    ]
    assert "like the rest: cell C2." in only_warning(read(Sheet(ROWS, rules=rules).save("xlsx")))


def test_other_conditional_formats_are_named_if_they_could_matter(read):
    def warnings(area, look):
        rule = (area, {"type": "formula", "criteria": "=$E2=1"}, look)
        return read(Sheet(ROWS, rules=[rule]).save("xlsx")).warnings

    assert "B2:C9" in warnings("B2:C9", AS_LIMIT)[0]
    assert "C3" in warnings("C3", {"font_strikeout": True})[0]
    assert warnings("B2:C9", {"num_format": "0.000", "bold": True}) == ()
    assert warnings("E2:E9", AS_LIMIT) == ()


def test_conditional_formats_in_ods(read):
    def book(condition):
        rule = f'<style:map style:condition="{condition}" style:apply-style-name="limit"/>'
        styles = ods_number_style("N", '"<"0.00') + ods_style("limit", number="N")
        rows = (ods_row(*(ods_cell(cell, 'table:style-name="ce"') for cell in r)) for r in ROWS)
        return ods("".join(rows), styles + ods_style("ce", inside=rule))

    assert read(book("cell-content()&lt;0.05")).texts[:2] == ["<0.01", "0.12"]
    assert read(book("cell-content-is-between(0.1,0.125)")).texts[:2] == ["0.01", "<0.12"]
    assert "B1:B3 and C1:C3" in only_warning(read(book("is-true-formula([.$E2]=1)")))


def xls_rule(kind, flags, blocks, formula):
    """Return the records CondFmt and CF of [MS-XLS], for “less than” over B2:C3."""
    area = struct.pack("<4H", 1, 2, 1, 2)
    head = struct.pack("<BBHHIH", kind, 6, len(formula), 0, flags, 1)
    return [(0x01B0, b"\1\0\0\0" + area + b"\1\0" + area), (0x01B1, head + blocks + formula)]


def test_conditional_formats_in_xls(read):
    code = b'"<0.05"'
    number = struct.pack("<HHB", 5 + len(code), len(code), 0) + code
    font = struct.pack("<68xI16xI26x", 0x80, 0)
    limit = b"\x1f" + struct.pack("<d", 0.05)

    def reading(*rule):
        return read(xls_with(Sheet(ROWS), xls_rule(*rule)))

    assert reading(1, 1 << 25, number, limit).texts[:2] == ["<0.05", "0.12"]
    assert "like the rest: cell B2." in only_warning(reading(1, 1 << 26, font, limit))
    assert "B2:C3" in only_warning(reading(2, 3 << 25, number + font, b"\x1d\1"))
