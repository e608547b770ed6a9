"""Cochran's and Grubbs' tests."""

from dataclasses import replace

from ringtrial.documents.content import Cell, Column, Table
from ringtrial.documents.tables.cells import legend, series_name
from ringtrial.documents.view import (
    View,
    figures,
    label,
    labs_cell,
    level_cell,
    verdict_marks,
    words,
)
from ringtrial.engine.outcome import Level, OutlierTest

TESTS = {
    "cochran": "Cochran",
    "grubbs_low": "Grubbs, lowest",
    "grubbs_high": "Grubbs, highest",
    "grubbs_two_low": "Grubbs, two lowest",
    "grubbs_two_high": "Grubbs, two highest",
    "grubbs_within": "Grubbs, within the cell",
}
PAIR_NOTE = "A test of two values is significant when its statistic is below the critical value."
STATISTIC_COLUMNS: tuple[Column, ...] = (
    figures("Statistic"),
    figures("5\u00a0%", "Critical value"),
    figures("1\u00a0%", "Critical value"),
)


def name_of_test(view: View, test: OutlierTest) -> str:
    """Say which test it is and, where a design leaves any doubt, on what."""
    name = TESTS[test.test]
    if test.sample:
        return f"{name}, {str(view.design.sample_title).lower()} {test.sample}"
    statistic = view.series[test.on][1]
    if sum(kind == statistic for _, kind in view.series.values()) == 1:
        return name
    if test.on == "samples":
        return f"{name}, between {str(view.design.sample_title).lower()}s"
    return f"{name} ({test.on})"


def series_note(view: View) -> str:
    """Explain the short names that `name_of_test` gives to a staggered design's series."""
    names = [name for name in view.series if name.startswith("w")]
    return " ".join(f"{name}: {series_name(view, name)}." for name in names)


def statistic_cells(view: View, level: Level, test: OutlierTest) -> list[Cell]:
    """Show the statistic and its critical values, with places enough to tell them apart."""
    values = (test.statistic, test.critical_5, test.critical_1)
    least = 4 if test.test.startswith("grubbs_two") else 3
    for places in range(least, 7):
        cells = [view.fixed(value, places) for value in values]
        if test.verdict == "ok" or cells[0].text not in (cells[1].text, cells[2].text):
            break
    lab = labs_cell(level, test.labs).lab
    cells[0] = replace(cells[0], marks=verdict_marks(test.verdict), lab=lab, level=level.level)
    return cells


def outlier_tests(view: View) -> Table | None:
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
            label("" if test.verdict == "ok" else test.action or test.verdict.capitalize()),
        ]
        for level, test in tests
    ]
    columns = [words("Level"), words("Test"), words("Laboratory"), figures("Values")]
    columns += [*STATISTIC_COLUMNS, words("Outcome")]
    if all(test.verdict == "ok" for _, test in tests):
        columns, rows = columns[:-1], [row[:-1] for row in rows]
    pairs = any(len(test.labs) > 1 for _, test in tests)
    notes = [legend(c for row in rows for c in row), PAIR_NOTE * pairs, series_note(view)]
    return view.table("tests", "Cochran’s and Grubbs’ tests", columns, rows, *notes, stubs=2)
