"""A whole study from one file."""

import pytest

from portal.models import Import
from studies.models import Study
from tests.web.api.client import Caller, column, failed
from tests.web.factories import DATA, person, run_jobs

CREOSOTE = (DATA / "creosote.csv").read_text()


@pytest.fixture
def importer():
    return Caller(person("Coordinator", may_create_studies=True))


def start(caller, content=CREOSOTE, key=None, **fields):
    return caller.upload(content, key, "imports/", title="Creosote", method="Titration", **fields)


def test_an_import_gives_the_standards_figures_once_however_often_it_is_sent(importer):
    about = {"laboratories": "codes", "measurand": "Oil", "unit": "%"}
    first = start(importer, key="key", **about)
    assert (first.status_code, first.json()["state"]) == (202, "waiting")
    assert start(importer, key="key", **about).json() == first.json()
    run_jobs()
    done = importer.read(first["Location"])
    assert (done["state"], done["problem"]) == ("done", "")
    assert start(importer, key="key", **about).json()["study"] == done["study"]
    failed(start(importer, key="key"), 409, "conflict")
    run_jobs()
    assert (Import.objects.count(), Study.objects.count()) == (1, 1)

    study = f"studies/{done['study']}/"
    assert column([importer.read(study)], "state", "roles") == [("analysis", ["coordinator"])]
    assert column(importer.list(f"{study}laboratories/"), "code") == list("123456789")
    (run,) = importer.list(f"{study}runs/")
    output = importer.read(f"{study}runs/{run['id']}/")["output"]
    assert (run["measurand"], output["unit"]) == ("Oil", "%")
    assert [level["p"] for level in output["levels"]] == [9] * 5


def test_names_get_codes_unless_they_are_said_to_be_codes(importer):
    rows = (f"Secret {name},1,{value}\n" for name in "ABC" for value in ("1.1", "1.2"))
    started = start(importer, "lab,level,value\n" + "".join(rows))
    run_jobs()
    found = importer.list(f"studies/{importer.read(started['Location'])['study']}/laboratories/")
    assert sorted(column(found, "name")) == ["Secret A", "Secret B", "Secret C"]
    assert "Secret" not in str(column(found, "code"))


def test_a_faulty_file_is_refused_at_once(importer):
    problems = failed(start(importer, "lab,level,value\n1,1,1.1\n1,1,1.x\n"), 422, "refused")
    assert "1.x" in problems[0][1]
    assert failed(start(importer, design="latin"), 400, "invalid")[0][0] == "design"
    assert not Import.objects.exists()


def test_an_import_that_the_worker_refuses_says_why(importer):
    started = start(importer)
    type(user := person("Coordinator")).objects.filter(pk=user.pk).update(may_create_studies=False)
    run_jobs()
    outcome = importer.read(started["Location"])
    assert (outcome["state"], outcome["study"]) == ("failed", None) and outcome["problem"]
    assert not Study.objects.exists()


def test_only_who_may_create_studies_imports_and_only_they_follow_it(importer, cast):
    started = start(importer)
    failed(Caller(cast.statistician).get(started["Location"]), 404, "not_found")
    failed(start(Caller(cast.statistician)), 403, "forbidden")
    failed(start(Caller(cast.coordinator, read_only=True)), 403, "forbidden")
    failed(start(Caller(cast.coordinator, study=cast.study.pk)), 403, "forbidden")
    assert Import.objects.count() == 1


def test_a_refusal_names_the_field_that_mends_it_and_the_answer_says_what_was_read(importer):
    rows = [f"{lab};{lot};{x},{n}" for n, lab in enumerate("ABC") for lot, x in ("X4", "Y9")]
    content = "\n".join(["Lab;Result", "Kto;Próba;Ile", *rows]).encode("cp1250")
    given = {"header_row": 2, "encoding": "windows-1250", "measurand": "Oil"}
    ((_, said),) = failed(start(importer, content, column="Kto=lab", **given), 422, "refused")
    assert "send “Próba=level” as `column`" in said
    wrong = failed(start(importer, content, column="Kto=site", **given), 400, "invalid")
    assert wrong[0][0] == "column" and "cannot hold “site”" in wrong[0][1]
    answer = start(importer, content, column=["Kto=lab", "Próba=level"], **given).json()
    assert answer["reading"][-1].startswith("That gives 3 laboratories, 2 levels")
    run_jobs()
    assert [level.name for level in Study.objects.get().levels.all()] == ["X", "Y"]
