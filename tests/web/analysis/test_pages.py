import csv
from random import Random

import pytest

from analysis.forms import key_of
from analysis.views import decisions
from analysis.views.workbench import STEPS
from jobs.models import Job
from ringtrial.engine import analyse
from ringtrial.engine.options import Exclusion, Options
from studies.places import planned_places
from submissions.actions import queries
from tests.web.analysis.workbench import WorkbenchClient, reported, results
from tests.web.factories import make_study, person, run_jobs, signed_in

PAGES = [
    *("" if step == "findings" else f"{step}/" for step in STEPS),
    "cell/?lab=1",
    "cell/?lab=1&level=1",
    "working/?level=1",
]
PLANS = {
    "uniform": (1, 2),
    "split": (2, 1),
    "heterogeneous": (2, 2),
    "determinations": (2, 2),
    "nested": (2, 2),
    "staggered": (1, 3),
}


@pytest.mark.parametrize("design", PLANS)
def test_every_page_opens_for_every_design_with_a_thin_level(design):
    samples, replicates = PLANS[design]
    cast = make_study(
        codes="1234", levels="1234", design=design, samples=samples, replicates=replicates
    )
    for lab in range(1, 5):
        rows = [
            {"level": str(level), "value": f"{10 * level + (lab * lab * (i + level)) % 7 / 9:.2f}"}
            | place._asdict()
            for level in (1, 2, 3)
            for i, place in enumerate(planned_places(cast.study))
            if level > 1 or (lab, i) == (1, 0)
        ]
        cast.report(str(lab), rows)
    workbench = WorkbenchClient.closing(cast)
    for page in (*PAGES, "cell/?lab=2&level=1", "cell/?lab=2&level=4", "cell/?lab=2&level=2"):
        text = workbench.page(page).text
        assert "<h1>" in text and "Secret" not in text and ">None<" not in text, page
    assert "too few results for any outlier test at level" in workbench.page().text


def test_who_may_read_and_when(creosote):
    cast = creosote.cast
    people = (cast.coordinator, cast.panel[0], cast.supervisor("1"), person("Outsider"))
    clients = [signed_in(each) for each in people]
    for state, panel in (("analysis", 403), ("review", 200), ("approved", 200)):
        creosote.set_state(state)
        for page in ("", "cell/?lab=1", "plots/h-means-lab.csv"):
            found = [creosote.page(page, client).status_code for client in clients]
            assert found == [200, panel, 403, 404]


def test_the_panel_reads_no_words_of_a_laboratory_and_is_offered_no_action():
    cast = reported()
    cast.report(
        "1",
        results("12"),
        reason="Unseen reason",
        irregularities="Unseen remark",
        operators="Secret",
    )
    workbench = WorkbenchClient.closing(cast)
    cell = {"laboratory": cast.laboratory("1"), "level": cast.study.levels.first()}
    query = queries.ask(
        actor=cast.statistician, measurand=workbench.measurand, text="Unseen question", **cell
    )
    queries.confirm(actor=cast.coordinator, query=query, answer="Unseen answer")
    own = workbench.page("cell/?lab=1&level=1").text
    assert own.count("Unseen") == 4 and "Secret" not in own
    workbench.set_state("review")
    panel = signed_in(cast.panel[0])
    for page in PAGES:
        main = workbench.page(page, panel).text.partition("<main")[2]
        assert "Unseen" not in main and 'method="post"' not in main, page


def test_a_provisional_analysis_follows_the_results_as_they_come(cast):
    workbench = WorkbenchClient(cast)
    assert "No laboratory has submitted" in workbench.page().text
    for count, lab in enumerate("12", start=1):
        cast.report(lab, results("12", count))
        assert "Provisional" in workbench.page().text
        assert workbench.run.result.levels[0].p == count
    assert 'id="decide"' not in workbench.page("cell/?lab=1").text


def test_an_open_page_hears_that_it_is_stale(creosote):
    news = creosote.url(f"news/?seen={creosote.run.digest}")
    assert creosote.client.get(news).status_code == 204
    creosote.decide("1")
    assert "stale" in creosote.client.get(news).text


def test_a_failed_job_is_shown_and_can_be_tried_again(creosote):
    creosote.decide("1")
    job = creosote.run.job
    Job.objects.filter(pk=job.pk).update(state="failed")
    assert "failed three times" in creosote.page().text
    creosote.client.post(creosote.url(f"retry/{job.pk}/"))
    assert 'id="precision"' in creosote.page().text


def test_some_proposals_can_be_accepted_and_the_rest_retained(creosote):
    assert len(creosote.page("decisions/").context["proposals"]) == 2  # ISO 5725-2, table C.17
    third, fourth = (key_of(Exclusion("1", level)) for level in "34")
    url = creosote.url("decisions/")
    creosote.client.post(url, {"do": "exclude", "accepted": [third]})
    run_jobs()
    assert (
        "Say why you retain"
        in creosote.client.post(url, {"do": "retain", "accepted": [fourth]}).text
    )
    creosote.client.post(url, {"do": "retain", "accepted": [fourth], "reason": "No fault."})
    assert [(d.kind, d.level.name) for d in creosote.state.decisions] == [
        ("exclude", "3"),
        ("retain", "4"),
    ]
    assert "2.502 against 2.387" in creosote.state.decisions[0].reason
    outlier = next(f for f in creosote.page().context["page"] if f["kind"] == "outlier")
    assert outlier["decided"]


def test_a_cell_can_be_queried_and_swapped_from_its_page():
    workbench = WorkbenchClient.closing(reported())
    page = "cell/?lab=1&level=1"
    whole = workbench.page(page).context["forms"]["move"].fields["result"].choices[-1][0]
    workbench.client.post(
        workbench.url(page), {"do": "ask", "text": "Which bottle?", "measure_again": "on"}
    )
    assert workbench.cast.laboratory("1").queries.get().measure_again
    workbench.client.post(
        workbench.url(page), {"do": "move", "result": whole, "level": "2", "reason": "Labels."}
    )
    assert [row["value"] for row in workbench.page(page).context["rows"]] == ["20.24", "20.54"]
    assert workbench.run.number == 2


def test_a_plot_comes_with_its_numbers(creosote):
    def file(name):
        return b"".join(creosote.client.get(creosote.url(f"plots/{name}")).streaming_content)

    rows = list(csv.DictReader(file("h-means-lab.csv").decode("utf-8-sig").splitlines()))
    assert (len(rows), round(float(rows[2]["h"]), 2)) == (45, 2.5)  # ISO 5725-2, table C.17
    assert file("youden-1-5.pdf?lab=6").startswith(b"%PDF")


def test_junk_in_an_address_gives_a_default_or_nothing(creosote):
    for page in ("?plot=junk&page=x", "?x=1&y=1", "?x=9&y=%00", "decisions/?procedure=x"):
        assert creosote.page(page).status_code == 200, page
    for page in (
        *("?run=x", "?run=²", "?run=77", "runs/?a=" + "9" * 30, "cell/", "cell/?lab=%00"),
        *("cell/?lab=1&level=x", "working/", "plots/h.svg", "plots/h-means-lab.exe", "figure/x/"),
        "effect/?lab=1&target=x",
    ):
        assert creosote.page(page).status_code == 404, page


def test_the_overview_puts_the_measurand_that_needs_attention_first():
    cast = reported(labs=9, measurands=("Lead", "Zinc"))
    rows = results("12", 0.5, measurand="Lead") + results("12", 4, measurand="Zinc")
    cast.report("3", rows, reason="Measured again.")
    page = WorkbenchClient.closing(cast).client.get(cast.url("analysis/")).context["page"]
    assert [(row["state"].measurand.name, row["counts"]["serious"]) for row in page] == [
        ("Zinc", 1),
        ("Lead", 0),
    ]


def test_open_proposals_come_first_when_they_are_too_many_for_a_page(creosote, monkeypatch):
    monkeypatch.setattr(decisions, "_MOST_LISTED", 1)
    creosote.decide("1", "3")
    page = creosote.page("decisions/")
    assert list(page.context["proposals"]) == [key_of(Exclusion("1", "4"))]
    assert "There is 1 more." in page.text


def test_a_steel_study_reaches_what_the_procedure_of_tr_21074_gives_by_itself():
    codes, draw = [str(n) for n in range(1, 9)], Random(4)
    cast = make_study(
        codes=codes, levels="123", design="staggered", replicates=3, procedure="tr21074"
    )
    for code in codes:
        rows = [
            {"level": str(level), "replicate": place, "value": f"{draw.gauss(m, m / 100):.5f}"}
            for level, m in enumerate((0.01, 0.1, 1), start=1)
            for place in "ABC"
        ]
        rows[5]["value"] = "0.12000" if code == "7" else rows[5]["value"]
        cast.report(code, rows)
    workbench = WorkbenchClient.closing(cast)
    proposals = list(workbench.page("decisions/").context["proposals"])
    assert key_of(Exclusion("7", "2")) in proposals
    workbench.client.post(workbench.url("decisions/"), {"do": "exclude", "accepted": proposals})
    final = workbench.page("final/").text
    assert "Smoothed limits across the scope" in final and ">Adopt<" in final
    (alone,) = analyse(
        workbench.run.table, Options(design="staggered", outliers="tr21074")
    ).measurands
    assert workbench.run.result.tr21074 == alone.tr21074 is not None
