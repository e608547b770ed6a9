"""The table of results: what the reader makes and the engine takes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple, Self


class Qualifier(StrEnum):
    """What kind of answer a result is. Only a measured one enters the arithmetic."""

    MEASURED = "measured"
    BELOW = "below"
    ABOVE = "above"
    UNDETECTED = "undetected"  # “n.d.”, which names no limit
    MISSING = "missing"


SIGNS: Mapping[str, str] = {Qualifier.BELOW: "<", Qualifier.ABOVE: ">"}
CENSORED = frozenset({Qualifier.BELOW, Qualifier.ABOVE, Qualifier.UNDETECTED})
NOT_DETECTED = "n.d."


def censored_text(qualifier: str, limit: str) -> str:
    """Write a censored result, given its limit as text.

    >>> censored_text("below", "0.5"), censored_text("below", ""), censored_text("undetected", "")
    ('<0.5', '<limit', 'n.d.')
    """
    if qualifier == Qualifier.UNDETECTED:
        return NOT_DETECTED
    return SIGNS[qualifier] + (limit or "limit")


class ResultRow(NamedTuple):
    """One result. A label that the design does not use is the empty string."""

    measurand: str
    lab: str
    level: str
    sample: str  # a or b, the sample, the test or the day: the place between cell and replicate
    replicate: str
    value: Decimal | None  # the limit of a censored result, if it gave one
    qualifier: Qualifier = Qualifier.MEASURED


@dataclass(frozen=True)
class ResultTable:
    """Results as columns of equal length, with the meanings of `ResultRow`.

    Labels are text, and their order is that of first appearance. Values keep their trailing zeros.
    """

    measurand: Sequence[str]
    lab: Sequence[str]
    level: Sequence[str]
    sample: Sequence[str]
    replicate: Sequence[str]
    value: Sequence[Decimal | None]
    qualifier: Sequence[Qualifier]
    units: Mapping[str, str] = field(default_factory=dict)  # by measurand

    @classmethod
    def from_rows(cls, rows: Iterable[ResultRow], units: Mapping[str, str] | None = None) -> Self:
        measurand, lab, level, sample, replicate, value, qualifier = list(
            zip(*rows, strict=True)
        ) or [()] * len(ResultRow._fields)
        return cls(measurand, lab, level, sample, replicate, value, qualifier, units or {})

    def __len__(self) -> int:
        return len(self.value)

    def rows(self) -> Iterable[ResultRow]:
        columns = (self.measurand, self.lab, self.level, self.sample, self.replicate)
        return map(ResultRow, *columns, self.value, self.qualifier)
