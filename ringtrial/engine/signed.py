"""A measurand's final values as they were signed, read at any level within their range."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ringtrial.engine.ordering import in_order
from ringtrial.engine.outcome import LIMIT_FACTOR
from ringtrial.engine.plain import Plain
from ringtrial.engine.relationships import Fit


@dataclass(frozen=True, kw_only=True)
class SignedLevel(Plain):
    level: str
    mean: float
    decimals: int
    s_r: float | None
    s_R: float | None
    s_H: float | None = None
    determinations: int | None = None


class Found(NamedTuple):
    """A standard deviation, with the levels that it was taken from: none if from a function."""

    s: float | None
    levels: tuple[SignedLevel, ...] = ()
    raised: bool = False  # to a lesser standard deviation, which came out above it


@dataclass(frozen=True, kw_only=True)
class Signed(Plain):
    name: str
    unit: str
    design: str
    range: tuple[float, ...] | None
    quantities: tuple[str, ...]
    functions: Mapping[str, Fit]
    levels: tuple[SignedLevel, ...]

    def decimals_at(self, m: float) -> int:
        nearest = min(self.levels, key=lambda level: abs(level.mean - m), default=None)
        return nearest.decimals if nearest else 2

    @property
    def reach(self) -> tuple[float, float] | None:
        """Where the values may be used: their range, to within the rounding of its ends.

        A range of one level stands for whatever is within R of it, which one result could not tell
        from that level.
        """
        if not self.range:
            return None
        low, high = self.range
        if low == high:
            limit = LIMIT_FACTOR * (self.at("s_R", low).s or self.at("s_r", low).s or 0)
            return low - limit, high + limit
        return low - 0.5 * 10 ** -self.decimals_at(low), high + 0.5 * 10 ** -self.decimals_at(high)

    def at(self, quantity: str, m: float) -> Found:
        """Return s_r, s_R or s_H at the level `m`."""
        own = self._own(quantity, m)
        if quantity != "s_R" or own.s is None:
            return own
        known = [q for q in self.quantities if q in self.functions or q in ("s_r", "s_R")]
        s = in_order({q: self._own(q, m).s for q in known})["s_R"]
        return Found(s, own.levels, raised=s != own.s)

    def _own(self, quantity: str, m: float) -> Found:
        """Between levels, draw a straight line; beyond the outermost, take its value."""
        if function := self.functions.get(quantity):
            return Found(function.at(m))
        levels = sorted(self.levels, key=lambda level: level.mean)
        below = [level for level in levels if level.mean <= m][-1:]
        above = [level for level in levels if level.mean >= m][:1]
        ends = tuple(dict.fromkeys(below + above))
        values = [getattr(level, quantity) for level in ends]
        if not ends or None in values:
            return Found(None, ends)
        if ends[0].mean == ends[-1].mean:
            return Found(values[0], ends[:1])
        share = (m - ends[0].mean) / (ends[1].mean - ends[0].mean)
        return Found(values[0] + share * (values[1] - values[0]), ends)
