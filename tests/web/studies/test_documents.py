"""The documents that go with the instructions."""

from django.core.files.uploadedfile import SimpleUploadedFile as Upload

from studies.actions.copying import copy_study
from studies.actions.documents import attach_document
from studies.actions.measurands_and_levels import NewLevel, NewMeasurand
from studies.models import File
from tests.web.api.client import Caller, column
from tests.web.factories import make_study, signed_in
from tests.web.forms import Page
from tests.web.studies.forms import words


def editor(cast, client):
    return Page.at(client, cast.url("plan/instructions/edit/"), "text")


def attached(study):
    return [(file.name, bytes(file.content)) for file in study.files.documents()]


def test_several_are_attached_replaced_and_removed_and_all_stay_on_record(cast, coordinator):
    page = editor(cast, coordinator)
    for _ in range(2):  # A double click.
        others = [Upload("safety.pdf", b"old"), Upload("form.xlsx", b"form")]
        assert page.post({"documents": others}).status_code == 302
    editor(cast, coordinator).post({"file": Upload("method.pdf", b"how")})
    names = [name for name, _ in attached(cast.study)]
    assert names == ["method.pdf", "safety.pdf", "form.xlsx"]
    form, supervisor = File.objects.get(name="form.xlsx"), signed_in(cast.supervisor("1"))
    assert supervisor.get(cast.url(f"documents/{form.pk}/")).getvalue() == b"form"
    assert (
        f"documents/{form.pk}/" in signed_in(cast.panel[0]).get(cast.url("plan/instructions/")).text
    )

    changes = {"documents": Upload("safety.pdf", b"new"), f"remove-{form.pk}": "on"}
    assert editor(cast, coordinator).post(changes).status_code == 302
    assert attached(cast.study) == [("method.pdf", b"how"), ("safety.pdf", b"new")]
    assert supervisor.get(cast.url(f"documents/{form.pk}/")).status_code == 404
    assert cast.study.files.count() == 4

    program = Caller(cast.supervisor("1"), cast)
    listed = program.list("documents/")
    assert column(listed, "name", "is_method") == [("method.pdf", True), ("safety.pdf", False)]
    assert [program.get(each["url"]).getvalue() for each in listed] == [b"how", b"new"]

    cast.study.refresh_from_db()
    plan = {"method": "HPLC", "measurands": [NewMeasurand("ZEA")], "levels": [NewLevel("1")]}
    new = copy_study(
        actor=cast.coordinator, source=cast.study, with_laboratories=False, title="Again", **plan
    )
    assert attached(new) == attached(cast.study)


def test_an_empty_file_is_named_and_nothing_is_attached(cast, coordinator):
    files = [Upload("safety.pdf", b"x"), Upload("form.doc", b"")]
    refused = editor(cast, coordinator).post({"documents": files, "text": "Keep cool."})
    assert "“form.doc”: The file is empty" in words(refused) and "Keep cool." in refused.text
    assert attached(cast.study) == []


def test_a_document_that_another_has_just_attached_is_not_replaced_unseen(cast, coordinator):
    page = editor(cast, coordinator)
    attach_document(actor=cast.coordinator, study=cast.study, name="a.pdf", content=b"theirs")
    assert "Nothing was saved" in page.post({"documents": Upload("a.pdf", b"mine")}).text
    assert page.post({"documents": Upload("b.pdf", b"mine")}).status_code == 302
    assert attached(cast.study) == [("a.pdf", b"theirs"), ("b.pdf", b"mine")]


def test_no_other_stored_file_is_served_as_a_document(cast, coordinator):
    other = make_study("other")
    attach_document(actor=other.coordinator, study=other.study, name="a.pdf", content=b"x")
    File.keep(cast.study, "a laboratory's worksheet.txt", b"Secret")
    for file in File.objects.all():
        assert coordinator.get(cast.url(f"documents/{file.pk}/")).status_code == 404
