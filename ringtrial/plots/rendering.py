"""A plot's title, description, data and image. Only the image imports Matplotlib."""

from collections.abc import Mapping
from typing import NamedTuple

from ringtrial.engine.evaluation.relationships import Fit
from ringtrial.engine.homogeneity import Homogeneity
from ringtrial.engine.outcome import MeasurandAnalysis
from ringtrial.plots import style
from ringtrial.plots.appearance import Appearance
from ringtrial.plots.available import resolve
from ringtrial.plots.chart import Chart, Datum
from ringtrial.plots.drawing.shapes import Drawing
from ringtrial.plots.kinds import (
    histogram,
    homogeneity,
    influence,
    mandel,
    precision,
    results,
    variation,
    youden,
)
from ringtrial.plots.specification import Plot
from ringtrial.plots.text import Numerals

MEDIA_TYPES = {"svg": "image/svg+xml", "pdf": "application/pdf", "png": "image/png"}
_WIDTHS = range(240, 2001)
_KINDS = {
    "h": mandel,
    "k": mandel,
    "youden": youden,
    "results": results,
    "histogram": histogram,
    "influence": influence,
    "precision": precision,
    "fits": precision,
    "cv": variation,
}


class PlotData(NamedTuple):
    """The unrounded figures behind a plot, as a table."""

    columns: tuple[str, ...]
    rows: list[tuple[Datum, ...]]


def title(result: MeasurandAnalysis, plot: Plot) -> str:
    """Return the caption, which is not part of the picture. One with a `symbol` is a `Message`."""
    caption: str = _KINDS[plot.kind].title(result, resolve(result, plot.key))
    return caption


def description(result: MeasurandAnalysis, plot: Plot, *, decimal_comma: bool = False) -> str:
    """Return the text alternative, which says what is to be seen."""
    return _chart(result, plot, Appearance(Numerals(decimal_comma))).description


def numbers(
    result: MeasurandAnalysis, plot: Plot, *, curves: Mapping[str, Fit] | None = None
) -> PlotData:
    chart = _chart(result, plot, Appearance(Numerals(), curves=curves))
    return PlotData(chart.columns, list(chart.rows))


def render(
    result: MeasurandAnalysis,
    plot: Plot,
    format: str = "svg",
    *,
    decimal_comma: bool = False,
    highlight: str | None = None,
    curves: Mapping[str, Fit] | None = None,
    width: float = style.PRINT_WIDTH,
) -> bytes:
    """Return the plot as an "svg", "pdf" or "png" file: the same bytes every time.

    `highlight` is the code of a laboratory to set off from the rest. `curves` are the final
    relationships by quantity ("s_r", "s_I1"…, "s_R"), which the precision plot then shows in place
    of its provisional ones. `width` is in points, from 240 to 2000; the height follows from the data.
    """
    from ringtrial.plots.drawing.export import export

    if format not in MEDIA_TYPES:
        raise ValueError(f"“{format}” is not a format for plots. Use {', '.join(MEDIA_TYPES)}.")
    appearance = Appearance(Numerals(decimal_comma), highlight, curves)
    return export(
        _drawing(_chart(result, plot, appearance), width, appearance), format, title(result, plot)
    )


def inline_svg(
    result: MeasurandAnalysis,
    plot: Plot,
    *,
    decimal_comma: bool = False,
    highlight: str | None = None,
    curves: Mapping[str, Fit] | None = None,
    width: float = style.PAGE_WIDTH,
) -> str:
    """Return escaped markup to put in a page; the options are those of `render`.

    Each bar or point is a `<g class="mark" data-lab data-level tabindex="-1">` with a `<title>`.
    `data-lab` is empty where the mark stands for a whole level, and on a Youden plot of two levels
    `data-level` is the first.
    """
    from ringtrial.plots.drawing.inline_svg import inline

    appearance = Appearance(Numerals(decimal_comma), highlight, curves)
    chart = _chart(result, plot, appearance)
    return inline(_drawing(chart, width, appearance), title(result, plot), chart.description)


def homogeneity_description(check: Homogeneity, unit: str, *, decimal_comma: bool = False) -> str:
    return homogeneity.description(check, unit, Numerals(decimal_comma))


def render_homogeneity(
    check: Homogeneity, name: str, unit: str, format: str, *, decimal_comma: bool = False
) -> bytes:
    """Return the plot of a check of the measurand `name`, as `render` would."""
    from ringtrial.plots.drawing.export import export

    appearance = Appearance(Numerals(decimal_comma))
    chart = homogeneity.chart(check, name, unit, appearance.numerals)
    return export(_drawing(chart, style.PRINT_WIDTH, appearance), format, homogeneity.TITLE)


def inline_homogeneity(check: Homogeneity, name: str, unit: str, width: float) -> str:
    """Return the same as `inline_svg` would."""
    from ringtrial.plots.drawing.inline_svg import inline

    appearance = Appearance(Numerals())
    chart = homogeneity.chart(check, name, unit, appearance.numerals)
    return inline(_drawing(chart, width, appearance), homogeneity.TITLE, chart.description)


def _chart(result: MeasurandAnalysis, plot: Plot, appearance: Appearance) -> Chart:
    return _KINDS[plot.kind].chart(result, resolve(result, plot.key), appearance)


def _drawing(chart: Chart, width: float, appearance: Appearance) -> Drawing:
    from ringtrial.plots.drawing.layout import lay_out

    if round(width) not in _WIDTHS:
        raise ValueError(f"A plot is from {_WIDTHS[0]} to {_WIDTHS[-1]} points wide, not {width}.")
    return lay_out(chart, width, appearance.numerals)
