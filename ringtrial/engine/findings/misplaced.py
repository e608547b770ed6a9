"""Results that may belong to another level, being far from their own and close to that one."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ringtrial.engine.findings.finding import Finding, FindingKind, FindingPlace
from ringtrial.engine.findings.peers import LevelResults, PeerSummary, summarise_peers
from ringtrial.engine.findings.wording import figure, first_few, in_turn
from ringtrial.engine.messages import MessageTemplate
from ringtrial.engine.outcome import MeasurandAnalysis
from ringtrial.engine.wording import levels_named

_UNUSUAL = 0.02  # the p-value below which a result is far from the level, or from its own cell
_FALSE_ALARMS = 0.002  # allowed in a study, before the result must also fit elsewhere
_FITS = 0.01  # the least p-value of a value that is said to fit
_FAR = 4.0  # standard deviations
_DISTINCT = 3.0  # the same, between two levels that can be told apart

_ONE_RESULT = MessageTemplate(
    "finding.misplaced_result", "A result of laboratory {lab} at {levels} may belong to {targets}."
)
_RESULTS = MessageTemplate(
    "finding.misplaced_results", "Results of laboratory {lab} at {levels} may belong to {targets}."
)


def wrong_levels(
    result: MeasurandAnalysis, levels: Sequence[LevelResults], explained: set[tuple[str, str]]
) -> list[Finding]:
    comparisons = sum(len(level.results) for level in levels)
    misplaced: dict[str, list[tuple[FindingPlace, str, str]]] = defaultdict(list)
    for level in levels:
        for lab in np.unique(level.lab[level.remote]).tolist():
            code = result.labs[lab]
            suspects = (
                [] if (code, level.label) in explained else _suspects(level, lab, comparisons)
            )
            if not suspects or _biased_throughout(levels, level, lab, suspects):
                continue
            if target := _best_level(levels, level, lab, suspects):
                place = (
                    FindingPlace(code, level.label) if suspects[1:] else level.place(suspects[0])
                )
                sentence = _sentence(result, level, lab, suspects, *target)
                misplaced[code].append((place, target[0].label, sentence))
    return [_finding(lab, found) for lab, found in misplaced.items()]


def _suspects(level: LevelResults, lab: int, comparisons: int) -> list[int]:
    """Return the results of a cell that do not belong to its level."""
    cell = level.cell(lab)
    p_values = {}
    for i in cell:
        others = level.others(lab, bool(level.material[i]))
        if others and others.distance(level.y[i]) > _FAR and others.p_value(level.y[i]) < _UNUSUAL:
            p_values[i] = others.p_value(level.y[i])
    if not p_values:
        return []
    if max(p_values.values()) * comparisons < _FALSE_ALARMS * len(cell):
        return list(p_values)
    # Few laboratories say little of what is far. It counts too if the rest of its cell disagrees.
    worst = max(p_values, key=lambda i: abs(level.deviations[i]))
    theirs = (level.lab != lab) & ~np.isnan(level.gaps)
    gaps = summarise_peers(level.gaps[theirs], level.lab[theirs], level.step, within=True)
    if gaps and len(cell) > 1:
        apart = gaps.p_value(level.gaps[worst])
        if apart < _UNUSUAL and apart * p_values[worst] * comparisons < _FALSE_ALARMS:
            return list(p_values)
    return []


def _biased_throughout(
    levels: Sequence[LevelResults], level: LevelResults, lab: int, suspects: list[int]
) -> bool:
    """Say whether a whole cell deviates in the same direction as most of its laboratory's cells."""
    if len(suspects) < level.size[lab]:
        return False
    side = np.sign(level.deviations[suspects[0]])
    alike = [
        any(other.lab[i] == lab and other.deviations[i] * side > 0 for i in other.remote)
        for other in levels
        if other is not level and other.size[lab]
    ]
    return len(alike) > 1 and sum(alike) > 0.7 * len(alike)


def _best_level(
    levels: Sequence[LevelResults], level: LevelResults, lab: int, suspects: list[int]
) -> tuple[LevelResults, PeerSummary] | None:
    """Return the level that the suspects fit best, if they fit any."""
    best, target = _FITS, None
    for other in levels:
        if other is not level and (there := other.others(lab, bool(level.material[suspects[0]]))):
            p_value = min(_fit(level, i, other) for i in suspects)
            if p_value > best:
                best, target = p_value, (other, there)
    return target


def _fit(level: LevelResults, i: int, other: LevelResults) -> float:
    """Return a result's p-value at another level, or 0 if that level would explain little."""
    lab, material, y = int(level.lab[i]), bool(level.material[i]), float(level.y[i])
    here, there = level.others(lab, material), other.others(lab, material)
    if not here or not there or there.distance(here.centre) < _DISTINCT:
        return 0
    own = other.y[(other.lab == lab) & (other.material == material)]
    centres = [there.centre, *([float(np.median(own))] if own.size else [])]
    nearer = all(abs(y - centre) < abs(y - here.centre) / 2 for centre in centres)
    return there.p_value(y) if nearer else 0


def _sentence(
    result: MeasurandAnalysis,
    level: LevelResults,
    lab: int,
    suspects: list[int],
    target: LevelResults,
    there: PeerSummary,
) -> str:
    def values(of: LevelResults, rows: list[int]) -> str:
        return in_turn([f"{of.results[i].value:f}" for i in rows])

    rest = [i for i in level.cell(lab) if i not in suspects]
    median = level.y[suspects[0]] - level.deviations[suspects[0]]
    reported, usual = values(level, suspects), figure(median, level.decimals, result.unit)
    centre = figure(there.centre, target.decimals)
    first = (
        f"At level {level.label} it reports {reported} beside {values(level, rest)}, where the"
        f" median is {usual}."
        if rest
        else f"At level {level.label} it reports {reported}, where the median is {usual}."
    )
    if not target.size[lab]:
        return f"{first} The others find about {centre} at level {target.label}."
    return (
        f"{first} The others find about {centre} at level {target.label}, and the laboratory"
        f" itself found {values(target, target.cell(lab))} there."
    )


def _finding(lab: str, found: Sequence[tuple[FindingPlace, str, str]]) -> Finding:
    places, targets, sentences = zip(*found, strict=True)
    single = len(places) == 1 and (places[0].sample or places[0].replicate)
    headline = _ONE_RESULT if single else _RESULTS
    levels = levels_named(place.level for place in places)
    return Finding(
        FindingKind.WRONG_LEVEL,
        headline(lab=lab, levels=levels, targets=levels_named(targets)),
        first_few(sentences),
        "Ask the laboratory which material it measured. A result from another level is moved to"
        " its own cell, or excluded if that stays uncertain.",
        "ISO 5725-2, 8.3.3.1 b)",
        places,
    )
