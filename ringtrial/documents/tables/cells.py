"""Tables with a row for each laboratory: forms A, B and C, and Mandel's statistics."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace

from ringtrial.documents.censored import limits_note
from ringtrial.documents.content import Cell, CellMark, Row, Table, TableColumn, Text
from ringtrial.documents.inline_text import literal, phrase, plain
from ringtrial.documents.measurand_view import (
    LEFT_OUT,
    MeasurandView,
    figures,
    label,
    verdict_marks,
    words,
)
from ringtrial.documents.numbers import ABSENT, places_for
from ringtrial.engine.data.table import CENSORED, censored_text
from ringtrial.engine.outcome import (
    AnalysedResult,
    LevelAnalysis,
    ResultStatus,
    Series,
    SeriesEntry,
)

Grid = dict[str, dict[str, Cell]]  # of one level: by the head of the column, then by laboratory

_LEGEND = {
    CellMark.STRAGGLER: "* Straggler: significant at {0}, but not at {1}.",
    CellMark.OUTLIER: "** Outlier: significant at {1}.",
    CellMark.EXCLUDED: "† Left out of the estimates.",
    CellMark.CENSORED: "A result below (<) or above (>) a limit, or not detected (n.d.), is not used.",
}


def legend(view: MeasurandView, cells: Iterable[Cell]) -> str:
    """Explain the marks that occur among the cells."""
    marked = [cell for cell in cells if cell.marks]
    marks = {mark for cell in marked for mark in cell.marks}
    meanings = [
        meaning.format(*view.captions) for mark, meaning in _LEGEND.items() if mark in marks
    ]
    limits = limits_note(plain(cell.text) for cell in marked if CellMark.CENSORED in cell.marks)
    return " ".join(filter(None, [*meanings, limits]))


def forms(view: MeasurandView) -> list[Table]:
    """Return form A (results), form B (cell means) and a form C for each other series."""
    others = [name for name in view.series if name != "means"]
    letters = {name: f"C{i + 1}" if len(others) > 1 else "C" for i, name in enumerate(others)}
    return [_results(view), *(_series(view, name, letters.get(name, "B")) for name in view.series)]


def mandel(view: MeasurandView) -> list[Table]:
    """Return h or k for each series, with the indicators."""
    return [_mandel(view, name) for name in view.series]


def _rounded_to(view: MeasurandView, level: LevelAnalysis) -> int | None:
    """Return places for results that were computed, and so have digits far beyond their spread."""
    if not (spread := level.s_r or level.s_R):
        return None
    places = max(view.places(level) + 1, places_for(spread, 2))
    return places if level.decimals >= places + 6 else None


def result_cell(view: MeasurandView, level: LevelAnalysis, result: AnalysedResult) -> Cell:
    """Show a result with the digits that the laboratory gave, unless those are a computer's."""
    number = "" if result.value is None else view.numbers.exact(result.value)
    place = result.lab, level.level
    if result.qualifier in CENSORED:
        name = view.limit_names.get((view.result.name, *place, result.sample, result.replicate), "")
        text = censored_text(result.qualifier, number or name)
        return Cell(literal(text), None, (CellMark.CENSORED,), *place)
    if result.value is None:
        return _absent(*place)
    if (places := _rounded_to(view, level)) is not None:
        number = view.numbers.fixed(float(result.value), places)
    return Cell(literal(number), float(result.value), _use(result.status), *place)


def is_distance(series: str) -> bool:
    """Say whether a series is one of w1, w2…, the distances within a staggered cell."""
    return series[:1] == "w" and series[1:].isdigit()


def entry_cell(
    view: MeasurandView, level: LevelAnalysis, series: Series, entry: SeriesEntry
) -> Cell:
    # A distance, like a mean, has no more digits than the results give it.
    show = view.mean if series.statistic == "h" or is_distance(series.name) else view.deviation
    return _marked(show(level, entry.value, entry.lab), _use(entry.status))


def mandel_cell(
    view: MeasurandView, level: LevelAnalysis, series: Series, entry: SeriesEntry
) -> Cell:
    text = literal(view.numbers.fixed(entry.mandel, 2))
    marks = ((), (CellMark.STRAGGLER,), (CellMark.OUTLIER,))[series.stars(entry.mandel)]
    return Cell(text, entry.mandel, marks, entry.lab, level.level)


def _absent(lab: str, level: str) -> Cell:
    return Cell(literal(ABSENT), lab=lab, level=level)


def _marked(cell: Cell, marks: tuple[CellMark, ...]) -> Cell:
    """Put these marks before the cell's own."""
    return replace(cell, marks=marks + cell.marks) if marks else cell


def _use(status: ResultStatus) -> tuple[CellMark, ...]:
    return (CellMark.EXCLUDED,) if status in LEFT_OUT else ()


def _sample_heads(level: LevelAnalysis) -> dict[tuple[str, str], str]:
    """Name the column of each laboratory's samples: by label if they share labels, else 1, 2…"""
    return _heads((r.lab, r.sample) for r in level.results)


def _heads(pairs: Iterable[tuple[str, str]]) -> dict[tuple[str, str], str]:
    labels: dict[str, dict[str, None]] = defaultdict(dict)
    for owner, name in pairs:
        labels[owner][name] = None
    shared = {name for names in labels.values() for name in names}
    as_given = len(shared) <= max(map(len, labels.values()), default=0) + 1 and "" not in shared
    return {
        (owner, name): name if as_given else str(i + 1)
        for owner, names in labels.items()
        for i, name in enumerate(names)
    }


def _results(view: MeasurandView) -> Table:
    design, grids = view.design, []
    for level in view.levels:
        samples = _sample_heads(level)
        replicates = _heads((repr((r.lab, r.sample)), r.replicate) for r in level.results)
        within = {
            (t.labs[0], t.sample or "", t.replicate): verdict_marks(t.verdict)
            for t, _ in view.flagged(level)
            if t.test == "grubbs_within"
        }
        grid: Grid = defaultdict(dict)
        for r in level.results:
            place = [samples[r.lab, r.sample]] if design.sample_title else []
            if design.replicate_title:
                place.append(replicates[repr((r.lab, r.sample)), r.replicate])
            marks = within.get((r.lab, r.sample, r.replicate), ())
            grid["/".join(place)][r.lab] = _marked(result_cell(view, level, r), marks)
        grids.append(grid)
    titles = [title.lower() for title in (design.sample_title, design.replicate_title) if title]
    heads = f"Columns within a level: {'/'.join(titles)}."
    if any(_rounded_to(view, level) is not None for level in view.levels):
        heads += " Results with very many digits are rounded here, but not in the analysis."
    return _by_laboratory(view, "form-a", view.with_unit("Form A, results"), grids, heads)


def _grids(
    view: MeasurandView,
    name: str,
    show: Callable[[LevelAnalysis, Series, SeriesEntry], Cell],
    *,
    left_out: bool,
) -> list[Grid]:
    grids = []
    for level in view.levels:
        grid: Grid = defaultdict(dict)
        samples = _sample_heads(level)
        for series in (series for series in level.series if series.name == name):
            for entry in (*series.entries, *(series.left_out if left_out else ())):
                head = "" if entry.sample is None else samples[entry.lab, entry.sample]
                grid[head][entry.lab] = show(level, series, entry)
        grids.append(grid)
    return grids


def _series(view: MeasurandView, name: str, letter: str) -> Table:
    verdicts: dict[tuple[str, str, str | None], str] = {}
    for level in view.levels:
        for test, _ in view.flagged(level):
            for lab in test.labs if test.on == name and test.test != "grubbs_within" else ():
                if verdicts.get((level.level, lab, test.sample)) != "outlier":
                    verdicts[level.level, lab, test.sample] = test.verdict

    def show(level: LevelAnalysis, series: Series, entry: SeriesEntry) -> Cell:
        verdict = verdicts.get((level.level, entry.lab, entry.sample), "ok")
        return _marked(entry_cell(view, level, series, entry), verdict_marks(verdict))

    caption = view.with_unit(f"Form {letter}, {series_name(view, name)}")
    grids = _grids(view, name, show, left_out=True)
    return _by_laboratory(view, f"form-{letter.lower()}", caption, grids, _sample_note(view, grids))


def series_name(view: MeasurandView, name: str) -> str:
    title = view.series[name][0]
    return title[:1].lower() + title[1:]


def _sample_note(view: MeasurandView, grids: list[Grid]) -> str:
    several = any(head for grid in grids for head in grid)
    return f"Columns within a level: {str(view.design.sample_title).lower()}." if several else ""


def _mandel(view: MeasurandView, name: str) -> Table:
    statistic = view.series[name][1]
    grids = _grids(view, name, lambda *entry: mandel_cell(view, *entry), left_out=False)
    foot = []
    for i, threshold in enumerate(view.procedure.threshold_names(view.significance, cited=False)):
        row = [label(threshold)]
        for level, grid in zip(view.levels, grids, strict=True):
            values = [s.thresholds[i] for s in level.series if s.name == name]
            row += [view.fixed(values[0] if values else None, 2)] * max(len(grid), 1)
        foot.append(tuple(row))
    caption = phrase(f"Mandel’s ${statistic}$ of the {{series}}", series=series_name(view, name))
    table = _by_laboratory(view, f"mandel-{name}", caption, grids, foot=foot)
    notes = (_sample_note(view, grids), indicator_note(view))
    return replace(table, notes=tuple(literal(note) for note in notes if note))


def indicator_note(view: MeasurandView) -> str:
    note = "* Beyond the {}. ** Beyond the {}.".format(*view.threshold_names)
    return f"{note} {view.estimator.indicator_note}".rstrip()


def _level_head(name: str) -> str:
    """Return "Level 3", but "Linen" for a level that is named by a word."""
    return name if sum(map(str.isalpha, name)) > 2 else f"Level {name}"


def _natural(head: str) -> list[tuple[int, str]]:
    return [(len(part) if part.isdigit() else 0, part) for part in head.split("/")]


def _by_laboratory(
    view: MeasurandView,
    name: str,
    caption: Text,
    grids: list[Grid],
    note: str = "",
    foot: Iterable[Row] = (),
) -> Table:
    columns: list[TableColumn] = [words("Laboratory")]
    labs = view.result.labs
    rows = [[Cell(literal(lab), lab=lab)] for lab in labs]
    grouped = any(head for grid in grids for head in grid)
    for level, grid in zip(view.levels, grids, strict=True):
        for head in sorted(grid, key=_natural) or [""]:
            columns.append(
                figures(head or ABSENT, _level_head(level.level))
                if grouped
                else figures(level.level, "Level")
            )
            for lab, row in zip(labs, rows, strict=True):
                row.append(grid.get(head, {}).get(lab) or _absent(lab, level.level))
    marks = legend(view, (cell for row in rows for cell in row))
    return view.table(name, caption, columns, rows, f"{note} {marks}".strip(), foot=foot)
