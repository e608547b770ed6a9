"""Every result of a level, by laboratory: ISO/TR 21074:2016, 5.3.2."""

from collections import Counter
from collections.abc import Sequence

from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.findings.wording import place_named
from ringtrial.engine.outcome import AnalysedResult, LevelAnalysis, MeasurandAnalysis, ResultStatus
from ringtrial.engine.wording import listing
from ringtrial.plots import style
from ringtrial.plots.appearance import Appearance, amount, cell_name, status_note, visible_range
from ringtrial.plots.chart import (
    SYMBOLS,
    Axis,
    Chart,
    Groups,
    LegendEntry,
    Line,
    Mark,
    Paint,
    Pen,
    Shape,
)
from ringtrial.plots.specification import Plot
from ringtrial.plots.text import text, with_unit

_COLUMNS = ("lab", "sample", "replicate", "value", "qualifier", "status")
_CENSORED: dict[Qualifier, tuple[str, Shape]] = {
    Qualifier.BELOW: ("below ", "down"),
    Qualifier.ABOVE: ("above ", "up"),
}
_CENSORED_LEGEND = {Qualifier.BELOW: "Below this limit", Qualifier.ABOVE: "Above this limit"}
_MEAN = Pen(style.INK, width=0.7)
_REFERENCE = Pen(style.ACCENT, style.DASHED, 0.9)


def title(result: MeasurandAnalysis, plot: Plot) -> str:
    return f"Results at level {plot.levels[0]}"


def chart(result: MeasurandAnalysis, plot: Plot, appearance: Appearance) -> Chart:
    level = result.level(plot.levels[0])
    rows = [(*each[:4], str(each.qualifier), str(each.status)) for each in level.results]
    drawn = [(each, float(each.value)) for each in level.results if each.value is not None]
    if not drawn:
        return Chart(f"Level {level.level} has no numerical result.", _COLUMNS, rows)

    used = [y for each, y in drawn if each.status == ResultStatus.USED]
    floor, ceiling = visible_range(used)
    guides = _guides(level, appearance)
    heights = [y for _, y in drawn if floor <= y <= ceiling] + [y for y, _, _ in guides]
    low, high = min(heights), max(heights)
    edge = 0.12 * (high - low)
    symbols, legend = _symbols([each for each, _ in drawn], result, appearance)
    sizes = Counter(each.lab for each, _ in drawn)
    most = max(sizes.values())
    position = {lab: i for i, lab in enumerate(result.labs)}
    seen: Counter[str] = Counter()
    marks = []
    for (each, y), shape in zip(drawn, symbols, strict=True):
        x = position[each.lab] + 0.5 + (seen[each.lab] - (sizes[each.lab] - 1) / 2) / (most + 2)
        seen[each.lab] += 1
        relation, shape = _CENSORED.get(each.qualifier, ("", shape))
        number = relation + appearance.numerals.typeset(f"{each.value:f}")
        label = ""
        if not floor <= y <= ceiling:
            y, shape, label = (
                (high + edge, "up", number) if y > ceiling else (low - edge, "down", number)
            )
        name = cell_name(each.lab, level.level, place_named(result, each.sample, each.replicate))
        name += f": {amount(number, result.unit)}{status_note(each.status)}"
        paint = (
            Paint(shape, style.GREY) if relation else appearance.point(each.lab, each.status, shape)
        )
        marks.append(Mark(x, y, paint, name, level.level, each.lab, label=label))

    for qualifier, (_, shape) in _CENSORED.items():
        if any(each.qualifier == qualifier for each, _ in drawn):
            legend.append(LegendEntry(text(_CENSORED_LEGEND[qualifier]), Paint(shape, style.GREY)))
    legend += appearance.keys("circle", (each.status for each, _ in drawn))
    heights += [mark.y for mark in marks]
    return Chart(
        _description(result, level, drawn, appearance),
        _COLUMNS,
        rows,
        Groups(text("Laboratory"), result.labs, room=2.4 * (most + 2), chosen=appearance.highlight),
        Axis(with_unit(result.name or "Result", result.unit), min(heights), max(heights)),
        marks,
        [Line((0, len(result.labs)), (y, y), pen) for y, _, pen in guides],
        legend + [LegendEntry(text(caption), pen=pen) for _, caption, pen in guides],
    )


def _symbols(
    results: Sequence[AnalysedResult], result: MeasurandAnalysis, appearance: Appearance
) -> tuple[list[Shape], list[LegendEntry]]:
    """Give each place a symbol or, where there are too many, each sample."""
    for places in (
        [place_named(result, each.sample, each.replicate) for each in results],
        [place_named(result, each.sample, "") for each in results],
    ):
        distinct = sorted(set(places))
        if 1 < len(distinct) <= len(SYMBOLS):
            shapes = dict(zip(distinct, SYMBOLS, strict=False))
            colour = style.ACCENT if appearance.highlight is None else style.GREY_TINT
            legend = [
                LegendEntry(text(place[:1].upper(), place[1:]), Paint(shape, colour))
                for place, shape in shapes.items()
            ]
            return [shapes[place] for place in places], legend
    return ["circle"] * len(results), []


def _guides(level: LevelAnalysis, appearance: Appearance) -> list[tuple[float, str, Pen]]:
    """Return the height, caption and pen of each horizontal line."""
    guides = []
    if level.mean is not None:
        mean = appearance.numerals.fixed(level.mean, level.decimals + 1)
        guides.append((level.mean, f"General mean {mean}", _MEAN))
    if level.reference is not None:
        words = f"Reference value {appearance.numerals.typeset(f'{level.reference:f}')}"
        guides.append((float(level.reference), words, _REFERENCE))
    return guides


def _description(
    result: MeasurandAnalysis,
    level: LevelAnalysis,
    drawn: Sequence[tuple[AnalysedResult, float]],
    appearance: Appearance,
) -> str:
    ends = [
        f"{amount(appearance.numerals.typeset(f'{each.value:f}'), result.unit)} (laboratory {each.lab})"
        for each, _ in (pick(drawn, key=lambda point: point[1]) for pick in (min, max))
    ]
    sentences = [f"The results run from {ends[0]} to {ends[1]}."]
    sentences += [f"{caption}." for _, caption, _ in _guides(level, appearance)]
    if unused := [each.lab for each, _ in drawn if each.status != ResultStatus.USED]:
        sentences.append(f"Laboratories with results that are not used: {listing(unused)}.")
    return " ".join(sentences)
