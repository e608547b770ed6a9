"""A measurand's final values as they were signed, read at any level within their range."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from ringtrial.engine.evaluation.ordering import in_order
from ringtrial.engine.evaluation.relationships import Fit
from ringtrial.engine.serialisation import Serialisable


@dataclass(frozen=True, kw_only=True)
class SignedLevel(Serialisable):
    level: str
    mean: float
    decimals: int
    deviations: Mapping[str, float | None]  # by quantity, and s_H
    determinations: int | None = None

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        deviations = {name: s for name, s in stored.items() if name.startswith("s_")}
        return super().from_dict({"deviations": deviations, **stored})


class SignedDeviation(NamedTuple):
    """A standard deviation, with the levels that it was taken from: none if from a function."""

    s: float | None
    levels: tuple[SignedLevel, ...] = ()
    raised: bool = False  # to a lesser standard deviation, which came out above it
    lowered: bool = False  # to s_I1, in the smoothed table of ISO/TR 21074


@dataclass(frozen=True, kw_only=True)
class SignedValues(Serialisable):
    name: str
    unit: str
    design: str
    range: tuple[float, ...] | None
    quantities: tuple[str, ...]
    functions: Mapping[str, Fit]
    levels: tuple[SignedLevel, ...]
    lowers_repeatability: bool = False

    def decimals_at(self, m: float) -> int:
        nearest = min(self.levels, key=lambda level: abs(level.mean - m), default=None)
        return nearest.decimals if nearest else 2

    def at(self, quantity: str, m: float) -> SignedDeviation:
        """Return one of the `quantities`, or s_H, at the level `m`."""
        found = self._own(quantity, m)
        if quantity not in self.quantities or found.s is None:
            return found
        own = {q: self._own(q, m).s for q in self.quantities}
        if self.lowers_repeatability:
            own["s_r"] = min(own["s_r"] or 0, own["s_I1"] or 0)
        s = in_order(own)[quantity] or 0
        return SignedDeviation(s, found.levels, raised=s > found.s, lowered=s < found.s)

    def _own(self, quantity: str, m: float) -> SignedDeviation:
        """Between levels, draw a straight line; beyond the outermost, take its value."""
        if function := self.functions.get(quantity):
            return SignedDeviation(function.at(m))
        levels = sorted(self.levels, key=lambda level: level.mean)
        below = [level for level in levels if level.mean <= m][-1:]
        above = [level for level in levels if level.mean >= m][:1]
        ends = tuple(below if below == above else below + above)
        values = [level.deviations.get(quantity) for level in ends]
        known = [s for s in values if s is not None]
        if not ends or len(known) < len(ends):
            return SignedDeviation(None, ends)
        if ends[0].mean == ends[-1].mean:
            return SignedDeviation(known[0], ends[:1])
        share = (m - ends[0].mean) / (ends[1].mean - ends[0].mean)
        return SignedDeviation(known[0] + share * (known[1] - known[0]), ends)
