"""What Cochran's and Grubbs' tests found, and whether it is too much for the method."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from scipy.special import bdtrc

from ringtrial.engine.findings.finding import Finding, FindingKind, FindingPlace
from ringtrial.engine.findings.wording import figure, first_few, place_named, uncapitalised
from ringtrial.engine.options import Exclusion, covers
from ringtrial.engine.outcome import (
    LevelAnalysis,
    MeasurandAnalysis,
    OutlierTest,
    ResultStatus,
)
from ringtrial.engine.scrutiny.rejected_share import RejectedShare
from ringtrial.engine.wording import laboratories, levels_named

_OUTLIERS_BY_CHANCE = 0.02  # for each series of a level: up to two tests at 1 %

Verdict = tuple[LevelAnalysis, OutlierTest, str]  # with the laboratory


def verdicts(result: MeasurandAnalysis) -> Iterator[Verdict]:
    """Yield every straggler and outlier once, with its worst verdict."""
    for level in result.levels:
        worst: dict[tuple[str, str | None, str], OutlierTest] = {}
        for test in sorted(level.tests, key=lambda test: test.verdict != "outlier"):
            if test.verdict != "ok" and result.procedure.tests[test.test].suspects:
                for lab in test.labs:
                    worst.setdefault((lab, test.sample, test.on), test)
        for (lab, _, _), test in worst.items():
            yield level, test, lab


def verdict_sentence(result: MeasurandAnalysis, level: LevelAnalysis, test: OutlierTest) -> str:
    wording, (lower, upper) = result.procedure.tests[test.test], result.procedure.captions()
    outlier = test.verdict == "outlier"
    critical, caption = (test.critical_1, upper) if outlier else (test.critical_5, lower)
    statistic, limit = (figure(x, wording.decimals) for x in (test.statistic, critical))
    sample = f" ({place_named(result, test.sample, None)})" if test.sample else ""
    verdict = f"{test.verdict}s" if len(test.labs) > 1 else _with_article(test.verdict)
    found = (
        f"At level {level.level}, {laboratories(test.labs)}{sample} {wording.suspects} of the"
        f" {uncapitalised(level.series_named(test.on).title)}: {verdict} by {wording.sentence_name}"
        f" ({statistic} against {limit} at {caption})"
    )
    return f"{found}, which the procedure discarded." if test.discarded else f"{found}."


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
        advice = result.procedure.advice[kind]
        yield of_means, Finding(kind, headline, evidence, advice, "ISO 5725-2, 8.3.3", places)


def _excluded_labs(
    level: LevelAnalysis, technical: Sequence[Exclusion]
) -> tuple[set[str], set[str], set[str]]:
    """Return the laboratories with results, those wholly excluded, and those so for a fault."""
    results = level.results
    statuses = list(zip(results.lab, results.status, strict=True))
    measured = {lab for lab, status in statuses if status != ResultStatus.UNMEASURED}
    gone = (ResultStatus.UNMEASURED, ResultStatus.EXCLUDED)
    excluded = measured - {lab for lab, status in statuses if status not in gone}
    places = (
        Exclusion(r.lab, level.level, r.sample, r.replicate)
        for r in (results if technical else ())
        if r.status == ResultStatus.EXCLUDED
    )
    sound = {place.lab for place in places if not any(covers(each, place) for each in technical)}
    return measured, excluded, excluded - sound if technical else set()


def method_in_doubt(
    result: MeasurandAnalysis, explained: set[tuple[str, str]], technical: Sequence[Exclusion]
) -> list[Finding]:
    outlying: dict[str, dict[str, None]] = defaultdict(dict)
    for level, test, lab in verdicts(result):
        if test.verdict == "outlier" and not any(
            (each, level.level) in explained for each in test.labs
        ):
            outlying[level.level][lab] = None
    evidence, places = [], []
    for level in result.levels:
        measured, excluded, faulty = _excluded_labs(level, technical)
        suspect = (excluded - faulty) | set(outlying[level.level])
        lost = [lab for lab in result.labs if lab in suspect]
        share = RejectedShare(len(measured), len(faulty), len(lost))
        if len(lost) > 2 and outlying[level.level] and share.excessive:
            evidence.append(
                f"At level {level.level}, {len(lost)} of {share.sound} laboratories are outliers"
                f" or excluded, which is more than 2/9: {laboratories(lost)}."
            )
            places += [FindingPlace(lab, level.level) for lab in lost]

    everywhere = [FindingPlace(lab, level) for level, labs in outlying.items() for lab in labs]
    labs, levels = {place.lab for place in everywhere}, {place.level for place in everywhere}
    if len(labs) > 2 and RejectedShare(len(result.labs), statistical=len(labs)).excessive:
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
