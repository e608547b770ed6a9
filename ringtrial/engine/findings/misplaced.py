"""A result, or a whole cell, that is far from its own level and fits another."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ringtrial.engine.findings.finding import Finding, FindingKind, FindingPlace
from ringtrial.engine.findings.peers import LevelResults, PeerSummary, yardstick
from ringtrial.engine.findings.wording import figure, first_few, in_turn, levels_named
from ringtrial.engine.outcome import MeasurandAnalysis

_UNUSUAL = 0.02  # the chance below which a result is far from the level, or from its own cell
_FALSE_ALARMS = 0.002  # allowed in a study, before the result must also fit elsewhere
_FITS = 0.01  # the least chance of a value that is said to fit
_FAR = 4.0  # standard deviations
_DISTINCT = 3.0  # the same, between two levels that can be told apart


def wrong_levels(
    result: MeasurandAnalysis, sheets: Sequence[LevelResults], explained: set[tuple[str, str]]
) -> list[Finding]:
    comparisons = sum(len(sheet.results) for sheet in sheets)
    strays: dict[str, list[tuple[FindingPlace, str, str]]] = defaultdict(list)
    for sheet in sheets:
        for lab in np.unique(sheet.lab[sheet.remote]).tolist():
            code = result.labs[lab]
            suspects = (
                [] if (code, sheet.label) in explained else _suspects(sheet, lab, comparisons)
            )
            if not suspects or _biased_throughout(sheets, sheet, lab, suspects):
                continue
            if home := _home(sheets, sheet, lab, suspects):
                place = (
                    sheet.place(suspects[0])
                    if len(suspects) == 1
                    else FindingPlace(code, sheet.label)
                )
                strays[code].append(
                    (place, home[0].label, _sentence(result, sheet, lab, suspects, *home))
                )
    return [_finding(lab, found) for lab, found in strays.items()]


def _suspects(sheet: LevelResults, lab: int, comparisons: int) -> list[int]:
    """Return the results of a cell that do not belong to its level."""
    cell = sheet.cell(lab)
    chances = {}
    for i in cell:
        others = sheet.others(lab, bool(sheet.material[i]))
        if others and others.distance(sheet.y[i]) > _FAR and others.chance(sheet.y[i]) < _UNUSUAL:
            chances[i] = others.chance(sheet.y[i])
    if not chances:
        return []
    if max(chances.values()) * comparisons < _FALSE_ALARMS * len(cell):
        return list(chances)
    # Few laboratories say little of what is far. It counts too if the rest of its cell disagrees.
    worst = max(chances, key=lambda i: abs(sheet.deviations[i]))
    theirs = (sheet.lab != lab) & ~np.isnan(sheet.gaps)
    gaps = yardstick(sheet.gaps[theirs], sheet.lab[theirs], sheet.step, within=True)
    if gaps and len(cell) > 1:
        apart = gaps.chance(sheet.gaps[worst])
        if apart < _UNUSUAL and apart * chances[worst] * comparisons < _FALSE_ALARMS:
            return list(chances)
    return []


def _biased_throughout(
    sheets: Sequence[LevelResults], sheet: LevelResults, lab: int, suspects: list[int]
) -> bool:
    """Return whether a whole cell is out in the way that most of its laboratory's cells are."""
    if len(suspects) < sheet.size[lab]:
        return False
    side = np.sign(sheet.deviations[suspects[0]])
    alike = [
        any(other.lab[i] == lab and other.deviations[i] * side > 0 for i in other.remote)
        for other in sheets
        if other is not sheet and other.size[lab]
    ]
    return len(alike) > 1 and sum(alike) > 0.7 * len(alike)


def _home(
    sheets: Sequence[LevelResults], sheet: LevelResults, lab: int, suspects: list[int]
) -> tuple[LevelResults, PeerSummary] | None:
    """Return the level that the suspects fit best, if they fit any."""
    best, home = _FITS, None
    for other in sheets:
        if other is not sheet and (there := other.others(lab, bool(sheet.material[suspects[0]]))):
            chance = min(_fit(sheet, i, other) for i in suspects)
            if chance > best:
                best, home = chance, (other, there)
    return home


def _fit(sheet: LevelResults, i: int, other: LevelResults) -> float:
    """Return the chance of a result at another level, or 0 if that level would explain little."""
    lab, material, y = int(sheet.lab[i]), bool(sheet.material[i]), float(sheet.y[i])
    here, there = sheet.others(lab, material), other.others(lab, material)
    if not here or not there or there.distance(here.centre) < _DISTINCT:
        return 0
    own = other.y[(other.lab == lab) & (other.material == material)]
    centres = [there.centre, *([float(np.median(own))] if own.size else [])]
    nearer = all(abs(y - centre) < abs(y - here.centre) / 2 for centre in centres)
    return there.chance(y) if nearer else 0


def _sentence(
    result: MeasurandAnalysis,
    sheet: LevelResults,
    lab: int,
    suspects: list[int],
    home: LevelResults,
    there: PeerSummary,
) -> str:
    def values(of: LevelResults, rows: list[int]) -> str:
        return in_turn([f"{of.results[i].value:f}" for i in rows])

    rest = [i for i in sheet.cell(lab) if i not in suspects]
    median = sheet.y[suspects[0]] - sheet.deviations[suspects[0]]
    beside = f" beside {values(sheet, rest)}" if rest else ""
    own = (
        f", and the laboratory itself found {values(home, home.cell(lab))} there"
        if home.size[lab]
        else ""
    )
    return (
        f"At level {sheet.label} it reports {values(sheet, suspects)}{beside}, where the median is"
        f" {figure(median, sheet.decimals, result.unit)}. The others find about"
        f" {figure(there.centre, home.decimals)} at level {home.label}{own}."
    )


def _finding(lab: str, found: Sequence[tuple[FindingPlace, str, str]]) -> Finding:
    places, homes, sentences = zip(*found, strict=True)
    single = len(places) == 1 and (places[0].sample or places[0].replicate)
    return Finding(
        FindingKind.WRONG_LEVEL,
        f"{'A result' if single else 'Results'} of laboratory {lab} at"
        f" {levels_named(place.level for place in places)} may belong to {levels_named(homes)}.",
        first_few(sentences),
        "Ask the laboratory which material it measured. A result from another level is moved to"
        " its own cell, or excluded if that stays uncertain.",
        "ISO 5725-2, 8.3.3.1 b)",
        places,
    )
