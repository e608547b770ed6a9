"""Precision against level: ISO 5725-2:2019, 8.6.13, and ISO/TR 21074:2016, 6.6.

`precision` shows every quantity with one curve each; `fits` shows one with all its relationships.
"""

import math
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from ringtrial.engine.evaluation.ordering import in_order
from ringtrial.engine.evaluation.relationships import Fit
from ringtrial.engine.evaluation.tr21074 import smoothed_row
from ringtrial.engine.outcome import LIMIT_FACTOR, MeasurandAnalysis, limit
from ringtrial.plots import style
from ringtrial.plots.appearance import Appearance, amount
from ringtrial.plots.chart import Chart, Datum, LegendEntry, Mark, Paint, Pen, Shape
from ringtrial.plots.kinds.level_axis import Trend, scale_note
from ringtrial.plots.specification import Plot
from ringtrial.plots.text import Text, symbol, text, with_unit

_COLUMNS = ("level", "mean", "quantity", "value", "lower_95", "upper_95")
_RELATIONSHIP_PENS = {
    "constant": Pen(style.GREY_TINT, width=1.2),
    "I": Pen(style.INK, style.DOTTED, 1.0),
    "II": Pen(style.ACCENT, width=0.9),
    "III": Pen(style.INK, style.DASHED),
    "IV": Pen(style.GREY, style.CHAIN),
}
_INTERMEDIATE_SHAPES: tuple[Shape, ...] = ("triangle", "diamond", "wedge", "plus")


class _Quantity(NamedTuple):
    words: str
    symbol: str
    paint: Paint
    pen: Pen


def title(result: MeasurandAnalysis, plot: Plot) -> str:
    if plot.kind == "fits":
        words = _quantities(result, limits=False)[plot.quantity].words
        return f"Relationships fitted to the {words}{scale_note(plot)}"
    what = "Limits" if plot.quantity == "limits" else "Standard deviations"
    return f"{what} against level{scale_note(plot)}"


def chart(result: MeasurandAnalysis, plot: Plot, appearance: Appearance) -> Chart:
    limits = plot.quantity == "limits"
    factor = LIMIT_FACTOR if limits else 1.0
    quantities = _quantities(result, limits=limits)
    if plot.kind == "fits":
        quantities = {plot.quantity: quantities[plot.quantity]}
    trend = Trend(result, plot)
    rows: list[tuple[Datum, ...]] = []
    legend, sentences = [], []
    roles = tuple(_RELATIONSHIP_PENS) if plot.kind == "fits" else ("fitted",)
    for name, quantity in quantities.items():
        fits = _fits(result, plot, appearance, name)
        curve = partial(_height, result, plot, appearance, name)
        values = []
        for level in result.levels:
            s, interval = level.deviations.get(name), level.intervals.get(name)
            if level.mean is None or s is None:
                continue
            value = factor * s
            bounds = (factor * interval[0], factor * interval[1]) if interval else (None, None)
            fitted = [curve(fits[c], level.mean) if c in fits else None for c in roles]
            rows.append((level.level, level.mean, quantity.symbol, value, *bounds, *fitted))
            words = f"Level {level.level}: {quantity.words} {_amount(value, result, appearance)}"
            if interval:
                low, high = (appearance.numerals.significant(factor * end) for end in interval)
                words += f", 95 % interval {low} to {high}"
            mark = Mark(level.mean, value, quantity.paint, words, level.level)
            trend.add(mark, (factor * interval[0], factor * interval[1]) if interval else None)
            values.append((value, level.level))
        if not values:
            continue
        (low_value, low_at), (high_value, high_at) = min(values), max(values)
        low, high = (_amount(end, result, appearance) for end in (low_value, high_value))
        sentences.append(
            f"The {quantity.words} is {low} at level {low_at} and reaches {high} at level {high_at}."
            if len(values) > 1
            else f"The {quantity.words} is {low} at level {low_at}."
        )
        if plot.kind == "fits" or not fits:
            legend.append(LegendEntry(symbol(quantity.symbol), quantity.paint))
        for role, fit in fits.items():
            pen = _RELATIONSHIP_PENS.get(role, quantity.pen)
            trend.add_curve(partial(curve, fit), pen)
            equation = _equation(fit, quantity.symbol, factor, appearance)
            if plot.kind == "fits":
                prefix = "" if role == "constant" else f"{role}: "
                note = "" if fit.admissible else " (not admissible)"
                legend.append(LegendEntry(text(prefix, equation, note), pen=pen))
            else:
                legend.append(LegendEntry(equation, quantity.paint, pen))
    if not sentences:
        sentences.append("No level has enough results for an estimate.")
    label = with_unit("Limit" if limits else "Standard deviation", result.unit)
    return trend.chart(" ".join(sentences), _COLUMNS + roles, rows, label, legend)


def _amount(value: float, result: MeasurandAnalysis, appearance: Appearance) -> str:
    return amount(appearance.numerals.significant(value), result.unit)


def _quantities(result: MeasurandAnalysis, *, limits: bool) -> dict[str, _Quantity]:
    """Return the quantities from the largest down, as their curves lie."""
    noun = "limit" if limits else "standard deviation"
    count = max((len(level.s_I) for level in result.levels), default=0)
    quantities = {
        "s_R": _Quantity(
            f"reproducibility {noun}",
            "R" if limits else "s_R",
            Paint("square", style.ACCENT),
            Pen(style.ACCENT),
        )
    }
    for i in reversed(range(count)):
        number = str(i + 1) if count > 1 else ""
        quantities[f"s_I{i + 1}"] = _Quantity(
            f"intermediate {noun} {number}".rstrip(),
            f"R_w{number}" if limits else f"s_I{number}",
            Paint(_INTERMEDIATE_SHAPES[i], style.GREY),
            Pen(style.GREY, style.CHAIN if i % 2 == 0 else style.DOTTED),
        )
    quantities["s_r"] = _Quantity(
        f"repeatability {noun}",
        "r" if limits else "s_r",
        Paint("circle", style.INK),
        Pen(style.INK, style.DASHED),
    )
    return quantities


def _fits(
    result: MeasurandAnalysis, plot: Plot, appearance: Appearance, quantity: str
) -> Mapping[str, Fit]:
    """Return the curves to draw, under the names of their columns."""
    fits = result.fits.get(quantity, {})
    if plot.kind == "fits":
        return fits
    if appearance.curves is not None:
        chosen = appearance.curves.get(quantity)
    elif result.tr21074:
        chosen = {each.quantity: each.fit for each in result.tr21074.smoothings}.get(quantity)
    elif sum(level.deviations.get(quantity) is not None for level in result.levels) < 3:
        chosen = None  # any line fits two levels
    else:
        # Until one is chosen, show the relationship that is straight on these axes.
        preferred = ("IV" if plot.scale == "log" else "II", "I", "constant")
        chosen = next((fits[n] for n in preferred if n in fits and fits[n].admissible), None)
    return {"fitted": chosen} if chosen else {}


def _height(
    result: MeasurandAnalysis, plot: Plot, appearance: Appearance, quantity: str, fit: Fit, m: float
) -> float | None:
    """Return a curve's value. Final curves that cross are put in order, as the statement has them."""
    s = fit.at(m)
    if s is not None and plot.kind == "precision":
        if appearance.curves is not None:
            chosen = [name for name in result.levels[0].deviations if name in appearance.curves]
            s = in_order({name: appearance.curves[name].at(m) for name in chosen})[quantity]
        elif result.tr21074 and m:
            functions = {each.quantity: each.fit for each in result.tr21074.smoothings}
            row = smoothed_row(functions, m)
            s = (row.r, *row.R_w, row.R)[list(functions).index(quantity)] / LIMIT_FACTOR
    return limit(s) if plot.quantity == "limits" else s


def _equation(fit: Fit, name: str, factor: float, appearance: Appearance) -> Text:
    k, s, m = fit.coefficients, symbol(name), symbol("m")
    number = appearance.numerals.significant

    def term(value: float) -> str:
        return f" {'−' if value < 0 else '+'} {number(abs(value))} "

    match fit.relationship:
        case "constant":
            return text(s, f" = {number(factor * k['s'])}")
        case "I":
            return text(s, f" = {number(factor * k['b'])} ", m)
        case "II":
            return text(s, f" = {number(factor * k['a'])}{term(factor * k['b'])}", m)
        case "III":
            return text(s, f"² = {number(factor**2 * k['a2'])}{term(factor**2 * k['b2'])}", m, "²")
        case _:
            return text("lg ", s, f" = {number(k['c'] + math.log10(factor))}{term(k['d'])}lg ", m)
