"""OpenDocument spreadsheets. Empty rows and cells are counted, never built."""

import io
import re
from collections.abc import Iterator
from functools import partial

from ringtrial.engine.errors import InputError
from ringtrial.reading import limits
from ringtrial.reading.archive import DAMAGED, END, START, TEXT, Archive, Event
from ringtrial.reading.cells import (
    Date,
    Display,
    NumberedRow,
    Sheet,
    Uncomputed,
    put,
    stored_number,
)
from ringtrial.reading.typography import raise_digits

CONTENT = "content.xml"
_CELLS = ("table-cell", "covered-table-cell")


def ods_sheets(archive: Archive) -> list[Sheet]:
    document = _Document()
    for member in ("styles.xml", CONTENT):
        if member in archive:
            document.read(archive.events(member))
    return document.sheets


class _Document:
    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self.budget = limits.Budget()
        self.displays: dict[str, Display] = {}  # by the name of a number style
        self.number_styles: dict[str, str] = {}  # by the name of a cell style
        self.hidden_styles: set[str] = set()
        self.raised_styles: set[str] = set()

    def read(self, events: Iterator[Event]) -> None:
        style = ""
        for event, tag, attributes in events:
            if event != START:
                continue
            if tag == "table":
                self._table(events, attributes)
            elif "style:name" in attributes:
                self.budget.spend(rows=1, characters=sum(map(len, attributes.values())))
                style = attributes["style:name"]
                self.number_styles[style] = attributes.get("style:data-style-name", "")
            elif tag == "number":
                places = attributes.get("number:decimal-places", "0")
                self.displays[style] = Display(
                    decimals=int(attributes.get("number:min-decimal-places", places)),
                    whole_digits=int(attributes.get("number:min-integer-digits", 0)),
                )
            elif attributes.get("table:display") == "false":
                self.hidden_styles.add(style)
            elif re.match("super|[1-9]", attributes.get("style:text-position", "")):
                self.raised_styles.add(style)

    def _table(self, events: Iterator[Event], table: dict[str, str]) -> None:
        rows: list[NumberedRow] = []
        hidden_rows: set[int] = set()
        column_styles: list[str] = []
        number = 1
        for event, tag, attributes in events:
            if event == END and tag == "table":
                break
            if event == START and tag == "table-column":
                count = min(_repeats(attributes, "columns"), limits.COLUMNS - len(column_styles))
                column_styles += [attributes.get("table:default-cell-style-name", "")[:99]] * count
            elif event == START and tag == "table-row":
                count = _repeats(attributes, "rows")
                if row := self._row(events, column_styles):
                    characters = sum(map(len, row)) * (count - 1)
                    self.budget.spend(cells=len(row) * count, characters=characters, rows=count)
                    rows += ((number + offset, row) for offset in range(count))
                    if attributes.get("table:visibility", "visible") != "visible":
                        hidden_rows.update(range(number, number + count))
                if (number := number + count) >= 2**31:
                    raise InputError(DAMAGED)
        hidden = table.get("table:style-name") in self.hidden_styles
        name = table.get("table:name", "")[:255]
        self.sheets.append(Sheet(name, partial(iter, rows), hidden, hidden_rows))
        limits.check_sheets(len(self.sheets))

    def _row(self, events: Iterator[Event], column_styles: list[str]) -> list[str]:
        row: list[str] = []
        index = 0
        for event, tag, attributes in events:
            if event == END and tag == "table-row":
                break
            if event == START and tag in _CELLS:
                count = _repeats(attributes, "columns")
                inherited = column_styles[index] if index < len(column_styles) else ""
                cell = self._cell(attributes, self._text(events), inherited)
                if cell and tag == "table-cell":  # what a merged cell covers is not seen
                    put(row, index, cell, count)
                    self.budget.spend(characters=len(cell) * (count - 1))
                index += count
        return row

    def _text(self, events: Iterator[Event]) -> str | None:
        """Collect a cell's own paragraphs, if it has any, without those of its comments."""
        text = io.StringIO()
        path: list[str] = []
        raised = found = False
        for event, tag, data in events:
            if event == START:
                found = found or (tag == "p" and not path)
                if tag in ("s", "tab", "line-break") or (tag == "p" and not path and text.tell()):
                    text.write(" " if path[:1] in ([], ["p"]) else "")
                raised = data.get("text:style-name") in self.raised_styles
                path.append(tag)
            elif event == TEXT:
                if path[:1] == ["p"]:
                    self.budget.spend(characters=len(data))
                    text.write(raise_digits(data) if raised else data)
            elif not path:
                break
            else:
                path.pop()
                raised = False
        return text.getvalue() if found else None

    def _cell(self, attributes: dict[str, str], text: str | None, inherited_style: str) -> str:
        kind = attributes.get("office:value-type")
        if attributes.get("calcext:value-type") == "error":
            return text or "#N/A"
        if kind in ("float", "percentage", "currency") and "office:value" in attributes:
            style = self.number_styles.get(attributes.get("table:style-name", inherited_style), "")
            display = self.displays.get(style, Display())._replace(per_cent=kind == "percentage")
            return stored_number(float(attributes["office:value"]), display)
        if kind in ("date", "time"):
            return Date(attributes.get("office:date-value", "")[:10] or text or "a time")
        if kind == "boolean":
            return attributes.get("office:boolean-value", "false")[:5].upper()
        if "table:formula" in attributes and kind != "string" and text is None:
            return Uncomputed(attributes["table:formula"].removeprefix("of:")[:200] or "=")
        self.budget.spend(characters=len(stored := attributes.get("office:string-value", "")))
        return stored or text or ""


def _repeats(attributes: dict[str, str], what: str) -> int:
    return max(1, int(attributes.get(f"table:number-{what}-repeated", 1)))
