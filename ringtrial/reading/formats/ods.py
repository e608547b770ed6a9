"""Reading OpenDocument spreadsheets (ods). Empty rows and cells are counted, never built."""

import re
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from ringtrial.engine.errors import InputError
from ringtrial.reading import limits
from ringtrial.reading.formats.cell_styles import RichTextRun, Stored, apply_rules, show
from ringtrial.reading.formats.cells import (
    Area,
    Concealed,
    Concealment,
    Date,
    Formatted,
    Number,
    NumberedRow,
    PerCent,
    Repeated,
    Sheet,
    Uncomputed,
    UnknownFormat,
    set_cell,
)
from ringtrial.reading.formats.format_codes import excel_format
from ringtrial.reading.formats.merged_cells import Merges
from ringtrial.reading.formats.number_formats import CURRENCY, GENERAL
from ringtrial.reading.formats.ods_styles import NUMBER_STYLES, OdsStyles
from ringtrial.reading.formats.zipped_xml import (
    DAMAGED,
    END,
    START,
    TEXT,
    Archive,
    Event,
    whole_number,
    within,
)
from ringtrial.reading.typography import clean, raise_digits

CONTENT = "content.xml"
_CELLS = ("table-cell", "covered-table-cell")
_GROUPS = ("table-row-group", "table-column-group")
_PER_CENT = excel_format(0, "0%")
_UNDECORATED = re.compile(r"[\d\s.,٫٬'’()#/%eE×^⁰¹²³⁴-⁻+\-−–±▲△]*")


def is_encrypted(archive: Archive) -> bool:
    return any(tag == "encryption-data" for tag, _ in archive.tags("META-INF/manifest.xml"))


def ods_sheets(archive: Archive) -> list[Sheet]:
    budget = limits.Budget()
    styles = OdsStyles(budget)
    shows_zeros = _shows_zeros(archive)
    sheets: list[Sheet] = []
    for member in filter(archive.__contains__, ("styles.xml", CONTENT)):
        events = archive.events(member)
        for event, tag, attributes in events:
            if event != START:
                continue
            if tag == "style":
                styles.read_style(attributes, events)
            elif tag in NUMBER_STYLES:
                styles.read_number_style(tag, attributes, events)
            elif tag == "table":
                table = _Table(styles, budget, shows_zeros)
                table.read(events)
                hidden = styles.is_hidden("table", attributes.get("table:style-name"))
                name = attributes.get("table:name", "")[:255]
                sheets.append(Sheet(name, partial(iter, table.rows), hidden, table.concealed))
                limits.check_sheets(len(sheets))
    return sheets


def _shows_zeros(archive: Archive) -> bool:
    events = archive.events("settings.xml") if "settings.xml" in archive else iter(())
    for event, _, attributes in events:
        if event == START and attributes.get("config:name") == "ShowZeroValues":
            return (TEXT, "", "false") not in within(events)
    return True


class _Row(NamedTuple):
    """A row as it is written, once for all its repeats."""

    cells: list[str]
    marks: dict[int, Concealment]  # by column, as are the rest
    covered: list[int]
    undecided: list[int]


class _Table:
    def __init__(self, styles: OdsStyles, budget: limits.Budget, shows_zeros: bool) -> None:
        self.rows: list[NumberedRow] = []
        self.concealed = Concealed()
        self._styles, self._budget, self._shows_zeros = styles, budget, shows_zeros
        self._merges = Merges([], self.concealed)
        self._column_styles: list[str] = []
        self._undecided: dict[int, Area] = {}  # by column
        self._number = 1

    def read(self, events: Iterator[Event]) -> None:
        collapsed = [False]  # of each group that is open
        for event, tag, attributes in events:
            if event == END and tag == "table":
                break
            if event == END and tag in _GROUPS:
                collapsed.pop()
            elif event == START and tag in _GROUPS:
                collapsed.append(collapsed[-1] or attributes.get("table:display") == "false")
            elif event == START and tag in ("table-column", "table-row"):
                hidden = (
                    collapsed[-1]
                    or attributes.get("table:visibility") in ("collapse", "filter")
                    or self._styles.is_hidden(tag, attributes.get("table:style-name"))
                )
                style = attributes.get("table:default-cell-style-name", "")[:255]
                if tag == "table-column":
                    self._add_columns(
                        _count(attributes, "table:number-columns-repeated"), style, hidden
                    )
                else:
                    row = self._read_row(events, style)
                    self._add_rows(_count(attributes, "table:number-rows-repeated"), row, hidden)
            elif event == START and tag == "shapes":  # a drawing may hold a table of its own
                for _ in within(events):
                    pass
        self.concealed.undecided.update(self._undecided.values())

    def _add_columns(self, count: int, style: str, hidden: bool) -> None:
        columns = range(len(self._column_styles), limits.COLUMNS)[:count]
        self._column_styles += [style] * len(columns)
        if hidden:
            self._budget.spend(cells=len(columns))
            self.concealed.columns.update(columns)

    def _add_rows(self, count: int, row: _Row, hidden: bool) -> None:
        numbers = range(self._number, self._number + count)
        if row.cells or row.marks:
            characters = sum(map(len, row.cells)) * (count - 1)
            cells = max(len(row.cells), len(row.marks)) * count
            self._budget.spend(cells=cells, characters=characters, rows=count)
            for number in numbers:
                for index, concealment in row.marks.items():
                    self.concealed.cells[number, index] = concealment
                if visible := self._visible(number, row):
                    self.rows.append((number, visible))
            if hidden:
                self.concealed.rows.update(numbers)
            for index in row.undecided:
                area = self._undecided.get(index, Area(numbers[0], index, numbers[0], index))
                self._undecided[index] = area._replace(bottom=numbers[-1])
        if numbers.stop >= 2**31:
            raise InputError(DAMAGED)
        self._number = numbers.stop

    def _visible(self, number: int, row: _Row) -> list[str]:
        cells = self._merges.visible(number, row.cells)
        # A cell that the file calls covered is not read, even if no cell is said to span it.
        strays = [
            index
            for index in row.covered
            if index < len(cells)
            and cells[index].strip()
            and not isinstance(cells[index], Repeated)
        ]
        if not strays:
            return cells
        cells = list(cells)
        for index in strays:
            cells[index] = ""
            self.concealed.cells[number, index] = Concealment.COVERED
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def _read_row(self, events: Iterator[Event], row_style: str) -> _Row:
        row = _Row([], {}, [], [])
        first = 0
        for event, tag, attributes in events:
            if event == END and tag == "table-row":
                break
            if event != START or tag not in _CELLS:
                continue
            columns = range(first, first + _count(attributes, "table:number-columns-repeated"))
            first = columns.stop
            if attributes.keys() & {"table:number-rows-spanned", "table:number-columns-spanned"}:
                bottom = self._number + _count(attributes, "table:number-rows-spanned") - 1
                right = columns.start + _count(attributes, "table:number-columns-spanned") - 1
                self._merges.add(Area(self._number, columns.start, bottom, right))
            runs = self._read_text(events)
            paragraph = "".join([run.text for run in runs or ()])
            if (stored := _stored(attributes, runs, paragraph)) == "":
                continue
            if columns.stop > limits.COLUMNS:
                raise limits.LimitError(f"{limits.COLUMNS:,} columns", limits.COPY)
            own_style = attributes.get("table:style-name") or row_style
            length = len(stored) if isinstance(stored, str) else len(paragraph)
            if unpaid := length * len(columns) - min(length, len(paragraph)):
                self._budget.spend(characters=unpaid)
            for index in columns:
                style = own_style or "".join(self._column_styles[index : index + 1])
                self._put(row, index, stored, style, attributes.get("office:value-type"), paragraph)
            if tag == "covered-table-cell":
                row.covered.extend(columns)
        return row

    def _put(
        self,
        row: _Row,
        index: int,
        stored: Stored,
        style_name: str,
        kind: str | None,
        paragraph: str,
    ) -> None:
        style, rules = self._styles.cell(style_name)
        if rules and any(not rule.test and rule.changes_meaning for rule in rules):
            row.undecided.append(index)
        if rules and isinstance(stored, float):
            style = apply_rules(style, rules, stored)
        cell, concealment = show(stored, style, shows_zeros=self._shows_zeros)
        if isinstance(stored, float) and kind != "currency":
            unexplained = style.format is GENERAL or "%" in paragraph
            if kind == "percentage" and type(cell) is Number and unexplained:
                cell = _PER_CENT.show(stored)
            if type(cell) in (Number, PerCent) and cell != paragraph:
                cell = _cross_check(cell, paragraph)
        if concealment:
            row.marks[index] = concealment
        if cell:
            set_cell(row.cells, index, cell)

    def _read_text(self, events: Iterator[Event]) -> list[RichTextRun] | None:
        """Collect a cell's own paragraphs, if it has any, without those of its comments."""
        runs: list[RichTextRun] | None = None
        looks: list[tuple[bool, bool | None]] = []  # raised and struck, of each open element
        own = False
        for event, tag, data in events:
            if event == START:
                own = own if looks else tag == "p"
                name = data.get("text:style-name")
                raised, struck = self._styles.text(name) if name else (False, None)
                if looks:
                    raised = raised or looks[-1][0]
                    struck = looks[-1][1] if struck is None else struck
                if own and runs is None:
                    runs = []
                elif own and runs and (not looks or tag in ("s", "tab", "line-break")):
                    self._budget.spend(cells=1)
                    runs.append(RichTextRun(" ", struck))
                looks.append((raised, struck))
            elif event == TEXT:
                if own and looks and runs is not None:
                    self._budget.spend(characters=len(data), cells=1 if runs else 0)
                    runs.append(
                        RichTextRun(raise_digits(data) if looks[-1][0] else data, looks[-1][1])
                    )
            elif looks:
                looks.pop()
            else:
                break
        return runs


def _stored(attributes: dict[str, str], runs: list[RichTextRun] | None, text: str) -> Stored:
    kind = attributes.get("office:value-type")
    if attributes.get("calcext:value-type") == "error":
        return text or "#N/A"
    if kind in ("float", "percentage", "currency") and attributes.get("office:value"):
        try:
            return float(attributes["office:value"])
        except ValueError:
            return text or attributes["office:value"]
    if kind in ("date", "time"):
        return Date(attributes.get("office:date-value", "")[:10] or text or "a time")
    if kind == "boolean":
        return "FALSE" if attributes.get("office:boolean-value", "0") in ("false", "0") else "TRUE"
    if "table:formula" in attributes and kind != "string" and runs is None:
        return Uncomputed(attributes["table:formula"].removeprefix("of:")[:200] or "=")
    if (value := attributes.get("office:string-value") or text) != text:
        return value
    return runs if runs and any(run.struck is not None for run in runs) else text


def _cross_check(cell: str, paragraph: str) -> str:
    """Check a plain number against the displayed text that the file stores beside it."""
    if "%" in paragraph and type(cell) is Number:
        return UnknownFormat(paragraph)
    if _UNDECORATED.fullmatch(paragraph) or _UNDECORATED.fullmatch(
        CURRENCY.sub("", clean(paragraph))
    ):
        return cell
    # A limit or a word is whole as it stands, but other digits may have been rounded or scaled.
    whole = re.fullmatch(r"\s*[<>≤≥].*|\D*", paragraph)
    return Formatted(paragraph) if whole else UnknownFormat(paragraph)


def _count(attributes: dict[str, str], name: str) -> int:
    count = attributes.get(name)
    return min(max(1, whole_number(count)), 2**31) if count else 1
