import io
import zipfile

import pytest

from ringtrial.reading import limits

CELL = '<table:table-cell table:number-columns-repeated="{}">{}</table:table-cell>'.format
ROW = '<table:table-row table:number-rows-repeated="{}">{}</table:table-row>'.format


def test_a_file_over_50_mb(refusal):
    assert "limit of 50 MB" in str(refusal(b" " * (50 * 2**20 + 1)))


def test_a_zip_bomb_is_refused_unopened(refusal):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.infolist()[0].file_size = 500 * 2**20 + 1
    assert "limit of 500 MB unpacked" in str(refusal(out.getvalue()))


@pytest.mark.parametrize(
    ("heading", "most", "said"),
    [("lab", 2000, "2,000 laboratories"), ("level", 200, "200 levels"), ("analyte", 500, "500 m")],
)
def test_too_many_labels(read, refusal, heading, most, said):
    text = f"{heading},value" + "".join(f" | x{n},1" for n in range(most))
    assert len(read(text, require_lab=False).table) == most
    assert f"limit of {said}" in str(refusal(f"{text} | y,1", require_lab=False))


def test_reading_stops_at_the_result_that_passes_the_limit(read, refusal, monkeypatch):
    monkeypatch.setattr(limits, "RESULTS", 1000)
    text = "lab,Level 1,Level 2" + " | A,1,2" * 500
    assert len(read(text).table) == 1000
    never_reached = ' | "' + "x" * 200_000
    assert "limit of 1,000 results" in str(refusal(f"{text} | A,1,2{never_reached}"))


def test_a_far_cell_costs_nothing(results, write):
    text = '<c t="inlineStr"><is><t>{}</t></is></c>'.format
    rows = f"<row>{text('lab')}{text('value')}</row><row>{text('A')}{text('1')}</row>"
    far = '<row r="1048576"><c r="XFD1048576"><v>7</v></c></row>'
    assert results(write.raw_xlsx(rows + far)) == "A/1/1=1"
    text = "<text:p>{}</text:p>".format
    rows = ROW(1, CELL(1, text("lab")) + CELL(1, text("value"))) + ROW(1, CELL(2, text("1")))
    far = ROW(10**6, CELL(16384, "")) + ROW(1, CELL(16383, "") + CELL(1, text("7")))
    assert results(write.raw_ods(rows + far)) == "1/1/1=1"


def test_repeats_are_counted_before_they_are_built(refusal, write):
    assert "10,000,000 cells" in str(refusal(write.raw_ods(ROW(10**6, CELL(99, "<p>1</p>")))))
    assert "16,384 columns" in str(refusal(write.raw_ods(ROW(1, CELL(10**12, "<p>1</p>")))))


@pytest.mark.parametrize(
    ("rows", "prolog"),
    [
        ("&a;", '<!DOCTYPE x [<!ENTITY a "a">]>'),
        ("<a>" * 20_000 + "</a>" * 20_000, ""),
        ("".join(f"<a{n}/>" for n in range(6000)), ""),
        (f'<a b="{"x" * 2**21}"/>', ""),
    ],
    ids=["entities", "nesting", "names", "attribute"],
)
def test_xml_that_would_swell_the_parser(refusal, write, rows, prolog):
    assert "damaged" in str(refusal(write.raw_xlsx(rows, prolog)))
