"""What Cochran's and Grubbs' tests found, and whether it is too much for the method."""

from collections import defaultdict
from collections.abc import Iterator

from scipy.special import bdtrc

from ringtrial.engine.findings import flagged_cells
from ringtrial.engine.findings.finding import Finding, FindingKind, FindingPlace
from ringtrial.engine.findings.wording import (
    figure,
    first_few,
    levels_named,
    place_named,
    uncapitalised,
)
from ringtrial.engine.outcome import (
    USUAL_SHARE,
    LevelAnalysis,
    MeasurandAnalysis,
    OutlierTest,
    ResultStatus,
)
from ringtrial.engine.wording import laboratories

_TESTS = {
    "cochran": ("Cochran’s test", "has the largest"),
    "grubbs_low": ("Grubbs’ test", "has the lowest"),
    "grubbs_high": ("Grubbs’ test", "has the highest"),
    "grubbs_two_low": ("Grubbs’ pair test", "have the two lowest"),
    "grubbs_two_high": ("Grubbs’ pair test", "have the two highest"),
}
_ADVICE = {
    FindingKind.OUTLIER: "Look for a technical cause. Without one, an outlier is normally discarded,"
    " unless there is good reason to keep it.",
    FindingKind.STRAGGLER: "Look for a technical cause. Without one, a straggler is kept.",
}
_OUTLIERS_BY_CHANCE = 0.02  # for each series of a level: up to two tests at 1 %

Verdict = tuple[LevelAnalysis, OutlierTest, str]  # with the laboratory


def verdicts(result: MeasurandAnalysis) -> Iterator[Verdict]:
    """Yield every straggler and outlier once, with its worst verdict."""
    for level in result.levels:
        worst: dict[tuple[str, str | None, str], OutlierTest] = {}
        for test in sorted(level.tests, key=lambda test: test.verdict != "outlier"):
            if test.verdict != "ok" and test.test in _TESTS:
                for lab in test.labs:
                    worst.setdefault((lab, test.sample, test.on), test)
        for (lab, _, _), test in worst.items():
            yield level, test, lab


def verdict_sentence(result: MeasurandAnalysis, level: LevelAnalysis, test: OutlierTest) -> str:
    name, which = _TESTS[test.test]
    outlier = test.verdict == "outlier"
    critical, percent = (test.critical_1, 1) if outlier else (test.critical_5, 5)
    decimals = 4 if "two" in test.test else 3
    sample = f" ({place_named(result, test.sample, None)})" if test.sample else ""
    verdict = f"{test.verdict}s" if len(test.labs) > 1 else _with_article(test.verdict)
    return (
        f"At level {level.level}, {laboratories(test.labs)}{sample} {which} of the"
        f" {uncapitalised(level.series_named(test.on).title)}: {verdict} by {name}"
        f" ({figure(test.statistic, decimals)} against {figure(critical, decimals)} at {percent} %)"
        + (", which the procedure discarded." if test.discarded else ".")
    )


def _with_article(verdict: str) -> str:
    return "an outlier" if verdict == "outlier" else "a straggler"


def tested(
    result: MeasurandAnalysis, explained: set[tuple[str, str]]
) -> Iterator[tuple[bool, Finding]]:
    """Yield each laboratory's outliers and stragglers, and whether they are of its cell means."""
    found: dict[tuple[str, bool, FindingKind], list[tuple[LevelAnalysis, OutlierTest]]] = (
        defaultdict(list)
    )
    for level, test, lab in verdicts(result):
        # A pair test drags in the neighbour of a blunder.
        if not any((each, level.level) in explained for each in test.labs):
            found[lab, test.on == "means", FindingKind(test.verdict)].append((level, test))
    for (lab, of_means, kind), tests in found.items():
        what = "its cell mean" if of_means else "the agreement of its results"
        headline = (
            f"Laboratory {lab} is {_with_article(kind)} in {what}"
            f" at {levels_named(level.level for level, _ in tests)}."
        )
        evidence = tuple(verdict_sentence(result, level, test) for level, test in tests)
        places = tuple(
            dict.fromkeys(FindingPlace(lab, level.level, test.sample) for level, test in tests)
        )
        advice = flagged_cells.ADVICE if result.outliers == "e691" else _ADVICE[kind]
        yield of_means, Finding(kind, headline, evidence, advice, "ISO 5725-2, 8.3.3", places)


def method_in_doubt(result: MeasurandAnalysis, explained: set[tuple[str, str]]) -> list[Finding]:
    outlying: dict[str, dict[str, None]] = defaultdict(dict)
    for level, test, lab in verdicts(result):
        if test.verdict == "outlier" and not any(
            (each, level.level) in explained for each in test.labs
        ):
            outlying[level.level][lab] = None
    evidence, places = [], []
    for level in result.levels:
        statuses = list(zip(level.results.lab, level.results.status, strict=True))
        measured = {lab for lab, status in statuses if status != ResultStatus.UNMEASURED}
        left = {
            lab
            for lab, status in statuses
            if status not in (ResultStatus.UNMEASURED, ResultStatus.EXCLUDED)
        }
        lost = (
            [lab for lab in result.labs if lab in measured - left or lab in outlying[level.level]]
            if left
            else []
        )
        if len(lost) > 2 and outlying[level.level] and len(lost) > USUAL_SHARE * len(measured):
            evidence.append(
                f"At level {level.level}, {len(lost)} of {len(measured)} laboratories are outliers"
                f" or excluded, which is more than 2/9: {laboratories(lost)}."
            )
            places += [FindingPlace(lab, level.level) for lab in lost]

    everywhere = [FindingPlace(lab, level) for level, labs in outlying.items() for lab in labs]
    labs, levels = {place.lab for place in everywhere}, {place.level for place in everywhere}
    if len(labs) > 2 and len(labs) > USUAL_SHARE * len(result.labs):
        by_chance = _OUTLIERS_BY_CHANCE * len(result.levels[0].series)
        if bdtrc(len(levels) - 1, len(result.levels), by_chance) < 0.002:
            evidence.insert(
                0,
                f"{len(labs)} of {len(result.labs)} laboratories have outliers, at {len(levels)} of"
                f" {len(result.levels)} levels.",
            )
            places += everywhere
    if not evidence:
        return []
    return [
        Finding(
            FindingKind.METHOD_IN_DOUBT,
            "There are so many outliers that the method itself is in doubt.",
            first_few(evidence),
            "Discarding them all would flatter the method. Put it to the panel, which may find the"
            " method’s text unclear. Exclusions on technical grounds do not count towards 2/9.",
            "ISO 5725-2, 8.3.6.2",
            tuple(dict.fromkeys(places)),
        )
    ]
