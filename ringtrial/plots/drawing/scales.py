"""Numerical axes: how far they reach, where their ticks are and what the ticks say."""

import math
from dataclasses import dataclass

from matplotlib.ticker import MaxNLocator

from ringtrial.plots.chart import Axis
from ringtrial.plots.text import LabelRun, Numerals, Text, text

_MARGIN = 0.06


@dataclass(frozen=True)
class AxisScale:
    """The ends of an axis. On a logarithmic one they are powers of ten."""

    low: float
    high: float
    log: bool = False
    counts: bool = False

    def fraction(self, value: float) -> float:
        if self.log:
            value = math.log10(value)
        return (value - self.low) / (self.high - self.low)

    def spanning(self, span: float) -> "AxisScale":
        """Return a linear scale of that length about the same middle."""
        middle = (self.low + self.high) / 2
        return AxisScale(middle - span / 2, middle + span / 2)

    def ticks(self, most: int, numerals: Numerals) -> list[tuple[float, Text]]:
        """Return each tick's fraction of the axis and its label, which a minor tick lacks."""
        if not self.log:
            ticks = _even_ticks(self.low, self.high, most, numerals, whole=self.counts)
        elif self.high - self.low < 0.9:
            ticks = _even_ticks(10**self.low, 10**self.high, most, numerals)
        else:
            ticks = _decade_ticks(self.low, self.high, most, numerals)
        placed = [(self.fraction(value), label) for value, label in ticks]
        return [(at, label) for at, label in placed if -1e-9 <= at <= 1 + 1e-9]


def scale(axis: Axis) -> AxisScale:
    """Leave a margin around the data, except beyond a zero at which it ends."""
    low, high = axis.low, axis.high
    if axis.log:
        low, high = math.log10(low), math.log10(high)
        margin = max(_MARGIN * (high - low), 0.05)
        return AxisScale(low - margin, high + margin, log=True)
    size = max(abs(low), abs(high))
    if size == 0:
        return AxisScale(0, 1)
    margin = max(_MARGIN * (high - low), 1e-13 * size) if high > low else _MARGIN * size
    return AxisScale(low and low - margin, high and high + margin, counts=axis.counts)


def _even_ticks(
    low: float, high: float, most: int, numerals: Numerals, *, whole: bool = False
) -> list[tuple[float, Text]]:
    # The locator gives up on a span that is minute, in itself or beside its distance from zero.
    unit = 1.0 if whole else 10.0 ** math.floor(math.log10(high - low))
    origin = math.floor(low / unit / 10) * 10
    locator = MaxNLocator(max(most, 2), steps=[1, 2, 5, 10], integer=whole)
    found = locator.tick_values(low / unit - origin, high / unit - origin)
    step = float(found[1] - found[0]) * unit
    values = [round(origin + float(each), 6) * unit for each in found]
    return [
        (value, _label(numerals.resolving(value, step)))
        for value in values
        if low - step * 1e-6 <= value <= high + step * 1e-6
    ]


def _decade_ticks(
    low: float, high: float, most: int, numerals: Numerals
) -> list[tuple[float, Text]]:
    decades = high - low
    stride = math.ceil(decades / max(most, 2))
    named = (1, 2, 5) if 3 * decades <= max(most + 1, 6) else (1,)
    ticks = []
    for power in range(math.floor(low), math.ceil(high) + 1):
        for digit in range(1, 10) if decades < 7 else [1]:
            value = digit * 10.0**power
            if digit in named and power % stride == 0:
                ticks.append((value, _label(numerals.significant(value, 1))))
            elif stride == 1:
                ticks.append((value, ()))
    return ticks


def _label(number: str) -> Text:
    digits, _, power = number.partition("e")
    if not power:
        return text(number)
    exponent = str(int(power.replace("−", "-"))).replace("-", "−")
    return text("10" if digits == "1" else f"{digits}×10", (LabelRun(exponent, "superscript"),))
