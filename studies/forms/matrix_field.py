"""A table with a tick or a choice in every cell, whose rows and columns can be set at once."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from django import forms

from accounts.conflicts import EditConflict, TableField

TICKED = "on"
Cells = dict[str, str]  # by the cell's key


class MatrixLayout(NamedTuple):
    """A cell's key is the ids of its two records, in the same order whichever of them go down."""

    down: Sequence[Any]
    across: Sequence[Any]
    corner: str  # what the rows are
    transposed: bool = False

    def records(self, row: Any, column: Any) -> tuple[Any, Any]:
        return (column, row) if self.transposed else (row, column)

    def key(self, row: Any, column: Any) -> str:
        return "-".join(str(record.pk) for record in self.records(row, column))

    def cells(self) -> dict[str, tuple[Any, Any]]:
        return {self.key(r, c): self.records(r, c) for r in self.down for c in self.across}


class MatrixInput(forms.Widget):
    template_name = "studies/plan/matrix.html"
    use_fieldset = True

    def __init__(self, layout: MatrixLayout, choices: Mapping[str, str]) -> None:
        super().__init__()
        self.layout, self.choices = layout, choices

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Cells:
        return {key: data.get(f"{name}-{key}", "") for key in self.layout.cells()}

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        layout = self.layout

        def cell(row: Any, column: Any) -> tuple[str, str, str]:
            key = layout.key(row, column)
            return f"{name}-{key}", value.get(key, ""), f"{row.name}, {column.name}"

        return {
            "id": attrs["id"],
            "corner": layout.corner,
            "choices": list(self.choices.items()),
            "columns": [column.name for column in layout.across],
            "rows": [(row.name, [cell(row, c) for c in layout.across]) for row in layout.down],
        }


class MatrixField(TableField):
    """Gives each cell's value by its two records. Without `choices`, the cells are ticks."""

    def __init__(
        self, layout: MatrixLayout, choices: Mapping[str, str] | None = None, **options: Any
    ) -> None:
        self.layout, self.choices = layout, choices or {}
        super().__init__(widget=MatrixInput(layout, self.choices), required=False, **options)

    def to_python(self, value: Any) -> dict[tuple[Any, Any], str]:
        allowed, cells = self.choices or ("", TICKED), self.layout.cells()
        for key, text in value.items():
            if text not in allowed:
                raise forms.ValidationError(f"{self._title(key)}: choose from the list.")
        return {cells[key]: text for key, text in value.items()}

    def texts(self, value: Any) -> Cells:
        return dict(value)

    def in_words(self, texts: Any) -> str:
        cells = self.layout.cells()
        return "\n".join(
            f"{', '.join(record.name for record in cells[key])}: {self._word(text)}"
            for key, text in texts.items()
            if key in cells
        )

    def write(self, data: Any, name: str, texts: Any) -> None:
        for key, text in texts.items():
            data[f"{name}-{key}"] = text

    def merge(self, opened: Any, typed: Any, saved: Any) -> tuple[Cells, list[EditConflict]]:
        """A cell that the page did not have, or that this person left alone, stays as it is saved."""
        mine = {key: text for key, text in typed.items() if text != opened.get(key, text)}
        conflicts = [
            EditConflict(self._title(key), self._word(saved[key]), self._word(text))
            for key, text in mine.items()
            if saved.get(key, text) not in (text, opened[key])
        ]
        return saved | mine, conflicts

    def _title(self, key: str) -> str:
        return ", ".join(record.name for record in self.layout.cells()[key])

    def _word(self, text: str) -> str:
        return self.choices.get(text) or ("Yes" if text else "No")
