"""Tables that set estimates side by side."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ringtrial.documents.content import Cell, Table
from ringtrial.documents.inline_text import literal, phrase, plain, symbol
from ringtrial.documents.measurand_view import MeasurandView, figures, label, level_cell, words
from ringtrial.documents.numbers import ABSENT
from ringtrial.engine.evaluation.relationships import Fit
from ringtrial.engine.outcome import LevelAnalysis, Precision


def side_by_side(
    view: MeasurandView,
    name: str,
    caption: str,
    variants: Mapping[str, Sequence[Precision]],
    *notes: str,
    head: str = "Estimate",
    intervals: bool = True,
) -> Table:
    """Return a row for each variant at each of the view's levels that any of them has."""
    columns = [words("Level"), words(head), figures(symbol("p"))]
    columns.append(figures(view.with_unit(symbol("m"))))
    for quantity in view.quantities:
        named = view.with_unit(view.symbol(quantity))
        columns.append(figures(named))
        if intervals:
            columns.append(figures("95\u00a0% interval"))
    by_level = {title: {each.level: each for each in found} for title, found in variants.items()}

    def cells(level: LevelAnalysis, found: Precision) -> Iterator[Cell]:
        yield view.count(found.p)
        yield view.mean(level, found.mean)
        for quantity in view.quantities:
            yield view.deviation(level, found.deviations.get(quantity))
            if intervals:
                ends = found.intervals.get(quantity) or ()
                yield label(
                    " to ".join(plain(view.deviation(level, x).text) for x in ends) or ABSENT
                )

    rows = []
    for level in view.levels:
        present = [(t, found[level.level]) for t, found in by_level.items() if level.level in found]
        for i, (title, found) in enumerate(present):
            stub = label("") if i else level_cell(level)
            rows.append(
                [stub, label(title), *(replace(c, level=None) for c in cells(level, found))]
            )
    return replace(view.table(name, caption, columns, rows, *notes, stubs=2), key=name)


def residual(level: LevelAnalysis, quantity: str, fit: Fit) -> float | None:
    """Return by how many per cent the observed value exceeds the fitted one."""
    observed = level.deviations.get(quantity)
    fitted = None if level.mean is None else fit.at(level.mean)
    return 100 * (observed / fitted - 1) if observed is not None and fitted else None


def residuals(view: MeasurandView, quantity: str, fits: Mapping[str, Fit]) -> Table:
    """Return what each function gives at each level, and how far the estimate lies from that."""
    columns = [words("Level"), figures(view.with_unit(symbol("m")))]
    columns.append(figures(view.with_unit(view.symbol(quantity))))
    columns += [figures(head, name) for name in fits for head in ("Fitted", "Off, %")]
    rows = []
    for level in view.levels:
        row = [level_cell(level), view.mean(level, level.mean)]
        row.append(view.deviation(level, level.deviations.get(quantity)))
        for fit in fits.values():
            row.append(view.deviation(level, None if level.mean is None else fit.at(level.mean)))
            row.append(view.fixed(residual(level, quantity, fit), 0))
        rows.append(row)
    caption = phrase("Fitted values of {s}, and residuals", s=view.symbol(quantity))
    note = literal("Off: the estimate less the fitted value, in per cent of the fitted value.")
    return view.table(f"residuals-{quantity}", caption, columns, rows, note)
