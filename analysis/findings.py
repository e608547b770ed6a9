"""A run's findings as they are stored, and as they stand beside the decisions in force."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

from analysis.models import Decision, Run
from ringtrial.engine.findings import FindingKind, find
from ringtrial.engine.options import Exclusion, covers
from ringtrial.engine.outcome import MeasurandAnalysis


def storable(
    result: MeasurandAnalysis, technical: Sequence[Exclusion] = ()
) -> list[dict[str, Any]]:
    """`to_decide` leaves out the lesser places that an outlier's finding mentions as evidence."""
    outliers = {
        (lab, level.level)
        for level in result.levels
        for test in level.tests
        if test.verdict == "outlier"
        for lab in test.labs
    }
    stored = []
    for finding in find(result, technical):
        places = finding.places
        if finding.kind == FindingKind.OUTLIER:
            places = tuple(place for place in places if place[:2] in outliers) or places
        stored.append(asdict(finding) | {"severity": finding.severity, "to_decide": places})
    return stored


def decision_on(decisions: Iterable[Decision], part: Exclusion) -> Decision | None:
    return next((each for each in decisions if covers(each.target, part)), None)


def findings_of(run: Run, decisions: Sequence[Decision]) -> list[dict[str, Any]]:
    """Return the findings, worst first, each saying whether it has been `decided`."""
    stored = run.findings
    technical = [each.target for each in decisions if each.excludes and each.technical]
    # A run does not know the grounds of its exclusions, so it has counted them all towards 2/9.
    if technical and any(finding["kind"] == FindingKind.METHOD_IN_DOUBT for finding in stored):
        stored = storable(run.result, technical)
    found = []
    for finding in stored:
        places = [Exclusion(*place) for place in finding["places"]]
        decided = bool(places) and all(
            decision_on(decisions, Exclusion(*place)) for place in finding["to_decide"]
        )
        found.append(finding | {"places": places, "decided": decided})
    return found
