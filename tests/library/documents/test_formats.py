import io
import json
import re
import zipfile
from dataclasses import replace
from decimal import ROUND_HALF_UP, Decimal
from html.parser import HTMLParser
from pathlib import Path

import docx
import openpyxl
import pytest
from PIL import Image
from pypdf import PdfReader

from ringtrial import documents
from ringtrial.documents import (
    HtmlRenderer,
    build_report,
    render_docx,
    render_pdf,
    render_xlsx,
    tables,
)
from ringtrial.documents.content import (
    Cell,
    CellMark,
    Document,
    Figure,
    Section,
    Table,
    TableColumn,
)
from ringtrial.documents.facts import DecisionFacts, Observation
from ringtrial.documents.formats import layout
from ringtrial.documents.inline_text import literal, plain, say
from ringtrial.documents.numbering import numbered
from ringtrial.documents.numbers import NumberFormatter
from ringtrial.engine import Exclusion
from ringtrial.engine.errors import InputError
from ringtrial.engine.outcome import Analysis

AWKWARD = [
    '<script>alert(1)</script> & "x"',
    '#panic("x") ] $x_y$ *z* @ref \\ {a}',
    "=1+1",
    "<r><t>x</t></r>",
    "</w:t></w:r>",
    "Ångström Ελλάδα Россия 東京 한국",
]


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags, self.text, self.tables, self.in_cell = [], "", [], False
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag == "table":
            self.tables.append([])
        elif tag == "tr":
            self.tables[-1].append([])
        elif tag in ("td", "th"):
            self.tables[-1][-1].append("")
            self.in_cell = True

    def handle_endtag(self, tag):
        self.in_cell &= tag not in ("td", "th")

    def handle_data(self, data):
        self.text += data
        if self.in_cell:
            self.tables[-1][-1][-1] += data.rstrip("\u2007\u2008")


def pages(pdf):
    return [page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages]


def squeezed(text):
    return "".join(text.split())


def word_text(data):
    return "".join(docx.Document(io.BytesIO(data)).element.body.xpath(".//w:t/text()"))


def as_excel_shows(cell):
    """Excel keeps fifteen digits and rounds half away from zero."""
    if cell.data_type != "n" or cell.value is None:
        return cell.value or ""
    pattern, _, signs = cell.number_format.partition('"')
    number = Decimal(f"{cell.value:.15g}").quantize(Decimal(pattern), ROUND_HALF_UP)
    return f"{number or abs(number):f}".replace("-", "−") + signs.rstrip('"')


def holding(*blocks):
    return numbered(
        Document("Title", "Kind", (Section("one", literal("One"), blocks),), cover=False)
    )


@pytest.fixture(scope="module")
def report(creosote):
    logo = io.BytesIO()
    Image.new("CMYK", (60, 20)).save(logo, "JPEG")
    return build_report(replace(creosote, organisation="A committee", logo=logo.getvalue()))


@pytest.fixture(scope="module")
def pdf(report, creosote):
    return render_pdf(report, documents.drawing(creosote))


def test_every_table_shows_the_same_figures_in_each_format(report, pdf):
    stated = [block for block in report.blocks() if isinstance(block, Table)]
    web = Page(HtmlRenderer().document(report)).tables
    word = docx.Document(io.BytesIO(render_docx(report))).tables
    book = openpyxl.load_workbook(io.BytesIO(render_xlsx(report)))
    printed = squeezed("".join(pages(pdf)))
    for table, on_page, in_word in zip(stated, web, word, strict=True):
        rows = [
            ["".join(run.text for run in cell.text) + cell.signs for cell in row]
            for row in (*table.rows, *table.foot)
        ]
        heads = len(on_page) - len(rows)
        assert on_page[heads:] == rows
        assert [[cell.text for cell in row.cells] for row in in_word.rows[heads:]] == rows
        cells = list(book[table.label].iter_rows(min_row=3 + heads, max_row=2 + heads + len(rows)))
        assert [list(map(as_excel_shows, row)) for row in cells] == rows
        assert [row for row in rows if squeezed("".join(row)) not in printed] == []
    assert squeezed("3 8 14.178 0.127 0.380 0.400") in printed  # ISO 5725-2, table C.18


def test_excel_holds_unrounded_numbers_and_shows_ties_as_the_report_does():
    values = [4.425, -4.425, 4.435, 4.434999999999999, 1 / 3]
    rows = tuple((Cell(literal(NumberFormatter().fixed(x, 2)), x),) for x in values)
    table = Table("t", literal("Ties"), (TableColumn(literal("x")),), rows, stubs=0)
    sheet = openpyxl.load_workbook(io.BytesIO(render_xlsx(holding(table))))["Table 1"]
    cells = [row[0] for row in sheet.iter_rows(min_row=4)]
    assert list(map(as_excel_shows, cells)) == ["4.42", "−4.42", "4.44", "4.44", "0.33"]
    assert [cell.value for cell in cells] == pytest.approx(values, rel=1e-13)


def test_the_pdf_is_archival_and_the_same_every_time(report, creosote, pdf):
    assert pdf == render_pdf(report, documents.drawing(creosote))
    assert b"<pdfaid:part>2</pdfaid:part>" in pdf
    assert b"2026-03-02" in pdf
    texts = pages(pdf)
    assert all(f"Page {i + 1} of {len(texts)}" in text for i, text in enumerate(texts))
    assert "Summary for decision" in texts[2]
    assert "rejected results acceptable" in texts[2]
    assert "Purpose" in texts[3]


def test_only_a_preview_says_draft(pdf):
    assert "draft" not in "".join(pages(pdf)).lower()
    assert "Draft" in pages(render_pdf(holding(say("Text")), draft=True))[0]


def test_word_has_its_pictures_styles_and_repeated_heads(report, creosote):
    file = docx.Document(io.BytesIO(render_docx(report, documents.drawing(creosote))))
    figures = [block for block in report.blocks() if isinstance(block, Figure)]
    assert file.element.body.xpath(".//wp:docPr/@descr") == [
        "Logo",
        *(f.alternative for f in figures),
    ]
    assert all(table.rows[0]._tr.xpath("w:trPr/w:tblHeader") for table in file.tables)
    defined = {style.style_id for style in file.styles}
    assert set(file.element.body.xpath(".//w:pStyle/@w:val | .//w:tblStyle/@w:val")) <= defined
    targets = set(file.element.body.xpath(".//w:bookmarkStart/@w:name"))
    assert set(file.element.body.xpath(".//w:hyperlink/@w:anchor")) <= targets


def test_users_text_stays_text_in_each_format(simulated, facts_of):
    rows = simulated(labs=6, measurand=AWKWARD[1])
    rows = [
        row._replace(lab=AWKWARD[int(row.lab) - 1], level=AWKWARD[int(row.level)]) for row in rows
    ]
    controls = "a\x00b\x1bc\ud800d\uffffe\u202ef"
    facts = replace(
        facts_of(rows),
        title=AWKWARD[1],
        method=AWKWARD[0],
        organisation=AWKWARD[2],
        version=AWKWARD[4] + controls,
        prose={"purpose": "\n\n".join([*AWKWARD, controls])},
        observations=[Observation(text, text) for text in AWKWARD],
        decisions=[
            DecisionFacts(target=Exclusion(text), exclude=False, reason=text) for text in AWKWARD
        ],
        thanks=AWKWARD,
    )
    document = build_report(facts)
    page = Page(
        HtmlRenderer(link=lambda _, cell: cell.lab, figure_address=lambda f: f.measurand).document(
            document
        )
    )
    workbook = render_xlsx(document)
    sheets = openpyxl.load_workbook(io.BytesIO(workbook)).worksheets
    in_excel = "".join(str(cell.value) for sheet in sheets for row in sheet for cell in row)
    in_pdf = "".join(pages(render_pdf(document, documents.drawing(facts))))
    for text in page.text, in_excel, word_text(render_docx(document)), in_pdf:
        assert [each for each in AWKWARD if squeezed(each) not in squeezed(text)] == []
        assert "a�b�c�d�e�f" in squeezed(text)
    assert not [
        tag for tag, attributes in page.tags if tag in ("script", "r") or "style" in attributes
    ]
    assert {attributes.get("data-lab") for _, attributes in page.tags} == {None, *AWKWARD}
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        assert not [name for name in archive.namelist() if b"<f>" in archive.read(name)]


def test_a_missing_glyph_is_printed_as_its_code_point():
    text = "क \ue000 \ufeff 日\u0301\u0651 👩\u200d🔬 e\u20dd العربية"
    printed = pages(render_pdf(holding(say("{text}", text=text))))[0]
    assert "[U+0915] [U+E000]" in printed


def test_a_logo_that_is_no_picture_is_refused(report):
    with pytest.raises(ValueError, match="PNG or JPEG"):
        render_pdf(replace(report, logo=b"<svg/>"))


def test_a_table_of_twenty_levels_and_a_hundred_laboratories_loses_nothing(simulated, facts_of):
    rows = simulated(labs=100, levels=20)
    form = tables.forms(tables.MeasurandView(facts_of(rows).measurands[0].result))[0]
    parts = layout.split(form)
    assert len(parts) > 1
    assert all(sum(layout.widths(part)) <= layout.PAGE + 1e-9 for part in parts)
    assert all(len(part.columns) % 2 == 1 for part in parts)  # no level is cut in two
    texts = pages(render_pdf(holding(form)))
    assert all("Laboratory" in text and "Form A" in text for text in texts)
    assert "(continued)" in texts[1]
    assert sorted(re.findall(r"\d+\.\d\d", " ".join(texts))) == sorted(
        str(row.value) for row in rows
    )


def test_html_marks_cells_and_lines_up_their_decimal_marks(report):
    (form,) = (block for block in report.blocks() if getattr(block, "key", "") == "form-c")
    markup = HtmlRenderer(
        link=lambda table, cell: cell.level and f"/{cell.lab}/{cell.level}/"
    ).block(form)
    assert (
        '<td class="num straggler" data-lab="7" data-level="4"><a href="/7/4/">0.778</a>'
        '<span class="sign">*</span>\u2007</td>'  # another entry of the column has four places
    ) in markup
    assert all("scope" in attributes for tag, attributes in Page(markup).tags if tag == "th")


def test_a_stored_document_comes_back_the_same(report):
    assert documents.from_json(json.loads(json.dumps(documents.to_json(report)))) == report
    with pytest.raises(ValueError, match="format 2"):
        documents.from_json({"format": 2})


def test_a_document_stored_in_format_1_still_opens():
    stored = json.loads(Path(__file__).with_name("format-1.json").read_text(encoding="utf-8"))
    document = documents.from_json(stored)
    assert documents.to_json(document) == stored
    assert [plain(block.text) for block in list(document.blocks())[:1]] == ["s_R is in Table 1."]


@pytest.mark.parametrize(
    ("name", "start"), [("r.PDF", b"%PDF"), ("r.docx", b"PK"), ("r.xlsx", b"PK")]
)
def test_the_suffix_chooses_the_format(simulated, facts_of, tmp_path, name, start):
    result = facts_of(simulated(labs=3, levels=1)).measurands[0].result
    documents.write_report(Analysis((result,)), tmp_path / name)
    data = (tmp_path / name).read_bytes()
    assert data.startswith(start)
    assert (b"word/document.xml" in data) == name.endswith("docx")


def test_an_unknown_suffix_is_refused(creosote, tmp_path):
    with pytest.raises(InputError, match="End it with"):
        documents.write_report(Analysis((creosote.measurands[0].result,)), tmp_path / "r.odt")


def test_rows_stay_level_when_a_bulky_pdf_sets_them_in_bands(monkeypatch):
    labs = ["東京", "A-B c", "Wj(|)", *map(str, range(4, 74))]
    texts = [[lab, f"{n * 7.25:.2f}", f"{n**3}.5" if n % 3 else "—"] for n, lab in enumerate(labs)]
    rows = tuple(
        (
            Cell(literal(lab)),
            Cell(literal(first), 1, (CellMark.OUTLIER,) * (lab == "12")),
            Cell(literal(second), None if second == "—" else 1),
        )
        for lab, first, second in texts
    )
    columns = (
        TableColumn(literal("Laboratory"), numeric=False),
        *[TableColumn(literal("Level"))] * 2,
    )
    document = holding(Table("long", literal("Long"), columns, rows[:-1], foot=rows[-1:]))

    def lines():
        pdf = PdfReader(io.BytesIO(render_pdf(document)))
        found = []
        for page in pdf.pages:
            heights = {}
            page.extract_text(
                visitor_text=lambda text, cm, tm, *_, at=heights: at.setdefault(
                    round(cm[5] + cm[3] * tm[5]), []
                ).append(text)
            )
            found += [squeezed("".join(heights[y])) for y in sorted(heights, reverse=True)]
        return found

    assert any("(continued)" in line for line in lines())
    monkeypatch.setattr("ringtrial.documents.formats.pdf.MOST_CELLS", 100)
    banded = lines()
    assert not any("(continued)" in line for line in banded)
    expected = [squeezed("".join(plain(c.text) + c.signs for c in row)) for row in rows]
    assert [line for line in banded if line in expected] == expected
