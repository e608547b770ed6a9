"""How a level's s_r and s_R move when each laboratory in turn is left out."""

from dataclasses import replace

from ringtrial.engine import estimate
from ringtrial.engine.data.table import ResultRow, ResultTable
from ringtrial.engine.outcome import LevelAnalysis, MeasurandAnalysis, Precision, ResultStatus
from ringtrial.plots import style
from ringtrial.plots.appearance import Appearance, amount
from ringtrial.plots.chart import Axis, Chart, Groups, LegendEntry, Line, Mark, Paint, Pen
from ringtrial.plots.specification import Plot
from ringtrial.plots.text import symbol, text, with_unit

# The work grows with the square of the laboratories, while the influence of each fades.
LABS = range(3, 151)
_COLUMNS = ("lab_left_out", "mean", "s_r", "s_R")
_QUANTITIES = {
    "s_R": ("reproducibility", Paint("square", style.ACCENT), Pen(style.ACCENT, width=0.7)),
    "s_r": ("repeatability", Paint("circle", style.INK), Pen(style.INK, style.DASHED, 0.7)),
}


def title(result: MeasurandAnalysis, plot: Plot) -> str:
    return f"Precision at level {plot.levels[0]} with each laboratory left out"


def chart(result: MeasurandAnalysis, plot: Plot, appearance: Appearance) -> Chart:
    level = result.level(plot.levels[0])
    if level.p not in LABS:
        return Chart(f"This plot needs from {LABS[0]} to {LABS[-1]} laboratories.", _COLUMNS)
    without = _without_each(result, level)
    marks, lines, legend, sentences = [], [], [], []
    for name, (words, paint, pen) in _QUANTITIES.items():
        whole = getattr(level, name)
        values = {lab: s for lab, each in without.items() if (s := getattr(each, name)) is not None}
        if whole is None or not values:
            continue
        shown = {
            lab: amount(appearance.numerals.significant(s), result.unit)
            for lab, s in values.items()
        }
        for lab, s in values.items():
            tooltip = f"Without laboratory {lab}, the {words} standard deviation is {shown[lab]}"
            faded = paint._replace(fill=style.GREY_TINT) if appearance.fades(lab) else paint
            marks.append(Mark(result.labs.index(lab) + 0.5, s, faded, tooltip, level.level, lab))
        lines.append(Line((0, len(result.labs)), (whole, whole), pen))
        figure = appearance.numerals.significant(whole)
        legend += [
            LegendEntry(text(symbol(name), " without it"), paint),
            LegendEntry(text(symbol(name), f" = {figure} with all"), pen=pen),
        ]
        _, most = max((abs(s - whole), lab) for lab, s in values.items())
        sentences.append(
            f"The {words} standard deviation moves most without laboratory {most}, from {figure} to"
            f" {shown[most]}."
        )
    highest = max([mark.y for mark in marks] + [line.y[0] for line in lines], default=0)
    return Chart(
        " ".join(sentences) or f"Level {level.level} has too few results for an estimate.",
        _COLUMNS,
        [(lab, each.mean, each.s_r, each.s_R) for lab, each in without.items()],
        Groups(text("Laboratory left out"), result.labs, room=8, chosen=appearance.highlight),
        Axis(with_unit("Standard deviation", result.unit), 0, highest),
        marks,
        lines,
        legend,
    )


def _without_each(result: MeasurandAnalysis, level: LevelAnalysis) -> dict[str, Precision]:
    """Estimate the level once for each laboratory, as so many measurands of one table."""
    results = [each for each in level.results if each.status != ResultStatus.EXCLUDED]
    labs = dict.fromkeys(each.lab for each in results if each.status == ResultStatus.USED)
    rows = (
        ResultRow(
            lab, each.lab, level.level, each.sample, each.replicate, each.value, each.qualifier
        )
        for lab in labs
        for each in results
        if each.lab != lab
    )
    options = replace(result.options, exclusions=(), references=())
    return {lab: only for lab, (only,) in estimate(ResultTable.from_rows(rows), options).items()}
