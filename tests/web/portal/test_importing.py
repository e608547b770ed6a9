from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from analysis.runs import current_run
from portal.models import Import
from ringtrial import documents
from ringtrial.audit_chain import first_break
from studies import audit
from studies.models import Study
from submissions.current_results import result_table
from submissions.models import Result, Submission
from tests.web.factories import DATA, Cast, person, run_jobs, signed_in
from tests.web.reports.stages import approve, send

NAMED = (
    "Laboratory;Level;Result\n"
    "North;1;4,40\nNorth;1;4,5\nSouth;1;4,1\nSouth;1;<0,5\nEast;1;4,3\nEast;1;4,0\n"
)
ABOUT = {"title": "Trial", "method": "Titration", "measurand": "Content", "coded": "names"}


@pytest.fixture
def client():
    return signed_in(person("Coordinator", may_create_studies=True))


def upload(client, text, path="/studies/import/", design="uniform"):
    return client.post(
        path, {"file": SimpleUploadedFile("results.csv", text.encode()), "design": design}
    ).url


def bring_in(client, text, design="uniform", **answers):
    page = upload(client, text, design=design)
    assert client.post(page, ABOUT | answers).url == page
    run_jobs()
    return Study.objects.get()


def test_nothing_is_stored_until_it_is_confirmed(client):
    assert "Create the study" in client.get(upload(client, NAMED)).text
    assert not Study.objects.exists()


def test_one_person_goes_from_a_file_to_the_signed_report(client, monkeypatch):
    monkeypatch.setattr(documents, "render_pdf", lambda *_, **__: b"%PDF", raising=False)
    study = bring_in(client, NAMED, roles=["statistician", "panel"])
    alone = person("Coordinator")
    cast = Cast(study, alone, alone, [alone])
    approve(cast, send(cast))
    assert cast.study.state == "approved"
    first = min(study.laboratories.values_list("code", flat=True), key=int)
    assert f"laboratory {first}, version 1; laboratory" in client.get(cast.url("audit/")).text


def test_names_get_codes_and_reach_neither_the_engine_nor_the_chain(client):
    study = bring_in(client, NAMED, roles=["statistician", "panel"])
    key = dict(study.laboratories.values_list("code", "name"))
    assert list(key.values()) == ["North", "South", "East"]
    rows = [
        (key[row.lab], str(row.value), row.qualifier)
        for row in result_table(study.measurands.get()).rows()
    ]
    assert [row for row in rows if row[0] == "North"] == [
        ("North", "4.40", "measured"),
        ("North", "4.5", "measured"),
    ]
    assert ("South", "0.5", "below") in rows
    chain = audit.chain(study)
    stored = [
        link["after"]["laboratory"] for link in chain if link["action"] == "results.submitted"
    ]
    assert stored == sorted(key, key=int)
    assert first_break(chain) is None
    assert "North" not in str(chain)
    assert study.state == "analysis"
    assert set(study.memberships.values_list("role", flat=True)) == {
        "coordinator",
        "statistician",
        "panel",
    }
    assert bytes(Import.objects.get().content) == NAMED.encode()


@pytest.mark.parametrize(
    ("name", "design", "counts", "level", "s_R"),
    [
        ("creosote", "uniform", (1, 2), "5", 1.776),  # ISO 5725-5, 6.5.2
        ("protein", "split", (2, 1), "11", 1.15),  # table 7
        ("soundness", "heterogeneous", (2, 2), "7", 7.78),  # table 17
    ],
)
def test_the_standards_examples_arrive_at_their_figures(client, name, design, counts, level, s_R):
    study = bring_in(client, (DATA / f"{name}.csv").read_text(), design, coded="codes")
    assert (study.samples, study.replicates) == counts
    levels = {found.level: found for found in current_run(study.measurands.get()).result.levels}
    assert levels[level].s_R == pytest.approx(s_R, abs=0.005)


STAGGERED = "lab,level,A,B,C\n1,x,1.1,1.2,1.3\n2,x,1.0,1.2,1.1\n"


@pytest.mark.parametrize(("answers", "procedure"), [({}, "iso5725"), ({"steel": "on"}, "tr21074")])
def test_a_staggered_file_may_follow_the_rules_for_steel(client, answers, procedure):
    assert "21074" not in client.get(upload(client, NAMED)).text
    assert bring_in(client, STAGGERED, "staggered", **answers).procedure == procedure


def test_numbered_laboratories_get_no_other_numbers_unasked(client):
    assert client.get(upload(client, NAMED)).context["form"]["coded"].value() == "names"
    assert client.get(upload(client, STAGGERED)).context["form"]["coded"].value() is None


def test_a_file_of_another_design_gets_one_fault_that_names_it(client):
    page = upload(client, "lab,day,rep,value\nA,1,1,1\nA,1,2,2\nA,2,1,3\nA,2,2,4\n")
    (problem,) = client.get(page).context["problems"]
    assert "Fully nested" in problem


def test_a_files_own_labels_take_the_designs_places(client):
    rows = [
        (lab, day, n)
        for lab, days in (("A", "mon tue"), ("B", "tue wed"))
        for day in days.split()
        for n in (1, 2)
    ]
    text = "lab,level,day,value\n" + "".join(
        f"{lab},1,{day},{i}.{n}\n" for i, (lab, day, n) in enumerate(rows)
    )
    bring_in(client, text, "nested", coded="codes")
    of_b = Result.objects.filter(submission__laboratory__code="B").values_list(
        "sample", "replicate", "text"
    )
    assert sorted(of_b) == [
        ("1", "1", "4.1"),
        ("1", "2", "5.2"),
        ("2", "1", "6.1"),
        ("2", "2", "7.2"),
    ]


def test_a_second_click_makes_one_study(client):
    page = upload(client, NAMED)
    client.post(page, ABOUT)
    client.post(page, ABOUT)
    run_jobs()
    assert client.post(page, ABOUT).url == "/studies/trial/analysis/"
    assert Study.objects.count() == 1


def test_a_refusal_stores_nothing_and_keeps_the_answers(client):
    page = upload(client, NAMED.replace("North", "N/W"))
    client.post(page, ABOUT | {"coded": "codes", "method": "Ring and ball"})
    run_jobs()
    shown = client.get(page).text
    assert "cannot be a code" in shown
    assert "Ring and ball" in shown
    assert not Study.objects.exists()


def test_faults_are_named_and_another_design_can_be_tried(client):
    page = upload(client, (DATA / "soundness.csv").read_text())
    assert "Column C (“sample”) sorts the results" in client.get(page).text
    assert "Choose another design" in client.get(page).text
    assert "Choose another design" not in client.get(upload(client, "%PDF-1.7")).text
    client.post(f"{page}design/", {"design": "heterogeneous"})
    assert "Create the study" in client.get(page).text


def test_nobody_else_reaches_a_held_file(client):
    assert (
        signed_in(person("Other", may_create_studies=True)).get(upload(client, NAMED)).status_code
        == 404
    )


def test_a_later_import_adds_a_laboratory_and_disturbs_no_other(client):
    study = bring_in(client, NAMED)
    before = (
        list(Result.objects.order_by("pk").values()),
        list(study.laboratories.values_list("name", "code")),
    )
    later = (
        NAMED.replace("East;1;4,3", "East;1;9,9").replace("North", "NORTH")
        + "West;1;4,2\nWest;1;4,6\n"
    )
    page = upload(client, later, "/studies/trial/collection/import/")
    effect = client.get(page).context["effect"]
    assert [effect[kind] for kind in ("new", "same", "different")] == [
        ["West"],
        ["NORTH", "South"],
        ["East"],
    ]
    client.post(page, {"coded": "names", "shown": "names"})
    run_jobs()
    assert list(Result.objects.order_by("pk").values()[:6]) == before[0]
    assert list(study.laboratories.values_list("name", "code")[:3]) == before[1]
    west = Submission.objects.get(laboratory__name="West")
    assert sorted(result.value for result in west.results.all()) == [Decimal("4.2"), Decimal("4.6")]
    assert current_run(study.measurands.get()).result.levels[0].p == 4


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("lab,level,value\nWest,9,1\n", "has no level “9”"),
        ("lab,level,value,unit\nWest,1,1,g/kg\n", "in g/kg, but the study in %"),
        ("lab,level,measurand,value\nWest,1,Lead,1\n", "has no measurand “Lead”"),
    ],
)
def test_a_later_file_that_does_not_fit_is_refused(client, text, words):
    bring_in(client, NAMED, unit="%")
    page = upload(client, text, "/studies/trial/collection/import/")
    assert words in client.get(page).text
    client.post(page, {"coded": "names", "shown": "names"})
    run_jobs()
    assert Submission.objects.count() == 3
