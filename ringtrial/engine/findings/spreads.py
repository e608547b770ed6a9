"""Laboratories whose results agree too well, or are rounded too coarsely to tell."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from statistics import fmean, median, median_low

import numpy as np
from scipy.special import chdtrc, fdtr

from ringtrial.engine.findings.finding import Finding, FindingKind, FindingPlace
from ringtrial.engine.findings.peers import FEWEST_PEERS, LevelResults
from ringtrial.engine.findings.wording import figure, in_turn
from ringtrial.engine.messages import MessageTemplate
from ringtrial.engine.outcome import MeasurandAnalysis
from ringtrial.engine.wording import levels_named

_FALSE_ALARMS = 0.01  # allowed in a study
_SMALL = 0.5  # of the others' standard deviation

_COARSE = MessageTemplate(
    "finding.coarse_rounding",
    "The results of laboratory {labs:and} are coarsely rounded.",
    "The results of laboratories {labs:and} are coarsely rounded.",
)
_TOO_CLOSE = MessageTemplate(
    "finding.small_spreads", "The results of laboratory {lab} agree suspiciously well."
)


def coarse_rounding(
    result: MeasurandAnalysis, levels: Sequence[LevelResults], explained: set[tuple[str, str]]
) -> list[Finding]:
    """Find laboratories that round more coarsely than most, and to more than half of s_r."""
    values: dict[str, set[Decimal]] = defaultdict(set)
    for level in levels:
        for each in level.results:
            if each.value and (each.lab, level.label) not in explained:
                values[each.lab].add(each.value)
    steps = {lab: _step(own) for lab, own in values.items()}
    if len(steps) <= FEWEST_PEERS:
        return []
    usual = median_low(steps.values())
    repeatability = {level.label: _usual_repeatability(level) for level in levels}
    affected: dict[Decimal, list[FindingPlace]] = defaultdict(list)
    for number, lab in enumerate(result.labs):
        step = steps.get(lab, usual)
        if step > usual and float(usual / step) ** len(values[lab]) * len(steps) < _FALSE_ALARMS:
            for level in levels:
                if level.size[number] and 0 < repeatability[level.label] / 2 < step:
                    affected[step].append(FindingPlace(lab, level.label))
    findings = []
    for step, places in affected.items():
        labs = list(dict.fromkeys(place.lab for place in places))
        least = min((place.level for place in places), key=repeatability.__getitem__)
        s_r = repeatability[least]
        findings.append(
            Finding(
                FindingKind.COARSE_ROUNDING,
                _COARSE(labs=labs, count=len(labs)),
                (
                    f"They are all multiples of {step:f}, where most report in steps of {usual:f}.",
                    "That is more than half the repeatability standard deviation at"
                    f" {levels_named(place.level for place in places)} (about"
                    f" {figure(s_r, 1 - math.floor(math.log10(s_r)), result.unit)} at level {least}).",
                ),
                "Ask for the unrounded results.",
                "ISO 5725-2, 8.3.2.6",
                tuple(places),
            )
        )
    return findings


def small_spreads(result: MeasurandAnalysis, levels: Sequence[LevelResults]) -> list[Finding]:
    """Compare each laboratory's variance with the others' by F tests, combined over the levels."""
    seen: dict[str, list[tuple[str, float, float]]] = defaultdict(list)
    for level in levels:
        squares, df = _sums_of_squares(level)
        if len(df) <= FEWEST_PEERS or not sum(squares.values()):
            continue
        ordinary = _ordinary(level, df)
        all_squares, all_df = (sum(sums[lab] for lab in ordinary) for sums in (squares, df))
        for lab in df:
            own = lab in ordinary
            rest, rest_df = all_squares - own * squares[lab], all_df - own * df[lab]
            if rest > 0 and rest_df:
                # Equal results are only known to agree within the rounding.
                ratio = max(squares[lab] / df[lab], level.step**2 / 6) / (rest / rest_df)
                shown = math.sqrt(squares[lab] / df[lab] / (rest / rest_df))
                seen[lab].append((level.label, shown, float(fdtr(df[lab], rest_df, ratio))))
    findings = []
    for lab, found in seen.items():
        labels, ratios, p_values = zip(*found, strict=True)
        joint = chdtrc(2 * len(found), -2 * np.log(np.maximum(p_values, 1e-300)).sum())  # Fisher
        if joint * len(seen) < _FALSE_ALARMS and median(ratios) < _SMALL:
            shares = in_turn([figure(100 * ratio, 0, "%") for ratio in ratios])
            evidence = (
                f"At {levels_named(labels)} its standard deviation is {shares} of the others’."
            )
            findings.append(
                Finding(
                    FindingKind.SMALL_SPREADS,
                    _TOO_CLOSE(lab=lab),
                    (evidence,),
                    "It may have better equipment, or have changed the method, or its results may"
                    " not be independent. Tell the panel; this is no ground for exclusion.",
                    "ISO 5725-2, 8.3.4.5",
                    tuple(FindingPlace(lab, label) for label in labels),
                )
            )
    return findings


def _step(values: Iterable[Decimal]) -> Decimal:
    """Return the largest of 1, 2 or 5 times a power of ten that divides all the values.

    >>> _step(map(Decimal, ["3.50", "7.00", "12"]))
    Decimal('0.5')
    """
    ratios = [value.as_integer_ratio() for value in values]
    top, bottom = math.gcd(*(n for n, _ in ratios)), math.lcm(*(d for _, d in ratios))
    power = len(str(top))
    while True:
        for digit in (5, 2, 1):
            step = Decimal(digit).scaleb(power)
            n, d = step.as_integer_ratio()
            if (top * d) % (bottom * n) == 0:
                return step
        power -= 1


def _sums_of_squares(level: LevelResults) -> tuple[dict[str, float], dict[str, int]]:
    """Return each laboratory's repeatability sum of squares, and its degrees of freedom."""
    series = level.analysis.series[0]
    squares: dict[str, float] = defaultdict(float)
    df: dict[str, int] = defaultdict(int)
    entries = series.entries
    centre = 0.0
    if series.statistic == "h" and (ordinary := _ordinary(level, entries.lab)):
        centre = fmean(entry.value for entry in entries if entry.lab in ordinary)
    # A difference of two results has twice their variance.
    share = 1.0 if series.name == "spreads" else 0.5
    for lab, n, value in zip(entries.lab, entries.n, entries.value, strict=True):
        squares[lab] += share * (n - 1) * (value - centre) ** 2
        df[lab] += n - 1
    return squares, df


def _ordinary(level: LevelResults, labs: Iterable[str]) -> dict[str, None]:
    """Return the laboratories, less those whose large spread would make all others look small."""
    series = level.analysis.series[0]
    limit = series.indicator_1 or math.inf
    pairs = zip(series.entries.lab, series.entries.mandel, strict=True)
    large = {lab for lab, mandel in pairs if abs(mandel or 0) > limit}
    return dict.fromkeys(lab for lab in labs if lab not in large)


def _usual_repeatability(level: LevelResults) -> float:
    squares, df = _sums_of_squares(level)
    labs = _ordinary(level, df)
    return math.sqrt(sum(squares[lab] for lab in labs) / max(sum(df[lab] for lab in labs), 1))
