"""Excel workbooks since 2007. A sheet is streamed, so a limit stops reading where it is passed."""

import io
import posixpath
import re
from collections.abc import Iterator
from datetime import date
from functools import lru_cache, partial

from ringtrial.engine.errors import InputError
from ringtrial.reading import limits
from ringtrial.reading.archive import DAMAGED, END, START, TEXT, Archive, Event, refusing_damage
from ringtrial.reading.cells import (
    Date,
    Display,
    NumberedRow,
    Sheet,
    Uncomputed,
    excel_display,
    put,
    stored_number,
)
from ringtrial.reading.typography import raise_digits

WORKBOOK = "xl/workbook.xml"
_TRUE = ("1", "true")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_FORMATS = 2**17  # twice what Excel allows


def xlsx_sheets(archive: Archive) -> list[Sheet]:
    return _Workbook(archive).sheets


class _Workbook:
    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        self.epoch = date(1899, 12, 30)
        self.never_computed = False
        self.sheets: list[Sheet] = []
        self.strings: list[str] = []
        self.displays: list[Display] = []
        parts = self._parts()
        for kind, path in dict(parts.values()).items():
            if kind == "sharedStrings" and path in archive:
                self._read_strings(path)
            elif kind == "styles" and path in archive:
                self._read_styles(path)
        for tag, attributes in self._tags(WORKBOOK):
            if tag == "workbookPr" and attributes.get("date1904") in _TRUE:
                self.epoch = date(1904, 1, 1)
            elif tag == "calcPr":
                self.never_computed = attributes.get("fullCalcOnLoad") in _TRUE
            elif tag == "sheet":
                kind, path = parts.pop({k[-3:]: v for k, v in attributes.items()}[":id"])
                if kind == "worksheet":
                    hidden_rows: set[int] = set()
                    rows = partial(self._rows, path, hidden_rows)
                    hidden = attributes.get("state", "visible") != "visible"
                    self.sheets.append(Sheet(attributes["name"][:255], rows, hidden, hidden_rows))

    def _tags(self, path: str) -> Iterator[tuple[str, dict[str, str]]]:
        return ((tag, data) for event, tag, data in self.archive.events(path) if event == START)

    def _parts(self) -> dict[str, tuple[str, str]]:
        """Map each relationship's id to the kind and path of its part."""
        parts: dict[str, tuple[str, str]] = {}
        sheets: set[str] = set()
        budget = limits.Budget()
        for tag, attributes in self._tags("xl/_rels/workbook.xml.rels"):
            if tag != "Relationship":
                continue
            budget.spend(rows=1, characters=sum(map(len, attributes.values())))
            path = posixpath.normpath(posixpath.join("/xl", attributes["Target"])).lstrip("/")
            kind = attributes["Type"].rpartition("/")[2]
            parts[attributes["Id"]] = (kind, path)
            if kind == "worksheet":
                if path.lower() in sheets:
                    raise InputError(DAMAGED)
                sheets.add(path.lower())
                limits.check_sheets(len(sheets))
        return parts

    def _read_strings(self, path: str) -> None:
        budget = limits.Budget()
        events = self.archive.events(path)
        for event, tag, _ in events:
            if event == START and tag == "si":
                self.strings.append(_rich_text(events, "si", budget))
                budget.spend(cells=1)

    def _read_styles(self, path: str) -> None:
        codes: dict[str, str] = {}
        section = ""
        for tag, attributes in self._tags(path):
            if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
                section = tag
            elif tag == "numFmt" and section == "numFmts":
                codes[attributes["numFmtId"][:9]] = attributes.get("formatCode", "")[:255]
            elif tag == "xf" and section == "cellXfs":
                number = attributes.get("numFmtId", "0")
                self.displays.append(excel_display(int(number), codes.get(number)))
            if len(codes) + len(self.displays) > _FORMATS:
                raise limits.LimitError(f"{_FORMATS:,} cell formats", limits.COPY)

    def _rows(self, path: str, hidden_rows: set[int]) -> Iterator[NumberedRow]:
        budget = limits.Budget()
        number, index, hidden = 0, -1, False
        row: list[str] = []
        with refusing_damage():
            events = self.archive.events(path)
            for event, tag, attributes in events:
                if event == START and tag == "c":
                    name = attributes.get("r")
                    index = _column_index(name.rstrip("0123456789")) if name else index + 1
                    if cell := self._cell(events, attributes, budget):
                        put(row, index, cell)
                elif event == START and tag == "row":
                    previous, number = number, int(attributes.get("r", number + 1))
                    if not previous < number < 2**31:
                        raise InputError(DAMAGED)
                    row, index, hidden = [], -1, attributes.get("hidden") in _TRUE
                elif event == END and tag == "row" and row:
                    budget.spend(cells=len(row), rows=1)
                    if hidden:
                        hidden_rows.add(number)
                    yield number, row

    def _cell(
        self, events: Iterator[Event], attributes: dict[str, str], spent: limits.Budget
    ) -> str:
        stored, formula, inside = "", None, ""
        for event, tag, data in events:
            if event == TEXT:
                if inside == "v":
                    stored += data
                    if len(stored) > 30:  # more than a number
                        spent.spend(characters=len(stored))
                elif inside == "f":
                    formula = f"{formula}{data}"[:200]
            elif event == END:
                if tag == "c":
                    break
                inside = ""
            elif tag == "is":
                return _rich_text(events, "is", spent)
            else:
                inside = tag
                formula = "=" if tag == "f" else formula
        kind = attributes.get("t", "n")
        # Programs that write formulas without computing them store nothing, or a zero.
        if formula and ((not stored and kind != "str") or (stored == "0" and self.never_computed)):
            return Uncomputed(formula)
        if not stored.strip():
            return ""
        if kind == "n":
            style = int(attributes.get("s", 0))
            display = self.displays[style] if 0 <= style < len(self.displays) else Display()
            return stored_number(float(stored), display, self.epoch)
        if kind == "s":
            spent.spend(characters=len(text := self.strings[int(stored)]))
            return text
        if kind == "b":
            return "TRUE" if stored in _TRUE else "FALSE"
        return Date(stored[:10]) if kind == "d" else stored


@lru_cache(maxsize=1024)
def _column_index(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise InputError(DAMAGED)
    return sum((ord(c) - 64) * 26**power for power, c in enumerate(reversed(letters))) - 1


def _rich_text(events: Iterator[Event], closing: str, budget: limits.Budget) -> str:
    """Join the runs of a string, leaving out its phonetic reading."""
    runs = io.StringIO()
    inside = phonetic = raised = False
    for event, tag, data in events:
        if event == TEXT:
            if inside and not phonetic:
                budget.spend(characters=len(data))
                runs.write(raise_digits(data) if raised else data)
        elif tag == closing:
            break
        elif tag == "t":
            inside = event == START
        elif tag == "rPh":
            phonetic = event == START
        elif tag == "r":
            raised = False
        elif tag == "vertAlign" and event == START:
            raised = data.get("val") == "superscript"
    return _ESCAPE.sub(_unescape, runs.getvalue())


def _unescape(escape: re.Match[str]) -> str:
    code = int(escape[1], 16)
    return "" if 0xD800 <= code <= 0xDFFF else chr(code)
