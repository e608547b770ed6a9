"""What laboratories are told of their samples: the matrix, and the range to expect."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from studies.lookalikes import Group, divide
from studies.models import Laboratory, Level, Measurand, Study, Target
from studies.planning.targets import Range, Targets, widest
from studies.scope import Scope

_OPEN: Range = (None, None)


class ExpectedRange(NamedTuple):
    measurand: Measurand
    low: Decimal | None
    high: Decimal | None

    @property
    def text(self) -> str:
        if self.low is None:
            span = f"up to {self.high:f}"
        elif self.high is None:
            span = f"at least {self.low:f}"
        else:
            span = f"{self.low:f} to {self.high:f}"
        return f"{self.measurand.name}: {span}\u00a0{self.measurand.unit}".strip()


@dataclass(frozen=True)
class SampleNote:
    """What stands beside a sample's code."""

    # Those of the levels that look alike, in alphabetical order. None, last, is one without a name.
    matrices: list[str | None] = field(default_factory=list)
    ranges: list[ExpectedRange] = field(default_factory=list)
    left_out: list[Measurand] = field(default_factory=list)  # not to be measured in this sample

    def __bool__(self) -> bool:
        return bool(self.matrices or self.ranges or self.left_out)

    @property
    def matrix(self) -> str:
        """The sample's own matrix, if it can be told."""
        return (self.matrices[0] or "") if len(self.matrices) == 1 else ""


@dataclass(frozen=True)
class ParcelNote:
    """What is said of all the samples together."""

    matrices: list[str]  # all that are named, in alphabetical order
    ranges: list[ExpectedRange]  # those that hold for every sample

    def __bool__(self) -> bool:
        return bool(self.matrices or self.ranges)


class Briefing:
    """All that a study tells of its samples. Without a laboratory, it answers for every measurand.

    A note depends on the level's group alone, so it cannot tell two levels of one group apart.
    """

    def __init__(self, study: Study) -> None:
        self.scope, self._targets = Scope(study), Targets(study)
        ranged = [
            measurand
            for measurand in self.scope.measurands
            if any(self._expected(measurand, level) != _OPEN for level in self.scope.levels)
        ]
        groups = divide(self.scope.groups, lambda level: level.matrix)
        for measurand in ranged:
            groups = divide(groups, partial(self._expected, measurand))
        self.groups = sorted(
            (sorted(group, key=lambda level: level.position) for group in groups),
            key=lambda group: group[0].position,
        )
        self._group_of = {level.pk: i for i, group in enumerate(self.groups) for level in group}
        self._general: list[ExpectedRange] = []
        self._particular: list[list[ExpectedRange]] = [[] for _ in self.groups]
        for measurand in ranged:
            self._tell_ranges(measurand)

    def of_sample(self, level: Level | None, laboratory: Laboratory | None = None) -> SampleNote:
        """Return the note for a sample of this level. A practice sample, with no level, has none."""
        if level is None:
            return SampleNote()
        number = self._group_of[level.pk]
        left_out = [
            measurand
            for measurand in self.scope.measurands
            if not self.scope.seeks(measurand, level) and self._concerns(laboratory, measurand)
        ]
        ranges = self._own(self._particular[number], laboratory)
        return SampleNote(_possible_matrices(self.groups[number]), ranges, left_out)

    def of_parcel(self, laboratory: Laboratory | None = None) -> ParcelNote:
        sent = [
            level
            for level in self.scope.levels
            if not laboratory or self.scope.needs(laboratory, level)
        ]
        return ParcelNote(_named_matrices(sent), self._own(self._general, laboratory))

    def _expected(self, measurand: Measurand, level: Level) -> Range:
        if self.scope.use(measurand, level) == Target.Use.NOT_SOUGHT:
            return _OPEN
        return self._targets.expected_range(measurand, level)

    def _tell_ranges(self, measurand: Measurand) -> None:
        spans = {
            number: widest([self._expected(measurand, level) for level in group])
            for number, group in enumerate(self.groups)
            if self.scope.seeks(measurand, group[0])
        }
        told = {n: ExpectedRange(measurand, *span) for n, span in spans.items() if span != _OPEN}
        if told and len(set(spans.values())) == 1:
            self._general.append(next(iter(told.values())))
            return
        for number, expected in told.items():
            self._particular[number].append(expected)

    def _concerns(self, laboratory: Laboratory | None, measurand: Measurand) -> bool:
        return laboratory is None or self.scope.measures(laboratory, measurand)

    def _own(
        self, ranges: Iterable[ExpectedRange], laboratory: Laboratory | None
    ) -> list[ExpectedRange]:
        return [each for each in ranges if self._concerns(laboratory, each.measurand)]


def _named_matrices(levels: Iterable[Level]) -> list[str]:
    named = {level.matrix for level in levels if level.matrix}
    return sorted(named, key=lambda matrix: (matrix.casefold(), matrix))


def _possible_matrices(group: Group) -> list[str | None]:
    named = _named_matrices(group)
    unnamed = bool(named) and not all(level.matrix for level in group)
    return [*named, None] if unnamed else [*named]
