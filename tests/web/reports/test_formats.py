from io import BytesIO

import docx
import openpyxl
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from pypdf import PdfReader

from reports import reading
from reports.actions.writing import write_passage
from tests.web.cast import example_study, make_study, run_jobs, signed_in
from tests.web.reports.stages import VALUES, analysed, approve, exclude, material, rows, send

TABLE_C18 = ["0.171", "0.498", "0.400", "0.579", "0.637"]  # s_R in ISO 5725-2
AWKWARD = '=SUM(A1) <b>#import "x"</b> $s_r$ 王伟'


def fetched(client, url):
    client.get(url)
    run_jobs()
    return BytesIO(client.get(url).getvalue())


def in_order(figures, text):
    rest = iter(text.replace("<", " ").replace(">", " ").split())
    return all(any(word.strip("\u2007\u2008") == figure for word in rest) for figure in figures)


def test_screen_pdf_word_and_excel_show_the_same_figures(typeset):
    cast = analysed(example_study("creosote"))
    (caution,) = signed_in(cast.statistician).get(cast.url("report/")).context["cautions"]
    assert caution.startswith("2 outlying cells have been neither")  # Laboratory 1, levels 3 and 4
    exclude(cast, "1")
    exclude(cast, "6", "5", reason=AWKWARD)
    write_passage(actor=cast.coordinator, study=cast.study, key="purpose", text=AWKWARD + "\x07")
    version, client = send(cast), signed_in(cast.panel[0])

    screen = client.get(version.address("read")).text
    assert in_order(TABLE_C18, screen) and "&lt;b&gt;#import" in screen
    pdf = " ".join(
        p.extract_text() for p in PdfReader(fetched(client, version.address("pdf"))).pages
    )
    assert in_order(TABLE_C18, pdf) and '<b>#import "x"</b> $s_r$' in pdf and "DRAFT" not in pdf
    for route in ("word", "statement_word"):
        tables = docx.Document(fetched(client, version.address(route))).tables
        cells = [cell.text for table in tables for row in table.rows for cell in row.cells]
        assert in_order(TABLE_C18, " ".join(cells)) and (AWKWARD in cells) == (route == "word")
    book = openpyxl.load_workbook(fetched(client, version.address("excel")))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert in_order(TABLE_C18, " ".join(f"{c.value:.3f}" for c in cells if type(c.value) is float))
    assert {cell.data_type for cell in cells if cell.value == AWKWARD} == {"s"}

    picture = version.pictures.first()
    figure = client.get(version.address("figure"), {"key": picture.key})
    assert figure.content == bytes(picture.svg) and b"<svg" in figure.content


def test_laboratory_without_the_first_level_keeps_its_place(cast):
    for code in "123":
        cast.report(code, rows(VALUES[code])[2 * (code == "2") :])
    assert material(analysed(cast)).facts.measurands[0].result.labs == ("1", "2", "3")


def test_long_report_is_paged_and_its_references_still_lead_somewhere(version, monkeypatch):
    monkeypatch.setattr(reading, "MOST_CELLS", 12)
    book = reading.Book(version.document, "/read/")
    shown = book.show(book.pieces[:1], reading.Html(), lambda _: None)[0].html
    assert book.pages > 4 and "first 1 of 2 rows" in shown
    methods = [piece for piece in book.pieces if piece.section.key == "methods"]
    shown = book.show(methods, reading.Html(), lambda _: None)[0].html
    assert f'href="/read/?page={book.page_of["forms"]}#forms"' in shown


@pytest.mark.parametrize("stage", ["writing", "approved"])
def test_pages_make_as_many_queries_for_many_laboratories(stage):
    counts = []
    for size in (3, 12):
        cast = make_study(f"of-{size}", [str(code) for code in range(size)])
        for code in range(size):
            cast.report(str(code), rows(VALUES[str(1 + code % 4)]))
        pages = ["report/", "report/preview/", "report/remarks/"]
        analysed(cast)
        if stage == "approved":
            approve(cast, send(cast))
            pages = ["report/1/", "report/1/read/", "report/feedback/", "report/feedback/2/"]
        client = signed_in(cast.coordinator)
        with CaptureQueriesContext(connection) as queries:
            assert {client.get(cast.url(page)).status_code for page in pages} == {200}
        counts.append(len(queries))
    assert counts[0] == counts[1]
