"""Testing whether a row's numbers are a statistic of the results in other rows."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from statistics import fmean, median
from typing import NamedTuple

from ringtrial.reading.columns.comparisons import is_statistic, spread
from ringtrial.reading.columns.contents import RoundedNumber, fill_down, rough_number
from ringtrial.reading.columns.layout import ColumnLayout
from ringtrial.reading.headings.statistic_names import Statistic
from ringtrial.reading.outcome import ColumnRole
from ringtrial.reading.rows.records import Records

_TRIED = 24  # numbers under one label
_PEERS = 5_000  # rows that a number is compared with


class Comparison(NamedTuple):
    """A number, and the sets of results that it may be a statistic of; the first has them all."""

    number: RoundedNumber
    sets: list[list[RoundedNumber]]

    def chance(self, kind: Statistic) -> float | None:
        """Return the probability that a result matches the statistic so closely; None if it differs."""
        number = self.number
        others = next((each for each in self.sets if is_statistic(number, each, kind)), None)
        if others is None:
            return None
        values, allowed = [other.value for other in others], number.rounding
        if not is_statistic(number, [RoundedNumber(value, 0) for value in values], kind):
            allowed += min(other.rounding for other in others) / 2
        scale = max(spread(values), abs(number.value - fmean(values)))
        return min(1, 2 * allowed / scale) if scale and len(values) > 1 else 1

    @property
    def is_plausible(self) -> bool:
        """Whether the number could be one more result beside the others."""
        if not (values := [other.value for other in self.sets[0]]):
            return True
        reach = max(2 * (max(values) - min(values)), abs(median(values)) / 2)
        return min(values) - reach <= self.number.value <= max(values) + reach

    @property
    def is_central(self) -> bool:
        values = [other.value for other in self.sets[0]]
        return bool(values) and abs(self.number.value - median(values)) <= spread(values) / 2

    @property
    def is_finer(self) -> bool:
        return all(self.number.rounding < other.rounding for other in self.sets[0])


def chance_of(comparisons: list[Comparison], kind: Statistic, share: float = 2 / 3) -> float | None:
    """Return the joint probability of the matches; None unless this `share` of the numbers match."""
    agreeing = [chance for each in comparisons if (chance := each.chance(kind)) is not None]
    if not agreeing or len(agreeing) < share * len(comparisons):
        return None
    return max(math.prod(agreeing), 1e-300)


class Rows:
    """The records by their labels. Those that are `doubtful` are not counted among the results."""

    def __init__(self, layout: ColumnLayout, records: Records) -> None:
        self.doubtful: set[int] = set()
        self._layout, self._records, self._width = layout, records, len(layout.values)
        self._groups: dict[tuple[ColumnRole, ...], dict[tuple[str, ...], list[int]]] = {}

    @cached_property
    def labels(self) -> dict[ColumnRole, list[str]]:
        columns = self._records.labels.items()
        return {role: fill_down(column) for role, column in columns if role is not ColumnRole.UNIT}

    def at_level(self, record: int) -> list[int]:
        """Return the records of results at the same level as this one."""
        roles = tuple(
            role for role in (ColumnRole.LEVEL, ColumnRole.MEASURAND) if role in self.labels
        )
        return [each for each in self._alike(record, roles) if each not in self.doubtful]

    def chance_of_any(self, role: ColumnRole, rows: list[int]) -> float:
        """Return the probability that results match some statistic so closely; 1 if these do not."""
        kinds = [Statistic.CENTRE, Statistic.SPREAD, Statistic.TOTAL]
        comparisons = []
        for each in self.comparisons(role, rows):
            comparisons.append(each)
            if not (kinds := [kind for kind in kinds if each.chance(kind)]):
                return 1
        return min(chance_of(comparisons, kind, share=1) or 1 for kind in kinds)

    def are_plausible(self, role: ColumnRole, rows: list[int]) -> bool:
        return all(each.is_plausible for each in self.comparisons(role, rows))

    def comparisons(self, role: ColumnRole, rows: list[int]) -> Iterator[Comparison]:
        """Compare the first numbers of rows that share their label in this role."""
        places = [
            [label for each, label in column.labels.items() if each is not ColumnRole.REPLICATE]
            for column in self._layout.values
        ]
        for record in rows[: max(1, _TRIED // self._width)]:
            sets = self._sets(role, record)
            for column in range(min(self._width, _TRIED)):
                if number := rough_number(self._records.cells[record * self._width + column]):
                    alike = [c for c, place in enumerate(places) if place == places[column]]
                    pooled = [[column], alike[:20]] if alike[1:] else [[column]]
                    yield Comparison(number, [self._figures(s, c) for s in sets for c in pooled])

    def _sets(self, role: ColumnRole, record: int) -> list[list[int]]:
        """Return the rows that one may summarise: all, those above, its block, the label above."""
        exact = tuple(each for each in self.labels if each is not role)
        broad = tuple(
            each for each in exact if each not in (ColumnRole.REPLICATE, ColumnRole.SAMPLE)
        )
        column = self.labels[role]
        others = [
            [r for r in self._alike(record, roles) if column[r] != column[record]]
            for roles in (broad, exact)
        ]
        sets = [[r for r in each if r not in self.doubtful] for each in others]
        above = [r for r in sets[0] if r < record]
        start = max((r for r in self.doubtful if above and r < above[-1]), default=-1)
        sets += [above, [r for r in above if r > start]]
        if role is ColumnRole.LAB and (before := [r for r in others[0] if r < record]):
            sets.append([r for r in before if column[r] == column[before[-1]]])
        return [each for at, each in enumerate(sets) if each not in sets[:at]]

    def _alike(self, record: int, roles: tuple[ColumnRole, ...]) -> list[int]:
        columns = [self.labels[role] for role in roles]
        if roles not in self._groups:
            groups = self._groups[roles] = defaultdict(list)
            for each in range(len(self._records.numbers)):
                groups[tuple(column[each] for column in columns)].append(each)
        return self._groups[roles][tuple(column[record] for column in columns)][:_PEERS]

    def _figures(self, rows: list[int], columns: list[int]) -> list[RoundedNumber]:
        cells = (self._records.cells[r * self._width + c] for r in rows for c in columns)
        return list(filter(None, map(rough_number, cells)))
