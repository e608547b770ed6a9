"""The Youden plot: ISO 5725-5:1998, 4.8.3."""

from dataclasses import dataclass
from statistics import fmean

import numpy as np

from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.outcome import LevelAnalysis, MeasurandAnalysis, ResultStatus
from ringtrial.engine.variance.algorithms_a_s import algorithm_a
from ringtrial.engine.wording import listing
from ringtrial.plots import style
from ringtrial.plots.appearance import Appearance, amount, status_note, visible_range
from ringtrial.plots.chart import Axis, Chart, LegendEntry, Line, Mark, Pen
from ringtrial.plots.kinds.ellipse import robust_ellipse
from ringtrial.plots.specification import Plot
from ringtrial.plots.text import text, with_unit

_MOST_SPREAD_RATIO = 3  # the ratio of two levels’ spreads beyond which they cannot share a scale
_AVERAGES = Pen(style.GREY, width=style.HAIRLINE)
_DIAGONAL = Pen(style.GREY, style.CHAIN, 0.6)
_ELLIPSE = Pen(style.ACCENT, style.DASHED, 0.7)


@dataclass(frozen=True)
class _AxisValues:
    """The values along one axis, by laboratory."""

    name: str
    label: str  # on the axis
    phrase: str  # the same within a sentence
    values: dict[str, tuple[float, ResultStatus]]
    decimals: int


def title(result: MeasurandAnalysis, plot: Plot) -> str:
    if len(plot.levels) == 1:
        return f"Youden plot of level {plot.levels[0]}, sample a against sample b"
    return f"Youden plot of levels {listing(plot.levels)}"


def chart(result: MeasurandAnalysis, plot: Plot, appearance: Appearance) -> Chart:
    levels = [result.level(label) for label in plot.levels]
    if len(levels) == 1:
        across, up = _sample(levels[0], "b"), _sample(levels[0], "a")
    else:
        across, up = map(_cell_means, levels)
    columns = ("lab", across.name, up.name, "status")
    pairs = {}
    for lab in result.labs:
        if lab in across.values and lab in up.values:
            (x, first), (y, second) = across.values[lab], up.values[lab]
            pairs[lab] = (x, y, second if first == ResultStatus.USED else first)
    rows = [(lab, x, y, str(status)) for lab, (x, y, status) in pairs.items()]
    used = [(x, y) for x, y, status in pairs.values() if status == ResultStatus.USED]
    if not used:
        return Chart(
            f"No laboratory has results in use for {across.name} and {up.name}.", columns, rows
        )

    xs, ys = map(list, zip(*used, strict=True))
    centre = fmean(xs), fmean(ys)
    (left, right), (bottom, top) = visible_range(xs), visible_range(ys)
    shown = {lab: p for lab, p in pairs.items() if left <= p[0] <= right and bottom <= p[1] <= top}
    ellipse = robust_ellipse(np.array(used))
    outside = [lab for lab, (x, y, _) in shown.items() if ellipse and not ellipse.holds(x, y)]

    def figures(x: float, y: float) -> str:
        return " and ".join(
            f"{amount(appearance.numerals.fixed(value, side.decimals), result.unit)} for {side.name}"
            for side, value in ((across, x), (up, y))
        )

    marks = [
        Mark(
            x,
            y,
            appearance.point(lab, status),
            f"Laboratory {lab}: {figures(x, y)}{status_note(status)}",
            plot.levels[0],
            lab,
            label=lab,
            prominent=lab == appearance.highlight
            or (lab in outside and appearance.highlight is None),
        )
        for lab, (x, y, status) in shown.items()
    ]
    extent = np.array([(mark.x, mark.y) for mark in marks])
    slope = 1.0 if len(levels) == 1 else _slope(xs, ys)
    diagonal = "45°" if slope == 1 else "45°, each axis scaled to its spread"
    legend = [
        LegendEntry(text("Averages"), pen=_AVERAGES),
        LegendEntry(text(diagonal), pen=_DIAGONAL),
    ]
    lines = []
    count = "1 laboratory" if len(marks) == 1 else f"{len(marks)} laboratories"
    description = (
        f"{count}, with {up.phrase} plotted against {across.phrase}. The averages are"
        f" {figures(*centre)}."
        " A point far along the 45° line has a bias in both; a point far from it is inconsistent."
    )
    if ellipse:
        outline = ellipse.outline()
        extent = np.vstack([extent, outline])
        lines.append(Line(outline[:, 0].tolist(), outline[:, 1].tolist(), _ELLIPSE))
        legend.append(LegendEntry(text("95 % ellipse (robust)"), pen=_ELLIPSE))
        description += f" Outside the 95 % ellipse: {listing(outside or ['none'])}."
    legend += appearance.keys("circle", (status for _, _, status in shown.values()))
    if hidden := [lab for lab in pairs if lab not in shown]:
        legend.append(LegendEntry(text(f"Not used and off the scale: {listing(hidden)}")))
    low, high = extent.min(axis=0).tolist(), extent.max(axis=0).tolist()
    spans = [b - a or abs(a) or 1 for a, b in zip(low, high, strict=True)]
    far = 2 * max(spans[0], spans[1] / slope)
    for dx, dy, pen in (
        (far, 0, _AVERAGES),
        (0, far * slope, _AVERAGES),
        (far, far * slope, _DIAGONAL),
    ):
        lines.append(Line((centre[0] - dx, centre[0] + dx), (centre[1] - dy, centre[1] + dy), pen))
    return Chart(
        description,
        columns,
        rows,
        Axis(with_unit(across.label, result.unit), low[0], high[0]),
        Axis(with_unit(up.label, result.unit), low[1], high[1]),
        marks,
        lines,
        legend,
        diagonal=slope,
    )


def _slope(xs: list[float], ys: list[float]) -> float:
    """Keep one scale for both axes, unless it would press the points of one into a line."""
    across, up = (algorithm_a(np.array(values)).scale for values in (xs, ys))
    return up / across if 0 < _MOST_SPREAD_RATIO * min(across, up) < max(across, up) else 1.0


def _sample(level: LevelAnalysis, sample: str) -> _AxisValues:
    values = {
        each.lab: (float(each.value), each.status)
        for each in level.results
        if each.sample == sample and each.qualifier == Qualifier.MEASURED and each.value is not None
    }
    label, phrase = (
        f"Sample {sample} at level {level.level}",
        f"sample {sample} at level {level.level}",
    )
    return _AxisValues(f"sample {sample}", label, phrase, values, level.decimals)


def _cell_means(level: LevelAnalysis) -> _AxisValues:
    means = level.series_named("means")
    values = {entry.lab: (entry.value, entry.status) for entry in (*means.left_out, *means.entries)}
    name = f"level {level.level}"
    label, phrase = f"Cell mean at {name}", f"cell mean at {name}"
    return _AxisValues(name, label, phrase, values, level.decimals + 1)
