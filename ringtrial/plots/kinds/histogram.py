"""Histograms of cell statistics: ISO 5725-2:2019, 8.3.2.8, and ISO 5725-5:1998, 5.8.

Each entry is a block with its laboratory's code, so the tails say whose they are.
"""

import math
from collections import Counter
from collections.abc import Sequence
from statistics import quantiles

from ringtrial.engine.findings.wording import uncapitalised
from ringtrial.engine.outcome import MeasurandAnalysis, ResultStatus
from ringtrial.plots.appearance import Appearance, amount, cell_name, status_note
from ringtrial.plots.chart import Axis, Chart, Datum, Mark
from ringtrial.plots.specification import Plot
from ringtrial.plots.text import text, with_unit

_COLUMNS = ("lab", "sample", "value", "class_from", "class_below", "status")
_MOST_CLASSES = 28


def title(result: MeasurandAnalysis, plot: Plot) -> str:
    what = uncapitalised(result.level(plot.levels[0]).series_named(plot.series).title)
    return f"Histogram of {what} at level {plot.levels[0]}"


def chart(result: MeasurandAnalysis, plot: Plot, appearance: Appearance) -> Chart:
    level = result.level(plot.levels[0])
    series = level.series_named(plot.series)
    entries = sorted(series.entries, key=lambda entry: entry.value)
    if not entries:
        return Chart(f"Level {level.level} has no {uncapitalised(series.title)}.", _COLUMNS)

    values = [entry.value for entry in entries]
    spread = series.statistic == "k"
    width = _class_width([0.0, *values] if spread else values, 10.0**-level.decimals)
    counts: Counter[int] = Counter()
    marks = []
    rows: list[tuple[Datum, ...]] = []
    for entry in entries:
        # A value on a boundary belongs above it, though its float may fall just short.
        index = math.floor(entry.value / width + 1e-7)
        counts[index] += 1
        used = entry.status == ResultStatus.USED
        number = amount(appearance.numerals.fixed(entry.value, level.decimals + 1), result.unit)
        marks.append(
            Mark(
                (index + 0.5) * width,
                counts[index],
                appearance.area(entry.lab, "block")
                if used
                else appearance.point(entry.lab, entry.status, "block"),
                f"{cell_name(entry.lab, level.level)}: {number}{status_note(entry.status)}",
                level.level,
                entry.lab,
                width,
                entry.lab,
                prominent=entry.lab == appearance.highlight,
            )
        )
        bounds = (float(f"{edge * width:.15g}") for edge in (index, index + 1))
        rows.append((entry.lab, entry.sample, entry.value, *bounds, str(entry.status)))

    fullest, height = counts.most_common(1)[0]
    start, end = (
        appearance.numerals.resolving(edge * width, width) for edge in (fullest, fullest + 1)
    )
    description = (
        f"One block for each of {len(entries)} values. The fullest class, from {start} to"
        f" {amount(end, result.unit)}, holds {height}. The lowest is from laboratory"
        f" {entries[0].lab} and the highest from laboratory {entries[-1].lab}."
    )
    first, last = 0 if spread else min(counts), max(counts) + 1
    spare = max(6 - (last - first), 0)
    first -= 0 if spread else spare // 2
    return Chart(
        description,
        _COLUMNS,
        rows,
        Axis(with_unit(series.title, result.unit), first * width, max(last, first + 6) * width),
        Axis(text("Number"), 0, max(height, 4), counts=True),
        marks,
        legend=appearance.keys("block", (entry.status for entry in entries)),
    )


def _class_width(values: Sequence[float], resolution: float) -> float:
    """Return a round width, narrow enough to show a second population or a remote value."""
    span = max(values) - min(values)
    size = max(map(abs, values))
    if span <= 1e-12 * size:
        return max(resolution, 10.0 ** math.floor(math.log10(size or 1) - 11))
    lower, _, upper = quantiles(values, method="inclusive")
    freedman_diaconis = 2 * (upper - lower) / len(values) ** (1 / 3)
    wanted = max(min(freedman_diaconis, span / 8), span / _MOST_CLASSES, min(resolution / 2, span))
    power = 10.0 ** math.floor(math.log10(wanted))
    return min(
        (step * power for step in (1, 2, 5, 10) if span / (step * power) <= _MOST_CLASSES + 1),
        key=lambda width: abs(math.log(width / wanted)),
    )
