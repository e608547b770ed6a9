"""The coefficient of variation against level: ISO/TR 21074:2016, figure 5, and Horwitz's curve."""

from ringtrial.engine.evaluation.horwitz import THOMPSON_BELOW, THOMPSON_CV, horwitz_cv
from ringtrial.engine.evaluation.tr21074 import aimed_cv, max_cv
from ringtrial.engine.outcome import MeasurandAnalysis
from ringtrial.engine.wording import listing
from ringtrial.plots import style
from ringtrial.plots.appearance import Appearance
from ringtrial.plots.chart import Chart, LegendEntry, Mark, Paint, Pen
from ringtrial.plots.kinds.level_axis import Trend, scale_note
from ringtrial.plots.specification import Plot
from ringtrial.plots.text import LabelRun, text

_COLUMNS = ("level", "mean", "cv_r", "cv_R", "aimed_cv_R", "max_cv_R")
_REPRODUCIBILITY = Paint("square", style.ACCENT)
_REPEATABILITY = Paint("circle", style.INK)
_ABOVE_MAXIMUM = Paint("diamond", style.BEYOND)
_AIMED = Pen(style.GREY, style.DASHED)
_MAXIMUM = Pen(style.INK)
_HORWITZ = Pen(style.ACCENT, style.CHAIN)
_THOMPSON = Pen(style.INK, style.DOTTED)


def title(result: MeasurandAnalysis, plot: Plot) -> str:
    return f"Coefficients of variation against level{scale_note(plot)}"


def chart(result: MeasurandAnalysis, plot: Plot, appearance: Appearance) -> Chart:
    trend = Trend(result, plot)
    fraction = float(result.options.mass_fraction or 0)
    columns = (*_COLUMNS, "horwitz_cv_R", "horrat") if fraction else _COLUMNS
    rows = [tuple(getattr(level, name) for name in columns) for level in result.levels]
    above = []
    for level in result.levels:
        for cv, words, paint in (
            (level.cv_R, "reproducibility", _REPRODUCIBILITY),
            (level.cv_r, "repeatability", _REPEATABILITY),
        ):
            if cv is None or level.mean is None:
                continue
            name = f"Level {level.level}: {words} CV {appearance.numerals.significant(cv)} %"
            if paint == _REPRODUCIBILITY and level.horrat is not None:
                name += f", HorRat {appearance.numerals.fixed(level.horrat, 2)}"
            if paint == _REPRODUCIBILITY and level.cv_verdict == "reject":
                paint, name = _ABOVE_MAXIMUM, f"{name}, above the maximum"
                above.append(level.level)
            trend.add(Mark(level.mean, cv, paint, name, level.level))

    legend = [
        LegendEntry(text("CV", (LabelRun(index, "subscript"),), note), paint)
        for index, note, paint in (
            ("R", "", _REPRODUCIBILITY),
            ("R", " above the maximum", _ABOVE_MAXIMUM),
            ("r", "", _REPEATABILITY),
        )
        if any(mark.paint == paint for mark in trend.marks)
    ]
    description = "No level has a coefficient of variation for reproducibility."
    if known := [level.cv_R for level in result.levels if level.cv_R is not None]:
        low, high = (appearance.numerals.significant(pick(known)) for pick in (min, max))
        description = f"The reproducibility CV runs from {low} % to {high} %."
    if any(level.max_cv_R is not None for level in result.levels):
        trend.add_curve(aimed_cv, _AIMED)
        trend.add_curve(max_cv, _MAXIMUM)
        legend += [
            LegendEntry(text("Aimed"), pen=_AIMED),
            LegendEntry(text("Maximum"), pen=_MAXIMUM),
        ]
        description += f" Levels above the maximum of ISO/TR 21074: {listing(above or ['none'])}."
    if ratios := [level.horrat for level in result.levels if level.horrat is not None]:
        trend.add_curve(lambda m: horwitz_cv(fraction * m), _HORWITZ)
        legend.append(LegendEntry(text("Horwitz’s curve"), pen=_HORWITZ))
        low, high = (appearance.numerals.fixed(pick(ratios), 2) for pick in (min, max))
        description += f" It is from {low} to {high} times Horwitz’s prediction."
    if any(level.thompson_horrat is not None for level in result.levels):
        trend.add_curve(lambda m: THOMPSON_CV if fraction * m < THOMPSON_BELOW else None, _THOMPSON)
        legend.append(LegendEntry(text("Thompson’s constant"), pen=_THOMPSON))
    return trend.chart(description, columns, rows, text("Coefficient of variation (%)"), legend)
