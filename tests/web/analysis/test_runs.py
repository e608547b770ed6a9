import pytest

from analysis import measurand_state, runs
from analysis.actions.choices import choose_estimator, choose_final_forms
from analysis.actions.decisions import withdraw
from analysis.models import Run
from analysis.runs import all_data_run, catch_up, obstacles
from jobs.lifecycle import perform
from jobs.models import Job
from ringtrial.engine import analyse
from tests.web.analysis.workbench import WorkbenchClient, reported, results
from tests.web.factories import example_rows, run_jobs

TABLE_C18 = [0.171, 0.498, 0.400, 0.579, 0.637]


def test_quick_decisions_leave_the_last_run_current_whichever_job_ends_last(creosote):
    creosote.decide("1")
    creosote.decide("6", "5")
    assert not creosote.run.ready
    assert obstacles(creosote.cast.study) == ["Content: the analysis is still being computed."]
    for job in Job.objects.filter(state="queued").order_by("-pk"):
        perform(job.pk)
    assert creosote.s_R() == TABLE_C18
    assert obstacles(creosote.cast.study) == []
    assert all_data_run(creosote.measurand).result.level("5").p == 9


def test_withdrawing_returns_to_the_earlier_run_without_computing(creosote):
    first = creosote.run
    (decision,) = creosote.decide("1")
    run_jobs()
    withdraw(actor=creosote.cast.statistician, decision=decision, reason="Too hasty.")
    assert creosote.run == first
    assert not Job.objects.filter(state="queued").exists()
    assert creosote.measurand.decisions.count() == 2


def test_a_run_can_be_recomputed_from_what_it_stores(creosote):
    creosote.decide("6", "5")
    run_jobs()
    run = creosote.run
    assert analyse(run.table, run.engine_options).measurands == (run.result,)
    assert set(run.provenance["libraries"]) >= {"ringtrial", "numpy", "scipy"}


def test_a_job_done_twice_writes_the_output_once(creosote):
    run = creosote.run
    Job.objects.filter(pk=run.job_id).update(state="queued")
    run_jobs()
    assert creosote.run.finished_at == run.finished_at


def test_only_the_measurand_that_changed_is_recomputed():
    workbench = WorkbenchClient.closing(reported(measurands=("Lead", "Zinc")))
    zinc = results("12", 2 / 7, measurand="Zinc")
    workbench.cast.report("2", results("12", 3, measurand="Lead") + zinc, reason="Typing error.")
    catch_up(workbench.cast.study)
    workbench.decide("3")
    assert [Run.objects.filter(measurand__name=name).count() for name in ("Lead", "Zinc")] == [3, 1]


def test_a_robust_run_honours_technical_exclusions_alone(creosote):
    creosote.decide("1")
    actor, measurand = creosote.cast.statistician, creosote.measurand
    choose_estimator(actor=actor, measurand=measurand, estimator="robust", reason="No judgement.")
    assert creosote.s_R()[-1] == pytest.approx(1.124, abs=0.002)  # ISO 5725-5, 6.5.5
    creosote.decide("6", "5", ground="technical")
    run_jobs()
    assert [level.p for level in creosote.run.result.levels] == [9, 9, 9, 9, 8]


def test_a_new_engine_recomputes_an_open_study_but_not_an_approved_one(creosote, monkeypatch):
    old = creosote.run
    for module in (measurand_state, runs):
        monkeypatch.setattr(module, "ENGINE", "99")
    creosote.set_state("approved")
    assert catch_up(creosote.measurand.study)[0][1] == old
    creosote.set_state("analysis")
    assert catch_up(creosote.measurand.study)[0][1].engine == "99"


def test_a_correction_reopens_the_decisions_on_it_and_no_others(creosote):
    creosote.decide("6", "5")
    creosote.decide("6", "1", kind="retain")
    run_jobs()
    stale = creosote.run
    rows = [row for row in example_rows("creosote") if row["lab"] == "6"]
    corrected = [row | {"value": "20.58"} if row["value"] == "16.58" else row for row in rows]
    creosote.cast.report("6", corrected, reason="Copied wrongly.")
    assert creosote.run is None
    assert "Look again at 1 decision<" in creosote.page().text
    assert "It is stale: results" in creosote.page(f"?run={stale.number}").text
    assert "must look again" in obstacles(creosote.cast.study)[0]
    creosote.decide("6", "5")
    assert obstacles(creosote.cast.study) == []


def test_a_form_that_no_longer_fits_blocks_the_report():
    workbench = WorkbenchClient.closing(reported())
    choose_final_forms(
        actor=workbench.cast.statistician, measurand=workbench.measurand, forms={"s_R": "I"}
    )
    for lab in "12345":
        workbench.decide(lab, "2", ground="technical")
    run_jobs()
    assert "choose the final values again" in obstacles(workbench.cast.study)[0]
    assert "no longer suits" in workbench.page("final/").text
