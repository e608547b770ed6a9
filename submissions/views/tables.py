"""Template context for the tables of a result sheet."""

from collections.abc import Callable, Mapping
from typing import Any

from submissions.formatting import format_result
from submissions.models import Result
from submissions.result_sheet import ResultSheet, Slot


def tables(
    sheet: ResultSheet, cells: Callable[[Slot], list[dict[str, Any]]]
) -> list[dict[str, Any]]:
    return [
        {
            "table": table,
            "method": sheet.method,
            "rows": [
                (row, [cell for slot in row.slots for cell in cells(slot)]) for row in table.rows
            ],
        }
        for table in sheet.tables
    ]


def result_tables(
    sheet: ResultSheet, results: Mapping[str, Result], marked: Mapping[str, str] | None = None
) -> list[dict[str, Any]]:
    """Return the values as understood. `marked` gives a slot the value that it had before."""

    def cells(slot: Slot) -> list[dict[str, Any]]:
        result = results.get(slot.key)
        readings = (result and result.readings) or {}
        reading_cells = [{"text": readings.get(name, "")} for name in slot.inputs if name]
        was = (marked or {}).get(slot.key)
        text = format_result(result) if result else ""
        return [*reading_cells, {"text": text, "changed": was is not None, "was": was}]

    found = tables(sheet, cells)
    for each in found:
        each["rows"] = [row for row in each["rows"] if any(cell["text"] for cell in row[1])]
    return [each for each in found if each["rows"]]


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
