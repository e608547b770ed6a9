"""The part of a page that shows how a file was understood, and lets it be read another way."""

from collections.abc import Mapping
from typing import Any

from django.http import HttpRequest
from django.utils.http import urlencode

from ringtrial.reading import Role, Understanding
from submissions.forms import ChoicesForm

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "spaces", "|": "bars"}


def after_change_of_sheet(request: HttpRequest) -> str | None:
    """Return where to go if the columns and row that were chosen belong to another sheet."""
    sheet = request.GET.get("sheet", "")
    if sheet == request.GET.get("shown", sheet):
        return None
    return (
        f"{request.path}?{urlencode({'sheet': sheet, 'decimal': request.GET.get('decimal', '')})}"
    )


def mapping(
    choices: ChoicesForm, understanding: Understanding, roles: Mapping[str, str]
) -> dict[str, Any]:
    """Return what `submissions/understood.html` and `submissions/mapping.html` show."""
    chosen = choices.chosen()
    choices.offer(understanding)
    width = max(map(len, understanding.preview.values()), default=0)
    columns = understanding.columns[:width]
    # A design with no samples of its own still reads codes from a column headed “Sample”.
    names = {Role.SAMPLE: "Sample", **roles}
    return {
        "understanding": understanding,
        "choices": choices,
        "separator": _SEPARATORS.get(understanding.separator),
        "roles": roles,
        "columns": [
            (
                column,
                "Signs of limits" if column.qualifies else names.get(column.role, "Not used"),
                chosen.columns.get(column.index),
            )
            for column in columns
        ],
        "preview": [
            (row, (cells + [""] * width)[: len(columns)], understanding.skipped_rows.get(row))
            for row, cells in understanding.preview.items()
        ],
    }
