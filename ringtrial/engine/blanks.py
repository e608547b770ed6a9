"""False positives: what laboratories find in a material that holds none of the measurand."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.serialisation import Serialisable


class BlankVerdict(StrEnum):
    FALSE_POSITIVE = "false_positive"  # a number above zero, or above a limit
    BELOW_LIMIT = "below_limit"
    NOT_DETECTED = "not_detected"
    ZERO_OR_LESS = "zero_or_less"


@dataclass(frozen=True)
class BlankResult(Serialisable):
    """A result that was reported on a blank. A missing one is no result."""

    lab: str
    sample: str
    replicate: str
    value: Decimal | None
    qualifier: Qualifier
    limit_name: str = ""  # “LOD” or “LOQ”, if the result names its limit and gives no number

    @property
    def verdict(self) -> BlankVerdict:
        if self.qualifier == Qualifier.UNDETECTED:
            return BlankVerdict.NOT_DETECTED
        if self.qualifier == Qualifier.BELOW:
            return BlankVerdict.BELOW_LIMIT
        if self.qualifier == Qualifier.ABOVE or (self.value or 0) > 0:
            return BlankVerdict.FALSE_POSITIVE
        return BlankVerdict.ZERO_OR_LESS


class BlankCounts(NamedTuple):
    results: int
    false_positives: int
    below_limit: int
    not_detected: int
    zero_or_less: int
    laboratories: int
    laboratories_with_false_positives: int


@dataclass(frozen=True)
class BlankLevel(Serialisable):
    """One measurand in one level that holds none of it."""

    measurand: str
    unit: str
    level: str
    results: tuple[BlankResult, ...]

    def having(self, verdict: BlankVerdict) -> list[BlankResult]:
        return [result for result in self.results if result.verdict == verdict]

    @property
    def counts(self) -> BlankCounts:
        positive = self.having(BlankVerdict.FALSE_POSITIVE)
        return BlankCounts(
            results=len(self.results),
            false_positives=len(positive),
            below_limit=len(self.having(BlankVerdict.BELOW_LIMIT)),
            not_detected=len(self.having(BlankVerdict.NOT_DETECTED)),
            zero_or_less=len(self.having(BlankVerdict.ZERO_OR_LESS)),
            laboratories=len({result.lab for result in self.results}),
            laboratories_with_false_positives=len({result.lab for result in positive}),
        )
