"""Patterns in Mandel's h and k: ISO 5725-2:2019, 8.3.2.4 to 8.3.2.7."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import correlation
from typing import NamedTuple

from scipy.special import bdtrc, stdtr

from ringtrial.engine.findings.finding import Finding, FindingKind, FindingPlace
from ringtrial.engine.findings.wording import figure, first_few, in_turn, uncapitalised
from ringtrial.engine.messages import MessageTemplate
from ringtrial.engine.outcome import MeasurandAnalysis, Series
from ringtrial.engine.wording import levels_named

_FALSE_ALARMS = 0.1  # in a study; a pattern only asks for a look
_ADVICE = "Ask the laboratory for the cause, and judge its results as a whole."

_INDICATOR = MessageTemplate(
    "finding.beyond_indicator",
    "Mandel’s {statistic} passes an indicator for laboratory {labs:and}.",
    "Mandel’s {statistic} passes an indicator for laboratories {labs:and}.",
)
_OFTEN_SCATTERED = MessageTemplate(
    "finding.often_scattered",
    "Laboratory {lab} has poorer agreement between its results than the others at {count} of"
    " {total} levels.",
)
_OFTEN_FAR = MessageTemplate(
    "finding.often_far",
    "Laboratory {lab} is far from the others, now high and now low, at {count} of {total} levels.",
)
_OFTEN_HIGH = MessageTemplate(
    "finding.often_high", "Laboratory {lab} is unusually high at {count} of {total} levels."
)
_OFTEN_LOW = MessageTemplate(
    "finding.often_low", "Laboratory {lab} is unusually low at {count} of {total} levels."
)
_HIGHEST = MessageTemplate(
    "finding.highest", "Laboratory {lab} is the highest at all {count} levels."
)
_LOWEST = MessageTemplate("finding.lowest", "Laboratory {lab} is the lowest at all {count} levels.")
_RISES = MessageTemplate("finding.bias_rises", "The bias of laboratory {lab} rises with the level.")
_FALLS = MessageTemplate("finding.bias_falls", "The bias of laboratory {lab} falls with the level.")


class Bar(NamedTuple):
    """One value of h or k."""

    place: FindingPlace
    series: Series
    value: float
    threshold_names: tuple[str, str]

    @property
    def beyond(self) -> bool:
        return abs(self.value) > (self.series.indicator_5 or math.inf)

    @property
    def flagged(self) -> bool:
        return abs(self.value) > (self.series.critical or math.inf)

    @property
    def sentence(self) -> str:
        passed = self.threshold_names[self.series.stars(self.value) == 2]
        if self.flagged:
            passed = f"{self.threshold_names[1]} ({figure(self.series.critical or 0, 2)})"
        return (
            f"At level {self.place.level}, laboratory {self.place.lab} has {self.series.statistic} ="
            f" {figure(self.value, 2)} for {uncapitalised(self.series.title)}, beyond the"
            f" {passed}."
        )


def bars(result: MeasurandAnalysis) -> list[Bar]:
    names = result.procedure.threshold_names()
    return [
        Bar(FindingPlace(entry.lab, level.level, entry.sample), series, entry.mandel, names)
        for level in result.levels
        for series in level.series
        if series.indicator_5 is not None
        for entry in series.entries
        if entry.mandel is not None
    ]


def patterns(result: MeasurandAnalysis, all_bars: Sequence[Bar]) -> Iterator[tuple[bool, Finding]]:
    """Yield each laboratory's patterns, and whether they are of its cell means."""
    by_lab: dict[tuple[str, str], list[Bar]] = defaultdict(list)
    by_level: dict[str, list[float]] = defaultdict(list)
    for bar in all_bars:
        by_lab[bar.place.lab, bar.series.name].append(bar)
        if bar.series.name == "means":
            by_level[bar.place.level].append(bar.value)
    for values in by_level.values():
        values.sort()
    means = {level.level: level.mean or 0.0 for level in result.levels}
    for (_, name), own in by_lab.items():
        found = [_often_extreme(own, len(result.labs))]
        if name == "means":
            ascending = sorted(own, key=lambda bar: means[bar.place.level])
            found += [_one_sided(own, by_level), _trend(ascending, len(result.labs))]
        yield from ((name == "means", finding) for finding in found if finding)


def indicators(all_bars: Sequence[Bar], reported: set[tuple[str, str, bool]]) -> list[Finding]:
    """Gather the values beyond an indicator that are not yet `reported`: one finding for h, one for k."""
    findings = []
    for statistic, clause in (("h", "8.3.2.5"), ("k", "8.3.2.6")):
        among = [bar for bar in all_bars if bar.series.statistic == statistic]
        left = [
            bar
            for bar in among
            if bar.beyond and (*bar.place[:2], bar.series.name == "means") not in reported
        ]
        left.sort(key=lambda bar: -abs(bar.value) / (bar.series.indicator_5 or 1))
        if not left:
            continue
        labs = list(dict.fromkeys(bar.place.lab for bar in left))
        findings.append(
            Finding(
                FindingKind.INDICATOR,
                _INDICATOR(statistic=statistic, labs=labs, count=len(labs)),
                first_few([bar.sentence for bar in left]),
                f"Chance alone puts one value in twenty beyond the 5 % indicator, and there are"
                f" {len(among)}. Compare each with the others of its level.",
                f"ISO 5725-2, {clause}",
                tuple(dict.fromkeys(bar.place for bar in left)),
            )
        )
    return findings


def _often_extreme(own: Sequence[Bar], labs: int) -> Finding | None:
    beyond = [bar for bar in own if bar.beyond]
    levels = {bar.place.level for bar in beyond}
    if len(levels) < 2 or bdtrc(len(beyond) - 1, len(own), 0.05) * labs > _FALSE_ALARMS:
        return None
    series, lab = own[0].series, own[0].place.lab
    if series.name != "means":
        headline = _OFTEN_SCATTERED
    elif len({bar.value > 0 for bar in beyond}) > 1:
        headline = _OFTEN_FAR
    else:
        headline = _OFTEN_HIGH if beyond[0].value > 0 else _OFTEN_LOW
    evidence = (
        f"Its {series.statistic} for {uncapitalised(series.title)} is beyond the 5 % indicator at"
        f" {levels_named(bar.place.level for bar in beyond)}: {_values(beyond)}."
    )
    return Finding(
        FindingKind.OFTEN_EXTREME,
        headline(lab=lab, count=len(levels), total=len({bar.place.level for bar in own})),
        (evidence,),
        _ADVICE,
        "ISO 5725-2, 8.3.2.4" if series.statistic == "h" else "ISO 5725-2, 8.3.2.6",
        tuple(bar.place for bar in beyond),
    )


def _one_sided(own: Sequence[Bar], by_level: dict[str, list[float]]) -> Finding | None:
    """Find a laboratory that is the outermost at every level, and far out at some."""
    if len(own) < 3 or not any(bar.beyond for bar in own):
        return None
    sign = 1 if own[0].value > 0 else -1
    rivals = []
    for bar in own:
        values = by_level[bar.place.level]
        if len(values) < 3:
            return None
        rivals.append(values[-2] if sign > 0 else values[1])
    if any(sign * bar.value <= sign * rival for bar, rival in zip(own, rivals, strict=True)):
        return None
    if sign > 0:
        headline = _HIGHEST
        evidence = [f"It has the highest cell mean at every level, with h = {_values(own)}."]
    else:
        headline = _LOWEST
        evidence = [f"It has the lowest cell mean at every level, with h = {_values(own)}."]
    if all(sign * rival < 0 for rival in rivals):
        evidence.append("Every other laboratory is on the other side of the general mean.")
    return Finding(
        FindingKind.ONE_SIDED,
        headline(lab=own[0].place.lab, count=len(own)),
        tuple(evidence),
        _ADVICE,
        "ISO 5725-2, 8.3.2.5",
        tuple(bar.place for bar in own),
    )


def _trend(ascending: Sequence[Bar], labs: int) -> Finding | None:
    h, df = [bar.value for bar in ascending], len(ascending) - 2
    if df < 2 or max(h) - min(h) < 1.5 or not any(bar.beyond for bar in ascending):
        return None
    r = correlation(range(len(h)), h)
    if 2 * stdtr(df, -abs(r) * math.sqrt(df / max(1 - r * r, 1e-12))) * labs > _FALSE_ALARMS:
        return None
    first, last = ascending[0], ascending[-1]
    evidence = (
        f"Its h for cell means goes from {figure(first.value, 2)} at the lowest level"
        f" ({first.place.level}) to {figure(last.value, 2)} at the highest ({last.place.level});"
        f" the correlation with the order of the levels is {figure(r, 2)}."
    )
    return Finding(
        FindingKind.TREND,
        (_RISES if r > 0 else _FALLS)(lab=first.place.lab),
        (evidence,),
        "Ask the laboratory about its calibration and its blank.",
        "ISO 5725-2, 8.3.2.5",
        tuple(bar.place for bar in ascending if bar.beyond),
    )


def _values(own: Sequence[Bar]) -> str:
    return in_turn([figure(bar.value, 2) for bar in own])
