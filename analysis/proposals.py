"""A run's findings, and what an outlier procedure proposes, beside the decisions already made."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from analysis import targets
from analysis.measurand_state import MeasurandState
from analysis.models import Decision, Run
from ringtrial.documents.inline_text import plain
from ringtrial.documents.measurand_view import MeasurandView
from ringtrial.documents.tables.scrutiny import name_of_test, statistic_cells
from ringtrial.engine.options import Exclusion, Options
from ringtrial.engine.wording import laboratories


def decision_on(decisions: Iterable[Decision], part: Exclusion) -> Decision | None:
    return next((each for each in decisions if targets.covers(each.target, part)), None)


def findings_of(run: Run, decisions: Sequence[Decision]) -> list[dict[str, Any]]:
    """Return the findings, worst first, but with those that have been `decided` last."""
    found = []
    for finding in run.findings:
        places = [Exclusion(*place) for place in finding["places"]]
        decided = bool(places) and all(
            decision_on(decisions, Exclusion(*place)) for place in finding["to_decide"]
        )
        found.append(finding | {"places": places, "decided": decided})
    return sorted(found, key=lambda finding: finding["decided"])


@dataclass(frozen=True)
class Proposal:
    target: Exclusion
    name: str
    evidence: str
    decision: Decision | None


def procedure_options(case: MeasurandState, procedure: str) -> Options:
    """A procedure starts from every sound result, so accepting its proposals does not change them."""
    sound = case.options_for("robust")
    return replace(sound, estimator="classical", outliers=procedure, tr21074=False)


def proposals_of(case: MeasurandState, run: Run) -> list[Proposal]:
    view = MeasurandView(run.result)
    evidence: dict[Exclusion, list[str]] = {}
    for level in view.levels:
        for test in (test for test in level.tests if test.discarded):
            statistic, _, critical = (plain(c.text) for c in statistic_cells(view, level, test))
            sample = test.sample if run.result.outliers == "iso5725" else None
            for lab in test.labs:
                evidence.setdefault(Exclusion(lab, level.level, sample), []).append(
                    f"{name_of_test(view, test)}: {statistic} against {critical} at 1\u00a0%."
                )
    return [
        Proposal(
            target,
            targets.name_of(target, case.study.design),
            " ".join(sentences),
            decision_on(case.decisions, target),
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
