"""Naming, in a few phrases, the results that a laboratory was asked for and has not given."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from ringtrial.reading.typography import listing
from studies.models import Level, Measurand

MOST_NAMED = 3  # measurands or levels in one phrase


class Gaps(NamedTuple):
    missing: int
    phrases: list[str]


def find_gaps(given: Mapping[tuple[Measurand, Level], int], planned: int) -> Gaps:
    """`given` counts the results of each cell that is asked for, and `planned` is a full cell."""
    lacking = {cell: planned - count for cell, count in given.items() if count < planned}
    missing, phrases = sum(lacking.values()), []
    if not missing:
        return Gaps(0, [])
    levels_of, measurands_in = defaultdict(list), defaultdict(list)
    for measurand, level in given:
        levels_of[measurand].append(level)
    absent = [
        measurand
        for measurand, levels in levels_of.items()
        if len(levels_of) > 1
        and all(lacking.get((measurand, level)) == planned for level in levels)
    ]
    if absent:
        phrases.append(f"all of {_measurands(absent)}")
    for measurand, level in given:
        if measurand not in absent:
            measurands_in[level].append(measurand)

    # Levels that lack the same number of results for the same measurands share a phrase.
    alike: dict[tuple[int, tuple[Measurand, ...]], list[Level]] = defaultdict(list)
    for level, measurands in measurands_in.items():
        by_count = defaultdict(list)
        for measurand in measurands:
            if count := lacking.get((measurand, level)):
                by_count[count].append(measurand)
        for count, short in by_count.items():
            whole = short == measurands and (len(short) > 1 or len(levels_of) == 1)
            alike[count, () if whole else tuple(short)].append(level)
    for (count, named), levels in alike.items():
        where, part = _levels(levels), f"{count} of {planned} results"
        if named and count == planned:
            phrases.append(f"{_measurands(list(named))} in {where}")
        elif named:
            phrases.append(f"{part} for {_measurands(list(named))} in {where}")
        elif count == planned:
            phrases.append(f"all of {where}")
        elif len(levels_of) == 1:
            phrases.append(f"{part} in {where}")
        else:
            phrases.append(f"{part} for each measurand in {where}")
    return Gaps(missing, phrases)


def _measurands(measurands: list[Measurand]) -> str:
    return _few([measurand.name for measurand in measurands])


def _levels(levels: list[Level]) -> str:
    """A name such as “2” or “B” needs the word “level”, and “Maize” does not."""
    names = [level.name for level in sorted(levels, key=lambda level: level.position)]
    if all(sum(map(str.isalpha, name)) > 2 for name in names):
        return _few(names)
    return f"level {names[0]}" if len(names) == 1 else f"levels {_few(names)}"


def _few(names: list[str]) -> str:
    """Naming one more takes no more room than “and 1 more”."""
    return listing(names, most=MOST_NAMED + (len(names) == MOST_NAMED + 1))
