"""Tables of the outlier tests, and of the cells that a procedure flags."""

from collections.abc import Iterable
from dataclasses import replace

from ringtrial.documents.content import Cell, Table, TableColumn
from ringtrial.documents.inline_text import symbol
from ringtrial.documents.measurand_view import (
    MeasurandView,
    figures,
    label,
    labs_cell,
    level_cell,
    verdict_marks,
    words,
)
from ringtrial.documents.tables.cells import is_distance, legend, mandel_cell, series_name
from ringtrial.engine.outcome import LevelAnalysis, OutlierTest, ResultStatus, Series, SeriesEntry


def statistic_columns(view: MeasurandView) -> list[TableColumn]:
    return [figures("Statistic"), *(figures(each, "Critical value") for each in view.captions)]


def notes_on(view: MeasurandView, tests: Iterable[OutlierTest]) -> list[str]:
    """Return what a table must say so that these tests can be read."""
    return [
        *dict.fromkeys(view.procedure.tests[test.test].note for test in tests),
        series_note(view),
    ]


def name_of_test(view: MeasurandView, test: OutlierTest) -> str:
    """Say which test it is and, where a design leaves any doubt, on what."""
    wording = view.procedure.tests[test.test]
    name = wording.title
    if test.sample:
        sample = f"{str(view.design.sample_title).lower()} {test.sample}"
        return f"{wording.name}, within {sample}"
    statistic = view.series[test.on][1]
    if sum(kind == statistic for _, kind in view.series.values()) == 1:
        return name
    if test.on == "samples":
        return f"{name}, between {str(view.design.sample_title).lower()}s"
    return f"{name} ({test.on})"


def series_note(view: MeasurandView) -> str:
    """Explain the short names that `name_of_test` gives to a staggered design's series."""
    names = [name for name in view.series if is_distance(name)]
    return " ".join(f"{name}: {series_name(view, name)}." for name in names)


def statistic_cells(view: MeasurandView, level: LevelAnalysis, test: OutlierTest) -> list[Cell]:
    """Show the statistic and its critical values, with places enough to tell them apart."""
    values = (test.statistic, test.critical_5, test.critical_1)
    for places in range(view.procedure.tests[test.test].decimals, 7):
        cells = [view.fixed(value, places) for value in values]
        if test.verdict == "ok" or cells[0].text not in (cells[1].text, cells[2].text):
            break
    lab = labs_cell(level, test.labs).lab
    cells[0] = replace(cells[0], marks=verdict_marks(test.verdict), lab=lab, level=level.level)
    return cells


def flagged_cells(view: MeasurandView) -> list[tuple[LevelAnalysis, Series, SeriesEntry]]:
    """Return what is beyond the limits for flags: in all the data, or only after exclusions."""
    found: dict[tuple[str, str, str], tuple[LevelAnalysis, Series, SeriesEntry]] = {}
    for level in view.levels:
        for source in [view.all_data.level(level.level), level] if view.all_data else [level]:
            for series in (series for series in reversed(source.series) if series.critical):
                for entry in (e for e in series.entries if series.stars(e.mandel) == 2):
                    found.setdefault((level.level, series.name, entry.lab), (level, series, entry))
    return list(found.values())


def flags(view: MeasurandView) -> Table | None:
    """Return each h or k beyond its limit, and what became of the cell."""

    def fate(level: LevelAnalysis, lab: str) -> str:
        statuses = {r.status for r in level.results if r.lab == lab}
        if ResultStatus.EXCLUDED not in statuses:
            return "Kept"
        return "Partly excluded" if ResultStatus.USED in statuses else "Excluded"

    rows = [
        [
            level_cell(level),
            labs_cell(level, (entry.lab,)),
            label(symbol(series.statistic)),
            replace(mandel_cell(view, level, series, entry), marks=()),
            view.fixed(series.critical, 2),
            label(fate(level, entry.lab)),
        ]
        for level, series, entry in flagged_cells(view)
    ]
    columns = [*map(words, ("Level", "Laboratory", "Statistic")), figures("Value")]
    columns += [figures("Limit"), words("Outcome")]
    caption = f"Cells beyond the {view.threshold_names[1]}"
    return view.table("flags", caption, columns, rows, stubs=2) if rows else None


def flag_limits(view: MeasurandView) -> Table | None:
    """Return the limits for flags at each level."""
    if not view.procedure.flag_significance:
        return None
    rows = (
        [
            level_cell(lv),
            view.count(lv.p),
            *(view.fixed(x, 2) for x in (lv.h_critical, lv.k_critical)),
        ]
        for lv in view.levels
    )
    columns = [words("Level"), figures(symbol("p")), *(figures(symbol(s), "Limit") for s in "hk")]
    return view.table("flag-limits", f"The {view.threshold_names[1]}", columns, rows)


def _outcome(view: MeasurandView, test: OutlierTest) -> str:
    if test.verdict == "ok":
        return ""
    return test.action if view.procedure.discards and test.action else test.verdict.capitalize()


def tests_named(view: MeasurandView) -> str:
    """A design without spreads, such as the split-level one, has no use for Cochran's test."""
    spreads = any(statistic == "k" for _, statistic in view.series.values())
    of_spreads, of_locations = view.procedure.test_names
    return f"{of_spreads} and {of_locations} tests" if spreads else f"{of_locations} tests"


def outlier_tests(view: MeasurandView) -> Table | None:
    """Return every test in the order run, with what the procedure did about it."""
    tests = [(level, test) for level in view.levels for test in level.tests]
    if not tests:
        return None
    rows = [
        [
            level_cell(level),
            label(name_of_test(view, test)),
            labs_cell(level, test.labs),
            view.count(test.p),
            *statistic_cells(view, level, test),
            label(_outcome(view, test)),
        ]
        for level, test in tests
    ]
    columns = [words("Level"), words("Test"), words("Laboratory"), figures("Values")]
    columns += [*statistic_columns(view), words("Outcome")]
    if all(test.verdict == "ok" for _, test in tests):
        columns, rows = columns[:-1], [row[:-1] for row in rows]
    marks = legend(view, (cell for row in rows for cell in row))
    notes = [marks, *notes_on(view, (test for _, test in tests))]
    return view.table("tests", tests_named(view), columns, rows, *notes, stubs=2)
