from io import BytesIO

import docx
import openpyxl
import pytest
from pypdf import PdfReader

from reports.actions.writing import write_passage
from reports.display import pagination
from studies.places import planned_places
from tests.web.factories import example_study, make_study, run_jobs, signed_in
from tests.web.reports.stages import (
    VALUES,
    analysed,
    exclude,
    report_inputs,
    rows,
    send,
    text_of,
)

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
    paginated = openpyxl.load_workbook(fetched(client, version.address("excel")))
    cells = [cell for sheet in paginated for row in sheet.iter_rows() for cell in row]
    assert in_order(TABLE_C18, " ".join(f"{c.value:.3f}" for c in cells if type(c.value) is float))
    assert {cell.data_type for cell in cells if cell.value == AWKWARD} == {"s"}

    picture = version.pictures.first()
    figure = client.get(version.address("figure"), {"key": picture.key})
    assert figure.content == bytes(picture.svg) and b"<svg" in figure.content


def test_laboratory_without_the_first_level_keeps_its_place(cast):
    for code in "123":
        cast.report(code, rows(VALUES[code])[2 * (code == "2") :])
    assert report_inputs(analysed(cast)).facts.measurands[0].result.labs == ("1", "2", "3")


def test_long_report_is_paged_and_its_references_still_lead_somewhere(version, monkeypatch):
    monkeypatch.setattr(pagination, "MOST_CELLS", 12)
    paginated = pagination.PaginatedDocument(version.document, "/read/")
    shown = paginated.render(paginated.bodies[:1], pagination.HtmlRenderer(), lambda _: None)[
        0
    ].html
    assert paginated.pages > 4 and "first 1 of 2 rows" in shown
    methods = [body for body in paginated.bodies if body.section.key == "methods"]
    shown = paginated.render(methods, pagination.HtmlRenderer(), lambda _: None)[0].html
    assert f'href="/read/?page={paginated.page_of["forms"]}#forms"' in shown


@pytest.mark.parametrize(
    ("plan", "told"),
    [
        ({"design": "nested", "samples": 2, "replicates": 2}, "with a change of day,"),
        ({"design": "staggered", "replicates": 3}, "one more after a change of day"),
        ({"design": "staggered", "replicates": 4}, "with a change of day and calibration,"),
        ({"design": "staggered", "replicates": 4, "instructions": "Own."}, "results C and D"),
    ],
)
def test_report_names_the_factors_that_the_plan_had_changed(plan, told):
    cast = make_study(levels="1", **plan)
    for code in "123":
        places = zip(planned_places(cast.study), VALUES[code], strict=False)
        cast.report(code, [place._asdict() | {"level": "1", "value": x} for place, x in places])
    assert told in text_of(report_inputs(analysed(cast)).document)


def test_report_and_statement_name_the_washing_procedure():
    plan = {"design": "determinations", "samples": 2, "replicates": 3, "built_in": "iso5077"}
    cast = make_study(levels="1", built_in_settings={"procedure": "4N, dried flat"}, **plan)
    for code in "123":
        places = zip(planned_places(cast.study), VALUES[code] * 2, strict=False)
        cast.report(code, [place._asdict() | {"level": "1", "value": x} for place, x in places])
    document = send(analysed(cast)).document
    told = "Washing and drying procedure: 4N, dried flat"
    assert (text_of(document).count(told), text_of(pagination.statement(document)).count(told)) == (
        2,
        1,
    )
