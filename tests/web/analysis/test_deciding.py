from collections import Counter
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from accounts.exceptions import Refused
from analysis.actions.choices import choose_estimator, choose_final_forms
from analysis.actions.decisions import cut_redundant, withdraw
from analysis.models import Decision
from studies import audit
from tests.web.analysis.workbench import WorkbenchClient, reported, results
from tests.web.factories import make_study, run_jobs
from tests.web.studies.forms import words


@pytest.fixture
def workbench():
    return WorkbenchClient.closing(reported(labs=9))


def test_only_a_statistician_decides_and_only_in_analysis(workbench):
    with pytest.raises(PermissionDenied):
        workbench.decide("1", actor=workbench.cast.coordinator)
    (decision,) = workbench.decide("1")
    own = {"actor": workbench.cast.statistician, "measurand": workbench.measurand}
    for state in ("collecting", "review", "approved"):
        workbench.set_state(state)
        for change in (
            lambda: workbench.decide("2"),
            lambda: withdraw(actor=own["actor"], decision=decision, reason="No."),
            lambda: choose_estimator(**own, estimator="reml", reason="Gaps."),
            lambda: choose_final_forms(**own, forms={"s_r": "constant"}),
        ):
            with pytest.raises(Refused, match="only while it is in analysis"):
                change()


@pytest.mark.parametrize(
    ("place", "more", "message"),
    [
        (("1",), {"reason": " "}, "Give a reason"),
        (("1",), {"ground": "moral"}, "grounds"),
        (("1",), {"kind": "withdraw"}, "exclude or to retain"),
        (("77",), {}, "no results for laboratory 77"),
        (("1", "1", None, "3"), {}, "no results for laboratory 1, level 1, replicate 3"),
    ],
)
def test_a_faulty_decision_is_refused(workbench, place, more, message):
    with pytest.raises(Refused, match=message):
        workbench.decide(*place, **more)
    assert not Decision.objects.exists()


def test_going_past_two_ninths_on_statistical_grounds_needs_a_reason(workbench):
    workbench.decide("1")
    workbench.decide("2", "1")  # exactly 2/9
    with pytest.raises(Refused, match=r"2/9.*level 1\."):
        workbench.decide("3", "1", None, "1")
    workbench.decide("3", "2", None, "1")
    workbench.decide("4", "1", ground="technical")
    (decision,) = workbench.decide("3", "1", excess_reason="The panel asked for it.")
    assert decision.excess_reason == "The panel asked for it."
    assert [(s.statistical, s.sound) for s in workbench.state.shares().values()] == [
        (6, 16),
        (3, 18),
    ]


def test_a_double_click_records_one_decision_and_a_change_of_mind_replaces_it(workbench):
    workbench.decide("1")
    assert workbench.decide("1") == []
    workbench.decide("1", kind="retain")
    assert [decision.kind for decision in workbench.state.decisions] == ["retain"]
    assert workbench.run.engine_options.exclusions == ()


def test_results_are_never_both_retained_and_excluded(workbench):
    workbench.decide("1")
    workbench.decide("2", "1", kind="retain")
    with pytest.raises(Refused, match="excluded laboratory 1"):
        workbench.decide("1", "1", kind="retain")
    with pytest.raises(Refused, match="retained laboratory 2, level 1"):
        workbench.decide("2")


def test_a_decision_on_results_corrected_since_the_page_was_drawn_is_refused(workbench):
    seen = workbench.state.dataset.digest
    workbench.cast.report("1", results("12", 5), reason="Recalibrated.")
    workbench.decide("2", seen=seen)
    with pytest.raises(Refused, match="just been corrected"):
        workbench.decide("1", seen=seen)


def test_one_decision_can_cover_every_measurand():
    workbench = WorkbenchClient.closing(reported(measurands=("Lead", "Zinc")))
    made = workbench.decide("1", every_measurand=True)
    assert [decision.measurand.name for decision in made] == ["Lead", "Zinc"]


def test_the_chain_records_a_decision_but_not_its_words(workbench):
    workbench.decide("1", "2", reason="A private opinion.")
    last = audit.chain(workbench.cast.study)[-1]
    assert (last["action"], last["after"]["lab"]) == ("results.excluded", "1")
    assert "private opinion" not in str(last)


def test_redundant_samples_and_results_are_cut_to_the_plan_by_lot():
    cast = make_study(levels="1", design="heterogeneous", samples=2)
    for lab, samples, count in (("1", "123", 3), ("2", "12", 2), ("3", "12", 4)):
        cast.report(lab, [row for s in samples for row in results("1", int(s), count, sample=s)])
    workbench = WorkbenchClient.closing(cast)
    made = cut_redundant(actor=cast.statistician, measurand=workbench.measurand)
    run_jobs()
    used = Counter(r[:2] for r in workbench.run.result.levels[0].results if r.status == "used")
    assert list(used.values()) == [2] * 6
    assert "at random from samples 1, 2 and 3" in made[0].reason
    assert workbench.state.shares()["1"].statistical == 0
    with pytest.raises(Refused, match="No cell"):
        cut_redundant(actor=cast.statistician, measurand=workbench.measurand)


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"forms": {"s_r": "V"}}, "cannot be fitted"),
        ({"forms": {"s_I1": "I"}}, "no s_I1"),
        ({"forms": {}, "low": Decimal(1)}, "both ends"),
        ({"forms": {}, "low": Decimal(9), "high": Decimal(1)}, "Swap"),
        ({"forms": {}, "low": Decimal(90), "high": Decimal(99)}, "No level"),
    ],
)
def test_unusable_final_forms_are_refused(workbench, choice, message):
    with pytest.raises(Refused, match=message):
        choose_final_forms(
            actor=workbench.cast.statistician, measurand=workbench.measurand, **choice
        )
    assert workbench.state.choices.pk is None


@pytest.mark.parametrize(("ground", "in_doubt"), [("statistical", True), ("technical", False)])
def test_only_statistical_exclusions_put_the_method_in_doubt(creosote, ground, in_doubt):
    for lab in "24":  # With laboratory 1, an outlier there, they are three of nine.
        creosote.decide(lab, "3", ground=ground)
    for page in "", "cell/?lab=1&level=3":
        assert ("the method itself is in doubt" in words(creosote.page(page))) == in_doubt
