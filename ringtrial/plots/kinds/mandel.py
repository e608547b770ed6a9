"""Mandel's h and k: ISO 5725-2:2019, 8.3.2."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import groupby

from ringtrial.engine.findings.wording import place_named, uncapitalised
from ringtrial.engine.messages import MessageTemplate
from ringtrial.engine.outcome import MeasurandAnalysis, Series, SeriesEntry
from ringtrial.engine.wording import listing, percent
from ringtrial.plots import style
from ringtrial.plots.appearance import Appearance, cell_name, status_note
from ringtrial.plots.chart import Axis, Chart, Datum, Groups, LegendEntry, Line, Mark, Paint, Pen
from ringtrial.plots.specification import Plot
from ringtrial.plots.text import symbol, text

_COLUMNS = ("lab", "level", "sample", "value", "indicator_5", "indicator_1", "status")
_PENS = (Pen(style.GREY, style.DASHED, 0.6), Pen(style.INK, width=0.6))  # for the two thresholds
_ROOM_FOR_A_BAR = 1.9
_BY_LABORATORY = MessageTemplate(
    "plot.by_laboratory", "Mandel’s {symbol} for {what}, by laboratory"
)
_BY_LEVEL = MessageTemplate("plot.by_level", "Mandel’s {symbol} for {what}, by level")


def title(result: MeasurandAnalysis, plot: Plot) -> str:
    what = uncapitalised(next(iter(_by_level(result, plot).values())).title)
    template = _BY_LABORATORY if plot.grouping == "lab" else _BY_LEVEL
    return template(symbol=plot.kind, what=what)


def chart(result: MeasurandAnalysis, plot: Plot, view: Appearance) -> Chart:
    by_level = _by_level(result, plot)
    renamed: dict[str, str] = {"value": plot.kind}
    if result.procedure.flag_significance:
        renamed["indicator_1"] = f"{plot.kind}_critical"
    columns = tuple(renamed.get(name, name) for name in _COLUMNS)
    write = partial(percent, decimal_comma=view.numerals.comma)
    names = result.procedure.threshold_names(write)
    beyond = ("", *(f", beyond the {name}" for name in names))
    cells: dict[tuple[str, str], list[SeriesEntry]] = defaultdict(list)
    for level, series in by_level.items():
        for entry in series.entries:
            if entry.mandel is not None:
                cells[entry.lab, level].append(entry)
    if not cells:
        return Chart(f"No level has enough results that differ to give {plot.kind}.", columns)

    by_lab = plot.grouping == "lab"
    outer, inner = (result.labs, tuple(by_level)) if by_lab else (tuple(by_level), result.labs)
    per_cell = max(map(len, cells.values()))
    count = len(inner) * per_cell
    filled = max(0.8, count / (count + 4))  # the rest parts a group from its neighbours
    width = filled / count
    marks: list[Mark] = []
    rows: list[tuple[Datum, ...]] = []
    slots: list[tuple[float, Series]] = []  # where each cell's place on the axis begins
    for i, group in enumerate(outer):
        for j, member in enumerate(inner):
            lab, level = (group, member) if by_lab else (member, group)
            series = by_level[level]
            start = i + (1 - filled) / 2 + j * per_cell * width
            if (lab, level) in cells:  # The indicators run on past a place without a bar.
                first = not slots or slots[-1][0] < i
                slots.append(((i if slots else 0) if first else start, series))
            for n, entry in enumerate(cells.get((lab, level), ())):
                value = entry.mandel or 0.0
                stars = series.stars(value)
                place = place_named(result, entry.sample, None)
                name = (
                    f"{cell_name(lab, level, place)}: {plot.kind} = {view.numerals.fixed(value, 2)}"
                    f"{beyond[stars]}{status_note(entry.status)}"
                )
                x = start + (n + 0.5) * width
                paint = _paint(view, lab, stars)
                marks.append(Mark(x, value, paint, name, level, lab, width, stars=stars))
                rows.append(
                    (lab, level, entry.sample, value, *series.thresholds, str(entry.status))
                )

    signs = (1, -1) if plot.kind == "h" else (1,)
    lines = [line for sign in signs for line in _indicators(slots, len(outer), sign)]
    reach = max([abs(mark.y) for mark in marks] + [abs(y) for line in lines for y in line.y])
    captions = map(write, result.procedure.threshold_significance)
    legend = _legend(marks, view, names if lines else (), captions)
    if len(inner) > 1:
        order = listing(inner) if len(inner) == 2 else f"{inner[0]} to {inner[-1]}"
        legend.append(
            LegendEntry(text(f"In each group: {'levels' if by_lab else 'laboratories'} {order}"))
        )
    if plot.kind == "h":
        lines.append(Line((0, len(outer)), (0, 0), Pen(style.INK, width=style.HAIRLINE)))
    return Chart(
        _description(plot.kind, marks, view, names),
        columns,
        rows,
        Groups(
            text("Laboratory" if by_lab else "Level"),
            outer,
            room=max(_ROOM_FOR_A_BAR / width, 8),
            chosen=view.highlight if by_lab else None,
            prominent=frozenset(mark.lab for mark in marks if mark.stars and by_lab),
        ),
        Axis(text("Mandel’s ", symbol(plot.kind)), -reach if plot.kind == "h" else 0, reach),
        # By level the groups do not say whose a bar is, so those that stand out say it themselves.
        [m._replace(label=m.lab) if not by_lab and m.stars else m for m in marks],
        lines,
        legend,
    )


def _by_level(result: MeasurandAnalysis, plot: Plot) -> dict[str, Series]:
    return {
        level.level: series
        for level in result.levels
        for series in level.series
        if series.name == plot.series
    }


def _paint(view: Appearance, lab: str, stars: int) -> Paint:
    if stars and view.highlight is None:
        return Paint("bar", style.BEYOND if stars == 2 else style.BEYOND_TINT)
    return view.area(lab, "bar")


def _indicators(slots: Sequence[tuple[float, Series]], end: float, sign: int) -> list[Line]:
    """Return the indicator lines, which step wherever the next level has other indicators."""
    lines = []
    spans = list(zip(slots, [start for start, _ in slots[1:]] + [end], strict=True))
    for i, pen in enumerate(_PENS):
        steps = [(a, b, series.thresholds[i]) for (a, series), b in spans]
        for known, stretch in groupby(steps, key=lambda step: step[2] is not None):
            if known:
                x, y = [], []
                for height, same in groupby(stretch, key=lambda step: step[2]):
                    flat = list(same)
                    x += [flat[0][0], flat[-1][1]]
                    y += [sign * height] * 2
                lines.append(Line(x, y, pen))
    return lines


def _legend(
    marks: Sequence[Mark], view: Appearance, lines: Sequence[str], captions: Iterable[str]
) -> list[LegendEntry]:
    keys = [LegendEntry(text(name), pen=pen) for name, pen in zip(lines, _PENS, strict=False)]
    for stars, caption in enumerate(captions, start=1):
        words = f"{'*' * stars} beyond {caption}"
        if any(mark.stars == stars for mark in marks):
            keys.append(
                LegendEntry(
                    text(words), _paint(view, "", stars) if view.highlight is None else None
                )
            )
    return keys + view.keys("bar")


def _description(
    statistic: str, marks: Sequence[Mark], view: Appearance, names: Sequence[str]
) -> str:
    values = [mark.y for mark in marks]
    low, high = (view.numerals.fixed(value, 2) for value in (min(values), max(values)))
    sentences = [f"{len(marks)} bars, with {statistic} from {low} to {high}."]
    for stars, words in ((2, f"Beyond the {names[1]}"), (1, f"Beyond the {names[0]} only")):
        cells = list(dict.fromkeys((mark.lab, mark.level) for mark in marks if mark.stars == stars))
        named = []
        for lab, count in Counter(lab for lab, _ in cells).most_common():
            levels = listing([level for each, level in cells if each == lab])
            named.append(f"laboratory {lab} at level{'s' if count > 1 else ''} {levels}")
        if named:
            rest = f"; and {len(named) - 5} more" if len(named) > 5 else ""
            sentences.append(f"{words}: {'; '.join(named[:5])}{rest}.")
    if len(sentences) == 1:
        sentences.append("No bar passes an indicator.")
    return " ".join(sentences)
