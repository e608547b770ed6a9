"""Template context for the tables of a result sheet."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import groupby
from typing import Any

from submissions.formatting import format_result
from submissions.grid_layout import NOT_ASKED, Grid, GridColumn, GridRow, grids
from submissions.models import Result
from submissions.result_sheet import ResultSheet, Slot

Cell = dict[str, Any]


def table_context(
    sheet: ResultSheet, grid: Grid, cell: Callable[[GridColumn, Slot], Cell]
) -> dict[str, Any]:
    """Return a grid's headings, and its rows in groups by sample."""
    captions = {column: _caption(sheet, column) for column in grid.columns}

    def cells(row: GridRow) -> list[Cell]:
        found = []
        for column in grid.columns:
            if slot := row.slots[column]:
                found.append(cell(column, slot) | {"caption": captions[column]})
            else:
                asked = sheet.scope.asks(sheet.laboratory, column.measurand, row.container.level)
                found.append({"caption": captions[column], "absent": "–" if asked else NOT_ASKED})
        return found

    return {
        "grid": grid,
        "method": sheet.method,
        "measurands": [
            {"measurand": measurand, "columns": list(columns)}
            for measurand, columns in groupby(grid.columns, lambda column: column.measurand)
        ],
        "has_subheadings": any(column.heading for column in grid.columns),
        "samples": [
            (container, [(row, cells(row)) for row in rows])
            for container, rows in groupby(grid.rows, lambda row: row.container)
        ],
    }


def _caption(sheet: ResultSheet, column: GridColumn) -> str:
    """Name a column in full, for a cell that is shown without the headings."""
    unit = "" if sheet.method else column.measurand.unit
    return f"{column.title} ({unit})" if unit else column.title


def result_tables(
    sheet: ResultSheet, results: Mapping[str, Result], marked: Mapping[str, str] | None = None
) -> list[dict[str, Any]]:
    """Return the values as understood, without the rows and columns that hold none.

    `marked` gives a slot the value that it had before.
    """

    def cell(column: GridColumn, slot: Slot) -> Cell:
        result = results.get(slot.key)
        if column.reading:
            return {"text": ((result and result.readings) or {}).get(column.reading, "")}
        was = (marked or {}).get(slot.key)
        text = format_result(result) if result else ""
        return {"text": text, "changed": was is not None, "was": was}

    found = []
    for grid in grids(sheet):
        filled = [
            (row, column)
            for row in grid.rows
            for column, slot in row.slots.items()
            if slot and slot.key in results
        ]
        if filled:
            rows, columns = dict.fromkeys(row for row, _ in filled), {c for _, c in filled}
            used = [column for column in grid.columns if column in columns]
            found.append(table_context(sheet, replace(grid, rows=list(rows), columns=used), cell))
    return found


def notes_and_dates(sheet: ResultSheet, results: Mapping[str, Result]) -> dict[str, Any]:
    filled = [(slot, results[slot.key]) for slot in sheet.slots if slot.key in results]
    days: dict[Any, dict[str, None]] = {}
    for slot, result in filled:
        if not slot.practice:
            days.setdefault(result.measured_on, {})[sheet.occasions[slot.occasion]] = None
    return {
        "notes": [(slot, result) for slot, result in filled if result.note],
        "days": sorted((day, list(titles)) for day, titles in days.items() if day),
        "one_day": len(days) == 1,
    }
