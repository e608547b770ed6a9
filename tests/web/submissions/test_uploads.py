from io import BytesIO
from zipfile import ZipFile

import openpyxl
import pytest

from studies.models import File
from submissions.models import Result
from tests.web.factories import DATA, example_rows, make_study
from tests.web.submissions.lab import DESIGNS, Inputs, Lab, fill


@pytest.fixture
def lab(cast):
    return Lab(cast)


def problems(page):
    assert "Use these results" not in page.text
    return " ".join(page.context["problems"])


def test_one_laboratorys_rows_of_the_standards_example_upload_and_the_whole_file_does_not():
    lab = Lab(make_study(codes=["41"], levels="12345"), "41")
    assert "results of 9 laboratories" in problems(lab.upload((DATA / "creosote.csv").read_bytes()))
    rows = [row for row in example_rows("creosote") if row["lab"] == "6"]
    content = "lab,level,replicate,value\n" + "\n".join(",".join(row.values()) for row in rows)
    shown = lab.upload(content)
    assert "calls the laboratory “6”" in shown.text
    assert set(list(lab.form().values())[:-1]) == {""}
    lab.confirm(shown)
    assert not lab.laboratory.submissions.exists()
    lab.submit()
    assert lab.results() == {(row["level"], "", row["replicate"]): row["value"] for row in rows}
    assert bytes(File.objects.get().content) == content.encode()
    assert lab.laboratory.submissions.get().attachments.count() == 1


@pytest.mark.parametrize("design", DESIGNS)
def test_the_template_puts_each_value_where_the_grid_would(design):
    cast = make_study(levels=["Max", "Level B"], measurands=("Pb", "Range"), **DESIGNS[design])
    lab = Lab(cast)
    cells = list(Inputs(lab.get("enter/")).cells)
    values = [f"{n}.50" for n in range(len(cells))]
    book = lab.template()
    if "Measurand" in (cell.value for cell in book["Results"][5]):  # It has one below the other.
        cells.sort(key=lambda label: label.startswith("Range"))
    assert book["Results"].protection.sheet
    shown = lab.upload(fill(book, values), "filled.xlsx")
    assert (shown.context["problems"], shown.context["warnings"]) == ([], [])
    lab.confirm(shown)
    assert lab.entered() == dict(zip(cells, values, strict=True))
    lab.submit()
    assert Result.objects.count() == len(values)


def test_the_template_uploads_after_libreoffice_has_saved_it():
    """The file was made for another installation, so it is given this one's mark and codes.

    It has the measurands one below the other, as the first release's templates all do.
    """
    lab = Lab(make_study(levels=["01", "Level B"], measurands=("Pb", "Cd"), **DESIGNS["split"]))
    path = DATA / "template-saved-by-libreoffice.xlsx"
    theirs, ours = (
        [book["Ringtrial"]["A1"].value, *(cell.value for (cell,) in book["Results"]["A6:A9"])]
        for book in (openpyxl.load_workbook(path), lab.template())
    )
    with ZipFile(path) as old, ZipFile(saved := BytesIO(), "w") as new:
        for name in old.namelist():
            part = old.read(name)
            for text, ours_instead in zip(theirs, ours, strict=True):
                part = part.replace(text.encode(), ours_instead.encode())
            new.writestr(name, part)

    shown = lab.upload(saved.getvalue(), "filled.xlsx")
    assert "your template" in shown.text
    assert (shown.context["problems"], shown.context["warnings"]) == ([], [])
    lab.confirm(shown)
    assert list(lab.form().values())[:-1] == [
        *(f"{n},50" for n in (0, 4, 1, 5, 2, 6, 3)),
        "<0,05",
    ]


def test_another_laboratorys_or_studys_template_is_refused_by_name(cast, lab):
    for other, named in (
        (Lab(cast, "2"), "laboratory 2 in the study “Study of trial”"),
        (Lab(make_study("other")), "laboratory 1 in the study “Study of other”"),
    ):
        assert named in problems(lab.upload(fill(other.template(), "1234"), "theirs.xlsx"))


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("level,value\n3,1.0\n3,1.1\n", "Row 2 and row 3: there is no level “3”"),
        ("value\n1.0\n1.1\n", "neither the level nor the sample code"),
        ("level,value (mg/kg)\n1,1.0\n", "in mg/kg, but the study wants %"),
        ("level,value\n1,1.O\n", "the letter O"),
        (
            "sample code,value\n{one},1.0\n{mistyped},1.1\n",
            "Row 3: “{mistyped}” is not a sample code",
        ),
        ("sample code,value\n{foreign},1.0\n", "not one of this laboratory's samples"),
        ("sample code,level,value\n{one},2,1.0\n", "belongs to level “1”, not “2”"),
        ("sample code,replicate,value\n{one},1,1.0\n{lower},1,1.1\n", "already in row 2"),
        ("level,replicate,value\n1,1,1.0\n1,99,1.1\n", "Row 3: this result has no place"),
        ("%PDF-1.7", "a PDF document"),
    ],
)
def test_a_file_that_does_not_fit_says_where_and_why(cast, lab, content, said):
    one = lab.code("1")
    codes = {
        "one": one,
        "lower": one.lower(),
        "mistyped": one[:-1] + ("C" if one[-1] != "C" else "D"),
        "foreign": cast.laboratory("2").samples.first().code,
    }
    assert said.format(**codes) in problems(lab.upload(content.format(**codes)))


def test_the_chosen_decimal_mark_holds_through_to_the_submission(lab):
    shown = lab.upload("level;value\n1;1.234\n1;1.235,5\n2;2.234\n2;2.235\n")
    assert "could be 1234" in problems(shown)
    again = lab.client.get(shown.wsgi_request.path, {"decimal": "comma"})
    stale = lab.client.post(
        shown.wsgi_request.path, {"seal": Inputs(again).value("seal")}, follow=True
    )
    assert "now in your draft" not in stale.text
    lab.confirm(again)
    lab.submit()
    assert list(lab.results().values()) == ["1234", "1235.5", "2234", "2235"]


def test_sheet_and_columns_can_be_chosen_and_what_is_replaced_is_shown(lab):
    book = openpyxl.Workbook()
    for name, value in (("Trial run", 9.9), ("Final", 1.25)):
        sheet = book.create_sheet(name)
        for row in (("Level", "Value", "Corrected"), (1, value, 1.5), (2, value, 2.5)):
            sheet.append(row)
    book.save(saved := BytesIO())
    lab.type("7.7", "7.8")
    shown = lab.upload(saved.getvalue(), "book.xlsx")
    assert "each hold results" in problems(shown)
    chosen = {"sheet": "Final", "column-1": "ignored", "column-2": "value", "header_row": "junk"}
    again = lab.client.get(shown.wsgi_request.path, chosen)
    assert "replaces 1 result" in again.text and "<del>7.7</del>" in again.text
    lab.confirm(again)
    assert list(lab.form().values())[:4] == ["1.5", "7.8", "2.5", ""]


def test_codes_under_the_heading_sample_are_not_called_levels():
    lab = Lab(make_study(coded_replicates=True))
    rows = [f"{sample.code},1.{n}\n" for n, sample in enumerate(lab.laboratory.samples.all())]
    shown = lab.upload("Sample,Result\n" + "".join(rows)).text
    assert "4 levels" not in shown and "<strong>4 results" in shown and "Use these results" in shown


def test_the_page_of_a_file_that_another_replaced_says_so(lab):
    first = lab.upload("level,value\n1,1.0\n").wsgi_request.path
    lab.upload("level,value\n1,2.0\n")
    gone = lab.client.get(first)
    assert gone.status_code == 404 and "until you upload another" in gone.text
