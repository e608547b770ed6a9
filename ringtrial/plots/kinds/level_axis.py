"""What the plots against level share: their points, intervals, curves and axes."""

from collections.abc import Callable, Sequence

import numpy as np

from ringtrial.engine.outcome import Interval, MeasurandAnalysis
from ringtrial.plots import style
from ringtrial.plots.chart import Axis, Chart, Datum, LegendEntry, Line, Mark, Pen
from ringtrial.plots.specification import Plot
from ringtrial.plots.text import Text, symbol, text, with_unit

_INTERVAL_REACH = 3  # times the largest estimate; with three laboratories one can be thirty


def scale_note(plot: Plot) -> str:
    return ", log–log" if plot.scale == "log" else ""


class Trend:
    """Gathers points, intervals and curves, and leaves out what a logarithmic axis cannot show."""

    def __init__(self, result: MeasurandAnalysis, plot: Plot) -> None:
        self.unit, self.log = result.unit, plot.scale == "log"
        self.marks: list[Mark] = []
        self.intervals: list[Line] = []
        self.curves: list[tuple[Callable[[float], float | None], Pen]] = []
        self.negative = any((level.mean or 0) < 0 for level in result.levels)
        self.zeros = False

    def add(self, mark: Mark, interval: Interval | None = None) -> None:
        if self.log and not (mark.x and mark.y):
            self.zeros = True
            return
        x = abs(mark.x) if self.log else mark.x
        self.marks.append(mark._replace(x=x))
        if interval:
            low = max(interval[0], mark.y / 1e3) if self.log else interval[0]
            pen = Pen(mark.paint.fill or style.GREY, width=style.HAIRLINE)
            self.intervals.append(Line((x, x), (low, interval[1]), pen, capped=True))

    def add_curve(self, function: Callable[[float], float | None], pen: Pen) -> None:
        self.curves.append((function, pen))

    def chart(
        self,
        description: str,
        columns: tuple[str, ...],
        rows: Sequence[tuple[Datum, ...]],
        label: Text,
        legend: list[LegendEntry],
    ) -> Chart:
        if self.zeros:
            note = "Zeros cannot be shown on logarithmic axes"
            description, legend = f"{description} {note}.", [*legend, LegendEntry(text(note))]
        if not self.marks:
            return Chart(description, columns, rows)
        xs, ys = [mark.x for mark in self.marks], [mark.y for mark in self.marks]
        curves = self._curves(min(xs), max(xs))
        floor, ceiling = min(ys) / _INTERVAL_REACH, max(ys) * _INTERVAL_REACH
        heights = ys + [
            min(max(y, floor), ceiling) for line in self.intervals + curves for y in line.y
        ]
        if self.intervals:
            legend = [*legend, LegendEntry(text("Vertical lines: 95 % intervals"))]
        m = text("|", symbol("m"), "|") if self.log and self.negative else symbol("m")
        return Chart(
            description,
            columns,
            rows,
            Axis(with_unit(text("Level ", m), self.unit), min(xs), max(xs), self.log),
            Axis(label, min(heights) if self.log else 0, max(heights), self.log),
            self.marks,
            self.intervals + curves,
            legend,
        )

    def _curves(self, low: float, high: float) -> list[Line]:
        """Trace each function between the outermost levels; nothing is known beyond them."""
        if low == high:
            low, high = sorted([0.97 * low, 1.03 * high])
        grid = np.geomspace(low, high, 80) if low * high > 0 else np.linspace(low, high, 80)
        lines = []
        for function, pen in self.curves:
            points = [(m, function(m)) for m in grid.tolist()]
            known = [(m, y) for m, y in points if y is not None and (y > 0 or not self.log)]
            lines.append(Line([m for m, _ in known], [y for _, y in known], pen))
        return lines
