"""Detecting swapped levels, and swapped samples a and b of a split level."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from ringtrial.engine.data.arrays import Floats
from ringtrial.engine.findings.finding import Finding, FindingKind, FindingPlace
from ringtrial.engine.findings.peers import LevelResults, PeerSummary, summarise_peers
from ringtrial.engine.findings.wording import figure, first_few
from ringtrial.engine.messages import MessageTemplate
from ringtrial.engine.outcome import MeasurandAnalysis

_ADVICE = "Ask the laboratory to check the labels of its samples and where it entered the results."
_CLAUSE = "ISO 5725-2, 8.3.3.1 b)"
_FALSE_ALARMS = 0.02  # allowed in a study, before a swap must also fit
_UNUSUAL = 0.005  # the p-value of an a − b; its wrong sign is the rest of the evidence
_FAR = 5.0  # standard deviations
_FITS = 0.002  # the least p-value of a value that is said to fit
_NEAR_RATIO = 0.1  # of the distance between the two: what is this near fits in any case

_LEVELS = MessageTemplate(
    "finding.swapped_levels", "Laboratory {lab} may have swapped levels {levels:and}."
)
_SAMPLES = MessageTemplate(
    "finding.swapped_samples",
    "Laboratory {lab} may have swapped a and b at level {levels:and}.",
    "Laboratory {lab} may have swapped a and b at levels {levels:and}.",
)


def swapped_levels(result: MeasurandAnalysis, levels: Sequence[LevelResults]) -> list[Finding]:
    measured = [level for level in levels if not np.isnan(level.means).all()]
    allowed = _FALSE_ALARMS / max(len(result.labs) * len(measured), 1)
    candidates = []
    for first, second in combinations(measured, 2):
        step = max(first.step, second.step)
        for lab, usual in _reversals(first.means - second.means, step, allowed):
            here, there = (_others(level.means, lab, level.step) for level in (first, second))
            if not here or not there:
                continue
            a, b = float(first.means[lab]), float(second.means[lab])
            misfit = math.hypot(here.distance(b), there.distance(a))
            if (
                _fits(here, b, usual.centre)
                and _fits(there, a, usual.centre)
                and math.hypot(here.distance(a), there.distance(b)) > max(_FAR, 2 * misfit)
                and _all_moved(first, lab, there.centre - here.centre)
                and _all_moved(second, lab, here.centre - there.centre)
            ):
                candidates.append((misfit, lab, (first, a, here), (second, b, there)))

    findings = []
    taken: set[FindingPlace] = set()
    for _, lab, *sides in sorted(candidates, key=lambda candidate: candidate[0]):
        places = tuple(FindingPlace(result.labs[lab], level.label) for level, _, _ in sides)
        if not taken.isdisjoint(places):
            continue
        taken.update(places)
        evidence = [
            f"At level {level.label} its mean is {figure(own, level.decimals, result.unit)},"
            f" where the others find about {figure(others.centre, level.decimals)}."
            for level, own, others in sides
        ]
        headline = _LEVELS(lab=result.labs[lab], levels=[place.level for place in places])
        evidence.append("Each would fit in the other’s place.")
        findings.append(
            Finding(FindingKind.SWAPPED_LEVELS, headline, tuple(evidence), _ADVICE, _CLAUSE, places)
        )
    return findings


def swapped_samples(
    result: MeasurandAnalysis, levels: Sequence[LevelResults], explained: set[tuple[str, str]]
) -> list[Finding]:
    swaps: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for level in (level for level in levels if level.split):
        signed = np.where(level.material, -level.y, level.y)
        sums = np.bincount(level.lab, signed, minlength=len(level.size))
        differences = np.where(level.size == 2, sums, np.nan)
        for lab, usual in _reversals(differences, level.step, _UNUSUAL):
            if (result.labs[lab], level.label) not in explained:
                own = figure(differences[lab], level.decimals, result.unit)
                sentence = (
                    f"At level {level.label} its a − b is {own}, where the others find about"
                    f" {figure(usual.centre, level.decimals)}."
                )
                swaps[result.labs[lab]].append((level.label, sentence))
    return [
        Finding(
            FindingKind.SWAPPED_SAMPLES,
            _SAMPLES(lab=lab, levels=[label for label, _ in found], count=len(found)),
            first_few([sentence for _, sentence in found]),
            _ADVICE,
            _CLAUSE,
            tuple(FindingPlace(lab, label) for label, _ in found),
        )
        for lab, found in swaps.items()
    ]


def _reversals(
    differences: Floats, step: float, allowed: float
) -> Iterator[tuple[int, PeerSummary]]:
    """Yield the laboratories whose difference is far from the others' and fits with its sign changed.

    A laboratory's own bias cancels in a difference, so a swap shows even between close materials.
    """
    rising, falling = differences > 0, differences < 0
    minority = min(rising, falling, key=np.count_nonzero)
    if 3 * minority.sum() > rising.sum() + falling.sum():
        return
    majority = np.where(minority, np.nan, differences)
    rough = _others(majority, -1, step) if minority.any() else None
    for lab in np.flatnonzero(minority).tolist():
        own = float(differences[lab])
        if not rough or rough.distance(own) < _FAR:
            continue
        usual = _others(differences, lab, step)
        if usual and usual.p_value(own) < allowed and _fits(usual, -own, own):
            yield lab, usual


def _all_moved(level: LevelResults, lab: int, towards: float) -> bool:
    """Return whether every result of a cell, and not only its mean, lies towards another level."""
    return bool((level.deviations[level.lab == lab] * np.sign(towards) > 0).all())


def _others(by_lab: Floats, lab: int, step: float) -> PeerSummary | None:
    labs = np.flatnonzero(~np.isnan(by_lab))
    labs = labs[labs != lab]
    return summarise_peers(by_lab[labs], labs, step)


def _fits(others: PeerSummary, value: float, gap: float) -> bool:
    return others.p_value(value) > _FITS or abs(value - others.centre) < _NEAR_RATIO * abs(gap)
