"""The context for the controls that show each column's role in a file, and change it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest
from django.utils.http import urlencode

from ringtrial.reading import ColumnRole, FileColumn, Understanding
from ringtrial.reading.choices import find_columns, name_for
from ringtrial.reading.headings.vocabulary import split_unit
from ringtrial.reading.remedies import ROLE_TITLES
from submissions.uploads.forms import ChoicesForm
from submissions.uploads.summary import ReadingSummary


@dataclass(frozen=True)
class ColumnControl:
    column: FileColumn
    name: str  # of its field
    found: str  # what the reader made of it
    chosen: str
    roles: Mapping[str, str]
    asked: bool


def after_change_of_sheet(request: HttpRequest) -> str | None:
    """Return where to go if the columns and row that were chosen belong to another sheet."""
    if request.GET.get("sheet", "") == request.GET.get("shown", request.GET.get("sheet", "")):
        return None
    kept = {name: request.GET.get(name, "") for name in ("sheet", "sheets_are", "decimal")}
    return f"{request.path}?{urlencode(kept)}"


def field_names(understanding: Understanding) -> list[str]:
    """Name each column's control: by its place or, among several tables, by its heading."""
    headings = [column.heading for column in understanding.columns]
    return [
        f"heading-{name_for(index, headings, longest=2000)}"
        if understanding.one_of_several
        else f"column-{index}"
        for index in range(len(headings))
    ]


def mapping_context(
    choices: ChoicesForm,
    reading: ReadingSummary,
    roles: Mapping[str, str],
    *,
    names_measurands: bool = False,
) -> dict[str, Any]:
    """Return what `submissions/reading_summary.html` and `submissions/mapping.html` show.

    With `names_measurands`, a column can be the results of a measurand that its heading names.
    """
    parts = reading.parts
    titles = list(map(_title, parts))
    chosen_table = choices.data.get("table", "")
    understanding = parts[titles.index(chosen_table) if chosen_table in titles else 0]
    asked = reading.asked_columns
    controls = _controls(choices, understanding, roles, asked, names_measurands)
    control_names = {control.name for control in controls}
    choices.offer(understanding, roles)
    fields = _asked_fields(reading.asked_choice, choices)
    return {
        "understanding": understanding,
        "summary": reading.summary,
        "warnings": reading.warnings,
        "problems": reading.problems,
        "choices": choices,
        "columns": controls,
        "tables_read": titles if titles[1:] else [],
        "table_shown": _title(understanding) if understanding.one_of_several else "",
        "other_columns": [
            (name, role)
            for name, role in choices.data.items()
            if name.startswith("heading-")
            and role
            and name not in control_names
            and understanding.one_of_several
        ],
        "asked_fields": fields,
        "asked": bool(fields) or any(control.asked for control in controls),
        "preview": [
            (
                row,
                [cells[c.column.index] if c.column.index < len(cells) else "" for c in controls],
                understanding.skipped_rows.get(row),
            )
            for row, cells in understanding.preview.items()
        ],
    }


def _title(part: Understanding) -> str:
    return f"{part.sheet} in {part.file}" if part.sheets[1:] else part.file


def _controls(
    choices: ChoicesForm,
    understanding: Understanding,
    roles: Mapping[str, str],
    asked: Sequence[int],
    names_measurands: bool,
) -> list[ColumnControl]:
    headings = [column.heading for column in understanding.columns]
    chosen = {
        index: role
        for name, role in choices.chosen().columns.items()
        for index in find_columns(name, headings)
    }
    width = max(map(len, understanding.preview.values()), default=0)
    controls = []
    for column, name in zip(
        understanding.columns[:width], field_names(understanding), strict=False
    ):
        offered = dict(roles)
        may_hold_results = column.role in (ColumnRole.VALUE, ColumnRole.IGNORED)
        if (
            names_measurands
            and may_hold_results
            and (measurand := split_unit(column.heading)[0][:100])
        ):
            offered[f"value:{measurand}"] = f"Results of {measurand}"
        role = chosen.get(column.index, "")
        found = _found(column, roles)
        controls.append(ColumnControl(column, name, found, role, offered, column.index in asked))
    return controls


def _found(column: FileColumn, roles: Mapping[str, str]) -> str:
    if column.qualifies:
        return "Signs of limits"
    if column.role is ColumnRole.VALUE and (measurand := column.labels.get(ColumnRole.MEASURAND)):
        return f"Results of {measurand}"
    return roles.get(column.role, ROLE_TITLES[column.role])


def _asked_fields(choice: str, choices: ChoicesForm) -> list[str]:
    """Mark the controls for the whole file that can mend a refusal, and return their names."""
    names = ["sheets_are", "sheet"] if choice == "sheets_are" else [choice]
    names = [name for name in names if name in choices.fields]
    for name in names:
        choices.fields[name].widget.attrs["class"] = "asked"
    return names
