"""Several files or sheets as one import, and the controls that overrule the reader."""

import io
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from portal.importing.actions import ImportOptions
from portal.models import Import
from ringtrial import audit_chain
from ringtrial.reading import ReadOptions
from studies import audit
from studies.models import Study
from submissions.models import Result
from tests.web.factories import DATA, person, run_jobs, signed_in

FIELD = DATA.parent / "library" / "reading" / "field"
ABOUT = {"title": "Trial", "method": "Titration", "measurand": "Content", "coded": "names"}


@pytest.fixture
def client():
    return signed_in(person("Coordinator", may_create_studies=True))


def upload(client, *files):
    files = [SimpleUploadedFile(*f) if isinstance(f, tuple) else f.open("rb") for f in files]
    page = client.post("/studies/import/", {"file": files, "design": "uniform"}).url
    for file in files:
        file.close()
    return page


def confirm(client, shown):
    client.post(shown.wsgi_request.get_full_path(), ABOUT)
    run_jobs()
    return Study.objects.get()


def test_a_file_from_each_laboratory_is_kept_and_its_name_is_blinded(client):
    paths = sorted((FIELD / "returned").iterdir())
    shown = client.get(upload(client, *paths))
    assert "That gives 3 laboratories, 2 levels" in shown.text
    study = confirm(client, shown)
    assert set(study.laboratories.values_list("name", flat=True)) == {"east", "north", "south"}
    assert Result.objects.count() == 12
    links = audit.chain(study)
    assert "north" not in str(links) and audit_chain.first_break(links) is None
    with zipfile.ZipFile(io.BytesIO(bytes(Import.objects.get().content))) as kept:
        assert [kept.read(path.name) for path in paths] == [path.read_bytes() for path in paths]


def test_a_sheet_for_each_measurand(client):
    page = upload(client, FIELD / "sheet-for-each-measurand.xlsx")
    asked = client.get(page)
    assert "choose “Measurand” under “Each sheet or file is”" in asked.text
    assert asked.context["asked_fields"] == ["sheets_are", "sheet"]
    study = confirm(client, client.get(page, {"sheets_are": "measurand"}))
    assert [each.name for each in study.measurands.all()] == ["Fat", "Protein"]


def test_one_files_heading_is_given_its_role_while_the_others_stay(client):
    page = upload(
        client,
        ("a.csv", b"Level,Result\nx,1.1\nx,1.2\ny,2.1\ny,2.2"),
        ("b.csv", b"Tulos,1\n1.3,x\n1.2,x\n2.3,y\n2.1,y"),
    )
    asked = client.get(page, {"heading-Level": "level"})
    assert [each.name for each in asked.context["columns"] if each.asked] == ["heading-1"]
    assert '<input type="hidden" name="heading-Level" value="level">' in asked.text
    confirm(client, client.get(page, {"heading-Level": "level", "heading-1": "level"}))
    assert sorted(Result.objects.filter(level__name="y").values_list("text", flat=True)) == [
        *("2.1", "2.1", "2.2", "2.3")
    ]


def test_the_encoding_and_a_measurand_for_each_column(client):
    page = upload(
        client, ("r.csv", "Lab;Tłuszcz;Białko\nŁódź;1,1;8,1\nBrno;1,3;8,4".encode("cp1250"))
    )
    assert "value:Białko" in client.get(page, {"encoding": "windows-1250"}).text
    chosen = {"encoding": "windows-1250", "column-1": "value:Tłuszcz", "column-2": "value:Białko"}
    study = confirm(client, client.get(page, chosen))
    assert [each.name for each in study.measurands.all()] == ["Tłuszcz", "Białko"]
    assert study.laboratories.filter(name="Łódź").exists()


def test_choices_that_mean_nothing_are_left_out(client):
    page = upload(client, DATA / "creosote.csv")
    junk = {"encoding": "x", "sheets_are": "x", "column-0": "value:", "sheets": "\0", "table": "x"}
    assert "Create the study" in client.get(page, junk).text


def test_answers_that_an_earlier_release_stored_still_open():
    stored = {"sheet": None, "decimal": "comma", "header_row": 2, "columns": {"1": "ignored"}}
    expected = ReadOptions(decimal="comma", header_row=2, columns={1: "ignored"})
    assert ImportOptions.from_json({"coded": True, "choices": stored}).choices == expected
