"""Which plots a document shows, and how they are drawn."""

from typing import Literal

from ringtrial import plots
from ringtrial.documents.content import Block, Figure, Text
from ringtrial.documents.facts import Facts
from ringtrial.documents.formats.pictures import Draw
from ringtrial.documents.inline_text import listed, literal, phrase, reference, say, symbol
from ringtrial.documents.report.homogeneity import plotted
from ringtrial.documents.report.result_history import ResultHistory, histories_of
from ringtrial.engine.messages import Message
from ringtrial.engine.outcome import MeasurandAnalysis
from ringtrial.plots import Plot
from ringtrial.plots.style import PRINT_WIDTH

_MOST_YOUDEN_PLOTS = 2
_YOUDEN_WIDTH = 290  # points; it is square, and two should fit a page
_WIDE_RANGE = 20  # levels that span this factor are better seen on logarithmic axes


def _source(history: ResultHistory, all_data: bool) -> MeasurandAnalysis:
    return (history.view.all_data if all_data else None) or history.view.result


def _typeset(title: str) -> Text:
    if not isinstance(title, Message):
        return literal(title)
    return phrase(title.template.text, **{**title.values, "symbol": symbol(title.values["symbol"])})


def figure(
    history: ResultHistory, plot: Plot, *, all_data: bool = False, lab: str | None = None
) -> Figure:
    view, source = history.view, _source(history, all_data)
    before = source is not view.result
    title = _typeset(plots.title(source, plot))
    caption = phrase("{title} (all data)", title=title) if before else title
    return Figure(
        view.key(f"plot-{plot.key}"),
        view.caption(caption),
        plots.description(source, plot, decimal_comma=view.numbers.decimal == "comma"),
        history.name,
        plot.key,
        before,
        lab,
    )


def _explained(template: str, figures: list[Figure]) -> list[Block]:
    references = listed([reference(each.key) for each in figures])
    return [say(template, figures=references), *figures] if figures else []


def mandel_blocks(history: ResultHistory, lab: str | None = None) -> list[Block]:
    offered = plots.catalogue(_source(history, True))
    chosen = (plot for plot in offered if plot.kind in ("h", "k") and plot.grouping == "lab")
    spreads = any(plot.kind == "k" for plot in offered)
    meaning = (
        "Mandel’s $h$ shows how far a laboratory lies from the others, and $k$ how its spread "
        "compares with theirs ({figures})."
        if spreads
        else "Mandel’s $h$ shows how far a laboratory lies from the others ({figures})."
    )
    return _explained(
        f"{meaning} Passing the indicator lines at several levels deserves more attention than "
        "doing so once.",
        [figure(history, plot, all_data=True, lab=lab) for plot in chosen],
    )


def youden_blocks(history: ResultHistory, lab: str | None = None) -> list[Block]:
    """Choose a few: those with the most flagged or rejected cells, and no level twice."""
    view, source = history.view, _source(history, True)
    present = {
        lv.level for lv in source.levels if lab in (None, *lv.series_named("means").entries.lab)
    }
    offered = [
        p for p in plots.catalogue(source) if p.kind == "youden" and present >= set(p.levels)
    ]
    flags = {
        level.level: sum(lab in (None, *test.labs) for test, _ in view.flagged(level))
        for level in view.levels
    }
    for owner, label in history.rejected_cells:
        flags[label] += 2 * (lab in (None, owner))
    chosen: list[Plot] = []
    for plot in sorted(offered, key=lambda plot: -sum(flags[label] for label in plot.levels)):
        fresh = not any(set(plot.levels) & set(other.levels) for other in chosen)
        if fresh and len(chosen) < _MOST_YOUDEN_PLOTS:
            chosen.append(plot)
    return _explained(
        "In a Youden plot ({figures}) each point is a laboratory. One far along the diagonal has "
        "a consistent bias, and one far from it has results that disagree with each other.",
        [figure(history, plot, all_data=True, lab=lab) for plot in offered if plot in chosen],
    )


def level_figures(history: ResultHistory, kind: Literal["precision", "cv"]) -> list[Figure]:
    """Return the plot of precision or of the coefficient of variation against level, if any."""
    view = history.view
    sizes = [abs(mean) for mean in view.means]
    wide = len(sizes) > 1 and max(sizes) > _WIDE_RANGE * min(sizes)
    offered = plots.catalogue(view.result) if len(sizes) > 1 else []
    wanted = [Plot(kind, scale="log"), Plot(kind)] if wide else [Plot(kind)]
    return [figure(history, plot) for plot in wanted if plot in offered][:1]


def drawing(facts: Facts) -> Draw:
    """Return what draws the figures of a document that was built from `facts`."""
    by_name = {history.name: history for history in histories_of(facts)}
    checks, comma = plotted(facts), facts.decimal == "comma"

    def draw(item: Figure, format: str) -> bytes:
        if each := checks.get(item.plot):
            return plots.render_homogeneity(
                each.check, each.measurand, each.unit, format, decimal_comma=comma
            )
        history, plot = by_name[item.measurand], Plot.parse(item.plot)
        return plots.render(
            _source(history, item.all_data),
            plot,
            format,
            width=_YOUDEN_WIDTH if plot.kind == "youden" else PRINT_WIDTH,
            decimal_comma=comma,
            highlight=item.highlight,
            curves=history.final.curves,
        )

    return draw
