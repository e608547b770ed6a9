"""What an outlier procedure proposes to exclude, beside the decisions already made."""

from dataclasses import dataclass, replace

from analysis import decision_targets
from analysis.findings import decision_on
from analysis.measurand_state import MeasurandState
from analysis.models import Decision, Run
from ringtrial.documents.inline_text import plain
from ringtrial.documents.measurand_view import MeasurandView
from ringtrial.documents.tables.scrutiny import name_of_test, statistic_cells
from ringtrial.engine.estimators import ESTIMATORS
from ringtrial.engine.options import Exclusion, Options
from ringtrial.engine.procedures.base import Procedure
from ringtrial.engine.wording import laboratories


@dataclass(frozen=True)
class Proposal:
    target: Exclusion
    name: str
    evidence: str
    decision: Decision | None


def procedure_options(state: MeasurandState, procedure: Procedure) -> Options:
    """A procedure starts from every sound result, so accepting its proposals does not change them."""
    sound = state.options_for(ESTIMATORS[Options.estimator], technical_only=True)
    return replace(sound, outliers=procedure.name, advisory=False, tr21074=False)


def proposals_of(state: MeasurandState, run: Run) -> list[Proposal]:
    view = MeasurandView(run.result)
    evidence: dict[Exclusion, list[str]] = {}
    for level in view.levels:
        for test in (test for test in level.tests if test.discarded):
            statistic, _, critical = (plain(c.text) for c in statistic_cells(view, level, test))
            sample = test.sample if view.procedure.discards_samples else None
            for lab in test.labs:
                evidence.setdefault(Exclusion(lab, level.level, sample), []).append(
                    f"{name_of_test(view, test)}: {statistic} against {critical} at {view.captions[1]}."
                )
    return [
        Proposal(
            target,
            decision_targets.name_of(target, state.study.design),
            " ".join(sentences),
            decision_on(state.decisions, target),
        )
        for target, sentences in evidence.items()
    ]


def spared(run: Run) -> list[str]:
    """Say which outliers the procedure leaves in, and why."""
    sentences = []
    for level in run.result.levels:
        gone = {lab for test in level.tests if test.discarded for lab in test.labs}
        sentences += [
            f"Level {level.level}, outlier from {laboratories(test.labs)}. {test.action}"
            for test in level.tests
            if test.verdict == "outlier" and test.test != "grubbs_within" and set(test.labs) - gone
        ]
    return sentences
