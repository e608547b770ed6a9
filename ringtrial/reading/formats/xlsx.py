"""Excel workbooks since 2007. A sheet is streamed, so a limit stops reading where it is passed."""

import io
import posixpath
import re
from collections.abc import Iterator
from datetime import date
from functools import cached_property

from ringtrial.engine.errors import InputError
from ringtrial.reading import limits
from ringtrial.reading.formats.cell_styles import (
    CellStyle,
    RichTextRun,
    Stored,
    apply_rules,
    rules_at,
    show,
    usable_rules,
)
from ringtrial.reading.formats.cells import (
    Concealed,
    Date,
    NumberedRow,
    Sheet,
    Uncomputed,
    set_cell,
)
from ringtrial.reading.formats.merged_cells import Merges
from ringtrial.reading.formats.number_formats import EPOCH
from ringtrial.reading.formats.xlsx_outline import (
    SheetOutline,
    column_index,
    is_below,
    read_outline,
)
from ringtrial.reading.formats.xlsx_package import PackagePart, related_parts
from ringtrial.reading.formats.xlsx_styles import XlsxStyles, index_of
from ringtrial.reading.formats.zipped_xml import (
    DAMAGED,
    END,
    START,
    TEXT,
    Archive,
    Event,
    is_true,
    reporting_damage,
    whole_number,
)
from ringtrial.reading.typography import raise_digits

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_DIGITS = "0123456789"
_LOW = 1  # points; nothing can be read in a lower row
_UNSTYLED = CellStyle()


def xlsx_sheets(archive: Archive, path: str) -> list[Sheet]:
    """Return the worksheets of the workbook whose main part is at `path`."""
    return _XlsxWorkbook(archive, path).sheets


class _XlsxWorkbook:
    def __init__(self, archive: Archive, path: str) -> None:
        self.archive = archive
        self.epoch = EPOCH
        self.never_computed = False
        self.sheets: list[Sheet] = []
        self._taken: set[str] = set()
        parts = related_parts(archive, path)
        paths = {kind: target for kind, target in parts.values() if target in archive}

        def events(kind: str) -> Iterator[Event]:
            found = paths.get(kind) or posixpath.join(posixpath.dirname(path), f"{kind}.xml")
            return archive.events(found) if found in archive else iter(())

        self.strings = _shared_strings(events("sharedstrings"))
        self.styles = XlsxStyles(events("styles"))
        for tag, attributes in archive.tags(path):
            if tag == "workbookPr" and is_true(attributes.get("date1904")):
                self.epoch = date(1904, 1, 1)
            elif tag == "calcPr":
                self.never_computed = is_true(attributes.get("fullCalcOnLoad"))
            elif tag == "sheet":
                self._add_sheet(attributes, parts)

    def _add_sheet(self, attributes: dict[str, str], parts: dict[str, PackagePart]) -> None:
        key = next((value for name, value in attributes.items() if name.endswith(":id")), "")
        hidden = attributes.get("state", "").lower() in ("hidden", "veryhidden")
        kind, path = parts.get(key, PackagePart("worksheet", ""))
        # A macro module has no part, and charts and dialogues have no cells.
        if not key or kind != "worksheet" or (hidden and path not in self.archive):
            return
        if path.lower() in self._taken or path not in self.archive:
            raise InputError(DAMAGED)
        self._taken.add(path.lower())
        limits.check_sheets(len(self._taken))
        sheet = _Worksheet(self, path)
        self.sheets.append(
            Sheet(attributes.get("name", "")[:255], sheet.rows, hidden, sheet.concealed)
        )


class _Worksheet:
    def __init__(self, book: _XlsxWorkbook, path: str) -> None:
        self.concealed = Concealed()
        self._book, self._path = book, path
        self._styles: dict[str | None, CellStyle] = {}  # by the attribute that names them

    @cached_property
    def _outline(self) -> SheetOutline:
        outline = read_outline(self._book.archive, self._path, self._book.styles.differences)
        self.concealed.columns |= outline.hidden_columns
        outline.rules = usable_rules(outline.rules, self.concealed)
        return outline

    def rows(self) -> Iterator[NumberedRow]:
        with reporting_damage():
            merges = Merges(self._outline.merges, self.concealed)
            rows = self._stored_rows()
            previous = 0
            for number, row in rows if self._outline.in_order else _sorted(rows):
                if not previous < number < 2**31:
                    raise InputError(DAMAGED)
                previous = number
                if row := merges.visible(number, row):
                    yield number, row

    def _stored_rows(self) -> Iterator[NumberedRow]:
        """Yield the rows in the order of the file."""
        budget = limits.Budget()
        rules, shows_zeros = self._outline.rules, self._outline.shows_zeros
        epoch, marks = self._book.epoch, self.concealed.cells
        number, index, hidden, numbered = 0, -1, False, False
        row: list[str] = []
        events = self._book.archive.events(self._path)
        for event, tag, attributes in events:
            if event == START and tag == "c":
                name = attributes.get("r", "")
                letters = name.rstrip(_DIGITS)
                index = column_index(letters) if name else index + 1
                if not numbered and name != letters:
                    number, numbered = int(name[len(letters) :]), True
                if (stored := self._stored(events, attributes, budget)) == "":
                    continue
                style = self._styles.get(attributes.get("s")) or self._style(attributes.get("s"))
                if rules and isinstance(stored, float):
                    style = apply_rules(style, rules_at(rules, number, index), stored)
                cell, concealment = show(stored, style, epoch, shows_zeros)
                if concealment:
                    marks[number, index] = concealment
                if cell:
                    set_cell(row, index, cell)
                else:
                    budget.spend(cells=1)  # for its mark
            elif event == START and tag == "row":
                numbered = bool(attributes.get("r"))
                number = whole_number(attributes.get("r"), number + 1)
                hidden = is_true(attributes.get("hidden")) or is_below(attributes.get("ht"), _LOW)
                row, index = [], -1
            elif event == END and tag == "row" and row:
                budget.spend(cells=len(row), rows=1)
                if hidden:
                    self.concealed.rows.add(number)
                yield number, row
                row = []

    def _style(self, attribute: str | None) -> CellStyle:
        styles, index = self._book.styles.cells, index_of(attribute)
        style = styles[index] if index < len(styles) else _UNSTYLED
        if len(self._styles) <= len(styles):
            self._styles[attribute] = style
        return style

    def _stored(
        self, events: Iterator[Event], attributes: dict[str, str], budget: limits.Budget
    ) -> Stored:
        stored, formula, inside = "", None, ""
        for event, tag, data in events:
            if event == TEXT:
                if inside == "v":
                    stored += data
                    if len(stored) > 30:  # more than a number
                        budget.spend(characters=len(stored))
                elif inside == "f":
                    formula = f"{formula}{data}"[:200]
            elif event == END:
                if tag == "c":
                    break
                inside = ""
            elif tag == "is":
                return _rich_text(events, "is", budget)
            else:
                inside = tag
                formula = "=" if tag == "f" else formula
        kind = attributes.get("t") or "n"
        # Programs that write formulas without computing them store nothing, or a zero.
        if formula and (
            (not stored and kind != "str") or (stored == "0" and self._book.never_computed)
        ):
            return Uncomputed(formula)
        if not stored.strip():
            return ""
        if kind == "n":
            try:
                return float(stored)
            except ValueError:
                return stored  # text that a program did not mark as such
        if kind == "s":
            if (position := int(stored)) < 0:
                raise InputError(DAMAGED)
            text = self._book.strings[position]
            length = len(text) if isinstance(text, str) else sum(len(run.text) for run in text)
            budget.spend(characters=length)
            return text
        if kind == "b":
            return "TRUE" if is_true(stored) else "FALSE"
        return Date(stored[:10]) if kind == "d" else _unescaped(stored)


def _sorted(rows: Iterator[NumberedRow]) -> list[NumberedRow]:
    """Put rows in order, and join those that were written in several pieces."""
    found: dict[int, list[str]] = {}
    for number, piece in rows:
        row = found.setdefault(number, [])
        for index, cell in enumerate(piece):
            if cell and index < len(row) and row[index] not in ("", cell):
                raise InputError(DAMAGED)
            if cell:
                set_cell(row, index, cell)
    return sorted(found.items())


def _shared_strings(events: Iterator[Event]) -> list[str | list[RichTextRun]]:
    budget = limits.Budget()
    strings = []
    for event, tag, _ in events:
        if event == START and tag == "si":
            strings.append(_rich_text(events, "si", budget))
            budget.spend(cells=1)
    return strings


def _rich_text(
    events: Iterator[Event], closing: str, budget: limits.Budget
) -> str | list[RichTextRun]:
    """Read a string without its phonetic reading; as runs, if any has a font of its own."""
    runs: list[tuple[io.StringIO, bool | None]] = []
    inside = phonetic = raised = False
    struck: bool | None = None
    for event, tag, data in events:
        if event == TEXT:
            if inside and not phonetic:
                budget.spend(characters=len(data), cells=1 if runs else 0)
                if not runs or runs[-1][1] != struck:
                    runs.append((io.StringIO(), struck))
                runs[-1][0].write(raise_digits(data) if raised else data)
        elif tag == closing:
            break
        elif tag == "t":
            inside = event == START
        elif tag == "rPh":
            phonetic = event == START
        elif tag == "r":
            raised, struck = False, None
        elif event == START and tag == "rPr":
            struck = False
        elif event == START and tag == "strike":
            struck = is_true(data.get("val", "1"))
        elif event == START and tag == "vertAlign":
            raised = data.get("val") == "superscript"
    if len(runs) == 1 and runs[0][1] is None:
        return _unescaped(runs[0][0].getvalue())
    return [RichTextRun(_unescaped(text.getvalue()), struck) for text, struck in runs] or ""


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(_unescape, text)


def _unescape(escape: re.Match[str]) -> str:
    code = int(escape[1], 16)
    return "" if 0xD800 <= code <= 0xDFFF else chr(code)
