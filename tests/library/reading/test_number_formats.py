"""Expected texts follow ECMA-376 (part 1, 18.8.31), but with no digit rounded away."""

from decimal import Decimal

import pytest

from ringtrial.reading.formats.cells import Date, Formatted, Number, PerCent, UnknownFormat
from ringtrial.reading.formats.format_codes import excel_format
from tests.library.reading.workbooks import (
    ACCOUNTING,
    KINDS,
    Cell,
    Sheet,
    ods,
    ods_cell,
    ods_number_style,
    ods_row,
    ods_style,
)

WORKBOOKS = pytest.mark.parametrize("kind", KINDS)
HEADER = ["lab", "value"]
ODS_HEADER = ods_row(ods_cell("lab"), ods_cell("value"))


def shown(code, number):
    return excel_format(164, code).show(float(number))


def one_result(kind, value, code):
    return Sheet([HEADER, ["A", 7], ["B", Cell(value, code)]]).save(kind)


@pytest.mark.parametrize(
    "code",
    [
        "General",
        "Standard",
        "@",
        "0.0;@",
        "0.00_ ",
        r"0.00_ ;[Red]\-0.00\ ",
        "#,##0.00",
        r"#\ ##0.00",
        "#'##0.00",
        r"0.000\ 000",
        "#,##0.00_);[Red](#,##0.00)",
        "0.0;[Red]0.0",
        "0.0;[Color 3]0.0",
        "0.0;0.0-",
        '0.0;"▲ "0.0',
        "+0.0;-0.0",
        "+0.0;−0.0;±0.0",
        '0.0;-0.0;"0"',
        "$#,##0.00;($#,##0.00)",
        r"#,##0.00\ [$€-407]",
        r"[$CHF-807]\ #,##0.00;[$CHF-807]\ \-#,##0.00",
        r'#,##0.00\ "kr."',
        "[$-409]0.00",
        "[<1]0.000;[<10]0.00;0.0",
        "[Red][<=100]0.0;[Blue][>100]0.0",
        "0.00E+00",
        "##0.0e-0",
        "# ?/?",
        "# ??/16",
        "#.##",
        "?.0?",
        "0.0*.",
    ],
)
@pytest.mark.parametrize("number", ["1234.5678", "0.004", "0", "-4.4"])
def test_an_ordinary_format_leaves_the_number_as_it_is(code, number):
    cell = shown(code, number)
    assert (type(cell), Decimal(cell)) == (Number, Decimal(number))


@pytest.mark.parametrize(
    ("code", "number", "expected"),
    [
        ('"<"0.00', 0.05, "<0.05"),
        (r"\<\ 0.00", 0.5, "< 0.50"),
        ("<0.0", 0.046, "<0.046"),
        ('[<0.05]"<0.05"', -0.01, "<0.05"),
        ('[<0.05]"<LOQ";[>1E2]">100";0.0', 101, ">100"),
        ('[=-999]"n/a";0.0', -999, "n/a"),
        ('0.00;[Red]"<"0.00', -0.05, "<0.05"),
        ("0.0;0.0", -4.4, "4.4"),
        ("-0.0", 4.4, "-4.4"),
        ('0.0" mg/kg";(0.0)" mg/kg"', -4.4, "-4.4 mg/kg"),
        ('General" mg/l"', -4.4, "-4.4 mg/l"),
        (r"0.0\ [$mg/kg]", 4.4, "4.4 mg/kg"),
        ('0.0" a;b"', 4.4, "4.4 a;b"),
        (r"0.0\%", 4.4, "4.4%"),
        ('"<"0%', 0.05, "<5%"),
        ("0.0,", 12345, "12.345"),
        ("0,.0", 5000, "5.0"),
        ('#,##0,," t"', 1234567, "1.234567 t"),
        ('0.0E+00" Bq"', 12345, "12345 Bq"),
        ('0.0" × 10⁻³"', 4.4, "4.4 × 10⁻³"),
    ],
)
def test_a_format_that_changes_the_meaning(code, number, expected):
    cell = shown(code, number)
    assert cell == expected
    assert isinstance(cell, Formatted)
    assert not isinstance(cell, UnknownFormat)


@pytest.mark.parametrize(
    "code",
    [
        *('0.0"5"', '"1"0', r"0\.0", "00-00", '0.0,"K"', "0%%", "0.0 mg", "0.0*0"),
        *('0.0"open', "[<a]0", "[<9][>1]0", "0;0;0;@;0", "General 0", "0" * 1001),
    ],
)
def test_a_format_that_is_not_understood_never_gives_a_result(code):
    assert isinstance(shown(code, 4.4), UnknownFormat)


@pytest.mark.parametrize(
    ("code", "number"), [(";;;", 4.4), ("0;", -1), ("0;-0;;@", 0), ('[=0]"";0', 0), ("#,###", 0)]
)
def test_a_format_that_shows_nothing(code, number):
    assert shown(code, number) == ""


def test_a_zero_without_its_digit_is_still_zero_before_a_unit():
    assert (shown("#%", 0), shown('#" g"', 0)) == ("0%", "0 g")


def test_dates_and_per_cent_are_told_section_by_section():
    assert type(shown('[>1000]yyyy-mm-dd;0.0" h"', 46000)) is Date
    assert shown('[>1000]yyyy-mm-dd;0.0" h"', 4.4) == "4.4 h"
    assert type(shown("[h]:mm:ss.00", 4.4)) is Date
    assert (cell := shown("0.0 %;(0.0 %)", -0.044), type(cell)) == ("-4.4%", PerCent)


@WORKBOOKS
@pytest.mark.parametrize(
    ("value", "code", "number", "qualifier"),
    [
        (0.05, '"<"0.00', "0.05", "BELOW"),
        ("0.05", '"<"@', "0.05", "BELOW"),
        (0.031, '[<0.05]"<0.05";0.000', "0.05", "BELOW"),
        (-0.5, '0.0;"<"0.0', "0.5", "BELOW"),
        (0, '0.0;-0.0;"n.d."', "None", "UNDETECTED"),
        (0, '0.0;-0.0;"-"', "None", "MISSING"),
        (0, "0.0;-0.0;", "None", "MISSING"),
        (4.4, ";;;", "None", "MISSING"),
        (12345, "0.0,", "12.345", "MEASURED"),
        (4.4, '0.0"%"', "4.4", "MEASURED"),
        (-4.4, "0.0;0.0", "4.4", "MEASURED"),
        (0, ACCOUNTING, "None", "MISSING"),
    ],
)
def test_a_result_means_what_is_shown_and_is_named(read, kind, value, code, number, qualifier):
    reading = read(one_result(kind, value, code))
    assert (str(reading.table.value[1]), reading.table.qualifier[1].name) == (number, qualifier)
    (warning,) = reading.warnings
    assert "cell B3" in warning


@WORKBOOKS
@pytest.mark.parametrize(
    "code", [ACCOUNTING, "0.0;[Red]0.0", "0.0;(0.0)", "+0.0;-0.0", '0.0;-0.0;"n.d."']
)
def test_ordinary_formats_draw_no_warning(read, kind, code):
    reading = read(Sheet([HEADER, ["A", Cell(4.46, code)], ["B", Cell(-4.46, code)]]).save(kind))
    assert (reading.table.value, reading.warnings) == ([Decimal("4.46"), Decimal("-4.46")], ())


@WORKBOOKS
def test_a_zero_on_a_sheet_that_hides_zeros_is_missing_and_named(read, kind):
    reading = read(Sheet([HEADER, ["A", 1], ["B", 0]], hides_zeros=True).save(kind))
    assert reading.table.value == [1, None]
    assert "as missing in cell B3" in reading.warnings[0]


@WORKBOOKS
def test_a_format_gives_the_unit(read, refusal, kind):
    rows = [HEADER, ["A", Cell(4.4, '0.0" µg/kg"')]]
    assert list(read(Sheet(rows).save(kind)).table.units.values()) == ["µg/kg"]
    mixed = Sheet([*rows, ["B", Cell(4.4, '0.0" mg/kg"')]]).save(kind)
    assert "Cell B3: the unit is “mg/kg”, but “µg/kg”" in str(refusal(mixed))


@WORKBOOKS
@pytest.mark.parametrize("code", ['"approx. "0.0', '0"000"'])
def test_a_decoration_that_is_not_understood_is_refused(refusal, kind, code):
    said = str(refusal(one_result(kind, 4.4, code)))
    assert said.startswith("Cell B3")
    assert "number format" in said


@WORKBOOKS
def test_a_label_is_the_one_shown(read, kind):
    rows = [HEADER, [Cell(7, '"Lab "0'), 1.5], [Cell(7, "000"), 2.5], [7, 3.5]]
    assert read(Sheet(rows).save(kind)).table.lab == ["Lab 7", "007", "7"]


def test_a_limit_in_a_format_may_have_a_decimal_comma(read):
    table = read(one_result("xlsx", 0.01, '[<0.05]"<0,05";0.00')).table
    assert table.value[1] == Decimal("0.05")


def test_an_ods_cell_takes_its_style_from_a_parent_its_row_or_its_column(read):
    styles = (
        ods_number_style("N1", '"<"0.00')
        + ods_number_style("N2", "0.00")
        + ods_style("limit", number="N1")
        + ods_style("child", parent="limit")
        + ods_style("plain", parent="limit", number="N2")
    )
    default = 'table:default-cell-style-name="{}"'.format
    twice = ods_cell(1, 'table:number-columns-repeated="2"')
    table = (
        f'<table:table-column table:number-columns-repeated="2"/><table:table-column {default("child")}/>'
        + ods_row(*map(ods_cell, ["lab", "Result 1", "Result 2"]))
        + ods_row(ods_cell("A"), twice)
        + ods_row(ods_cell("B"), twice, more=default("limit"))
        + ods_row(ods_cell("C"), ods_cell(1), ods_cell(1, 'table:style-name="plain"'))
    )
    assert read(ods(table, styles)).texts == ["1", "<1.00", "<1.00", "<1.00", "1", "1.00"]


def test_an_ods_cells_own_text_is_heeded_where_no_style_explains_it(read, refusal):
    def book(text):
        return ods(ODS_HEADER + ods_row(ods_cell("A"), ods_cell(0.044, shown=text)))

    assert read(book("<0.05")).texts == ["<0.05"]
    assert read(book("0,04 €")).texts == ["0.044"]
    for text in ("44 µg/kg", "4.4%"):
        assert str(refusal(book(text))).startswith("Cell B2")
