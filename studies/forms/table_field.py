"""A small table of text fields, into which a block from a spreadsheet can be pasted."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from django import forms
from django.utils.translation import ngettext

from accounts.conflicts import EditConflict, TableField
from accounts.exceptions import Refused
from ringtrial.reading.typography import clean, quote
from studies.forms.table_merge import merge_rows

Row = dict[str, Any]
Aliases = Mapping[int, Sequence[str]]
MOST_FAULTS = 12


@dataclass(frozen=True)
class InputColumn:
    name: str
    title: str
    required: bool = False
    read: Callable[[str], Any] = str  # may raise `Refused`
    width: str = "wide"  # or "narrow"
    inputmode: str = "text"
    example: str = ""
    tidy: Callable[[str], str] = clean
    # How static/js/studies-paste.js knows a pasted column for this one:
    headings: str = ""  # others than the title, parted by commas
    pattern: str = ""  # a regular expression that its cells fit
    values: Callable[[], Iterable[str]] = tuple  # all that its cells can be
    explicit: bool = False  # only by its heading or the person's choice, never by its place

    @property
    def recognition(self) -> dict[str, Any]:
        return {
            "title": self.title,
            "required": self.required,
            "headings": [self.title, *filter(None, self.headings.split(","))],
            "pattern": self.pattern,
            "values": list(self.values()),
            "explicit": self.explicit,
        }


def whole_number(text: str) -> int | None:
    if text and not (text.isascii() and text.isdecimal() and len(text) < 10):
        raise Refused(f"{quote(text)} is not a whole number.")
    return int(text) if text else None


class RowsInput(forms.Widget):
    template_name = "studies/rows.html"
    use_fieldset = True

    def __init__(
        self, columns: Sequence[InputColumn], noun: str, spare: int | None, aliases: Aliases
    ) -> None:
        super().__init__()
        self.columns, self.noun, self.spare = columns, noun, spare
        self.aliases = {str(pk): json.dumps(names) for pk, names in aliases.items()}

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[Row]:
        keys = ["id", "label", *(column.name for column in self.columns)]
        lists = (data.getlist(f"{name}-{key}") for key in keys)
        return [dict(zip(keys, row, strict=True)) for row in zip_longest(*lists, fillvalue="")]

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        rows = list(value or [])
        if not rows or any(rows[-1].values()):
            rows += [{}] * (min(self.spare or 0, 1) if rows else self.spare or 0)
        return {
            "name": name,
            "id": attrs["id"],
            "noun": self.noun,
            "fixed": self.spare is None,
            "columns": self.columns,
            "recognition": json.dumps([c.recognition for c in self.columns], ensure_ascii=False),
            "rows": [
                {
                    "id": row.get("id") or "",
                    "label": row.get("label", ""),
                    "aliases": self.aliases.get(str(row.get("id")), ""),
                    "cells": [(c, _as_text(row.get(c.name))) for c in self.columns],
                }
                for row in rows
            ],
        }


def _as_text(value: object) -> str:
    return "" if value is None else str(value)


class RowsField(TableField):
    """Gives a dictionary for each row that is not empty, with the `id` that the row came with.

    With `spare` None the rows are fixed: each has a `label`, and empty ones are given too. A pasted
    row finds its place by that label, or by one of the `aliases` of its id.
    """

    def __init__(
        self,
        columns: Sequence[InputColumn],
        *,
        noun: str,
        spare: int | None = 1,
        aliases: Aliases | None = None,
        **options: Any,
    ) -> None:
        messages = {"required": "Fill in at least one row."}
        widget = RowsInput(columns, noun, spare, aliases or {})
        super().__init__(widget=widget, error_messages=messages, **options)
        self.columns, self.fixed, self.noun = columns, spare is None, noun

    def to_python(self, value: Sequence[Mapping[str, str]] | None) -> list[Row]:
        rows, faults = [], []
        for number, typed in enumerate(value or [], 1):
            texts = {column: column.tidy(typed[column.name]) for column in self.columns}
            if not self.fixed and not any(texts.values()):
                continue
            row: Row = {"id": int(typed["id"]) if _is_id(typed["id"]) else None}
            for column, text in texts.items():
                try:
                    if column.required and not text:
                        raise Refused("fill this in, or empty the row.")
                    row[column.name] = column.read(text)
                except Refused as refusal:
                    where = clean(typed["label"]) or f"Row {number}"
                    faults.append(f"{where}, {column.title.lower()}: {refusal}")
            rows.append(row)
        if more := len(faults[MOST_FAULTS:]):
            text = ngettext(
                "There is 1 more such problem.", "There are {count} more such problems.", more
            )
            faults[MOST_FAULTS:] = [text.format(count=more)]
        if faults:
            raise forms.ValidationError(faults)
        return rows

    def texts(self, value: Any) -> list[Row]:
        names = [column.name for column in self.columns]
        rows = (
            {key: clean(_as_text(row.get(key))) for key in ("id", "label", *names)}
            for row in value or []
        )
        return [row for row in rows if self.fixed or any(row[name] for name in names)]

    def in_words(self, texts: Any) -> str:
        cells = ([row["label"], *(row[column.name] for column in self.columns)] for row in texts)
        return "\n".join(" · ".join(filter(None, row)) for row in cells)

    def write(self, data: Any, name: str, texts: Any) -> None:
        for key in ("id", "label", *(column.name for column in self.columns)):
            data.setlist(f"{name}-{key}", [row[key] for row in texts])

    def merge(self, opened: Any, typed: Any, saved: Any) -> tuple[Any, list[EditConflict]] | None:
        if not all(row["id"] for row in opened + saved):
            return None
        titles = {column.name: column.title for column in self.columns}
        return merge_rows(opened, typed, saved, titles=titles, noun=self.noun, fixed=self.fixed)


def _is_id(text: str) -> bool:
    return text.isascii() and text.isdecimal() and len(text) < 19
