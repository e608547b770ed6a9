"""The results of a homogeneity check, by container."""

from statistics import fmean

from ringtrial.engine.homogeneity import ALLOWED_SHARE, Homogeneity
from ringtrial.plots import style
from ringtrial.plots.appearance import amount
from ringtrial.plots.chart import Axis, Chart, Groups, LegendEntry, Line, Mark, Paint, Pen
from ringtrial.plots.text import Numerals, symbol, text, with_unit

TITLE = "Results of the homogeneity check, by container"
_RESULT = Paint("circle", style.ACCENT)
_CONTAINER = Pen(style.ACCENT, width=1.4)
_MEAN = Pen(style.INK, width=0.7)
_ALLOWED = Pen(style.GREY, style.DASHED, 0.7)


def description(check: Homogeneity, unit: str, numerals: Numerals) -> str:
    means = {c.label: fmean(c.results) for c in check.containers}
    low, high = (
        f"{amount(numerals.fixed(means[label], check.decimals + 1), unit)} (container {label})"
        for label in (pick(means, key=means.__getitem__) for pick in (min, max))
    )
    return f"The means of the {check.g} containers run from {low} to {high}."


def chart(check: Homogeneity, name: str, unit: str, numerals: Numerals) -> Chart:
    most = max(len(container.results) for container in check.containers)
    allowed = ALLOWED_SHARE * float(check.sigma_R)
    guides = ((check.mean, _MEAN), *((check.mean + d, _ALLOWED) for d in (-allowed, allowed)))
    lines = [Line((0, check.g), (y, y), pen) for y, pen in guides]
    marks = []
    for i, container in enumerate(check.containers):
        lines.append(Line((i + 0.2, i + 0.8), (fmean(container.results),) * 2, _CONTAINER))
        for j, value in enumerate(container.results):
            x = i + 0.5 + (j - (len(container.results) - 1) / 2) / (most + 2)
            tooltip = f"Container {container.label}: {amount(numerals.typeset(f'{value:f}'), unit)}"
            marks.append(Mark(x, float(value), _RESULT, tooltip, ""))
    heights = [mark.y for mark in marks] + [y for y, _ in guides]
    share = numerals.fixed(ALLOWED_SHARE, 1)
    return Chart(
        description(check, unit, numerals),
        ("container", "value"),
        [(c.label, value) for c in check.containers for value in c.results],
        Groups(text("Container"), [c.label for c in check.containers], room=2.4 * (most + 2)),
        Axis(with_unit(name or "Result", unit), min(heights), max(heights)),
        marks,
        lines,
        [
            LegendEntry(text("Result"), _RESULT),
            LegendEntry(text("Container’s mean"), pen=_CONTAINER),
            LegendEntry(text("General mean"), pen=_MEAN),
            LegendEntry(text(f"± {share} ", symbol("σ_R")), pen=_ALLOWED),
        ],
    )
