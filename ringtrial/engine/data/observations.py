"""Exact decimal results as floats that lose as few digits as possible."""

from dataclasses import dataclass, replace
from decimal import Context, Decimal, localcontext
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ringtrial.engine.data.arrays import Floats, Integers, Mask
from ringtrial.engine.errors import InputError

Decimals = NDArray[np.object_]

_EXACT = Context(prec=500, traps=[])
_WHOLE = 2.0**49  # below this, a few roundings cannot hide which integer a float stands for
_WIDEST = 1e60  # keeps fourth powers finite
_OUT_OF_RANGE = "A result is not a number within ±1e100. Correct it, or change the unit."


@dataclass(frozen=True)
class FloatScaling:
    """How a level's results become floats: y = result × factor − origin."""

    factor: float = 1.0
    origin: float = 0.0
    decimals: int = 0

    def location(self, y: Any) -> Any:
        return (y + self.origin) / self.factor

    def spread(self, y: Any) -> Any:
        return y / self.factor

    def variance(self, y: Any) -> Any:
        return y / self.factor / self.factor


@dataclass(frozen=True)
class Observations:
    """The results in use, sorted by level, cell, sample and place.

    Levels are numbered through all measurands, and cells and samples through all levels.
    """

    scales: list[FloatScaling]  # one for each level
    row: Integers  # the position among all results
    level: Integers
    cell: Integers
    sample: Integers
    place: Integers  # in a design whose places are fixed: a is 0 and b 1, or A is 0, B 1…
    y: Floats

    @property
    def levels(self) -> int:
        return len(self.scales)

    def select(self, keep: Mask) -> Self:
        if keep.all():
            return self
        columns = ("row", "level", "cell", "sample", "place", "y")
        return replace(self, **{name: getattr(self, name)[keep] for name in columns})


def centre(values: Decimals) -> tuple[Floats, FloatScaling]:
    """Subtract a middling result in decimal arithmetic, and count in the last decimal place.

    The floats are then whole numbers, so sums are exact and means that tie in decimals tie in
    floats too. A middling result, unlike the first, cannot be a blunder that swamps the others.

    >>> centre(np.array([Decimal("1000000000000.4"), Decimal("1000000000000.3")]))[0].tolist()
    [0.0, -1.0]
    """
    if not len(values):
        return np.zeros(0), FloatScaling()
    with localcontext(_EXACT):
        total = sum(values.tolist(), Decimal(0))
        if not total.is_finite():
            raise InputError(_OUT_OF_RANGE)
        some = sorted(values[:: len(values) // 15 + 1])
        origin, decimals = some[len(some) // 2], -int(total.as_tuple().exponent)
        return _centre_short(values, origin, decimals) or _centre_any(values, origin, decimals)


def _centre_short(
    values: Decimals, origin: Decimal, decimals: int
) -> tuple[Floats, FloatScaling] | None:
    """Results of up to 14 digits can go by way of integers, which is twice as quick."""
    if not 0 <= decimals <= 20:
        return None
    try:
        whole = (values * Decimal(10**decimals)).astype(np.int64).astype(float)
    except OverflowError:
        return None
    scale = FloatScaling(10.0**decimals, float(origin.scaleb(decimals)), decimals)
    return (whole - scale.origin, scale) if np.abs(whole).max() < _WHOLE / 2 else None


def _centre_any(values: Decimals, origin: Decimal, decimals: int) -> tuple[Floats, FloatScaling]:
    y = (values - origin).astype(float)
    span = float(np.abs(y).max())
    if max(span, abs(float(origin))) >= 1e102:
        raise InputError(_OUT_OF_RANGE)
    factor = 10.0 ** min(decimals, 150)
    if span * factor < _WHOLE and decimals <= 150:
        return np.rint(y * factor), FloatScaling(factor, float(origin.scaleb(decimals)), decimals)
    if span * factor > _WIDEST:
        factor = _WIDEST / span
    return y * factor, FloatScaling(factor, float(origin) * factor, decimals)
