"""An Excel workbook: the text on the first sheet, and each table on its own with real numbers."""

import datetime
import io
import math
import re
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Any

import xlsxwriter

from ringtrial.documents.content import (
    Cell,
    Document,
    Figure,
    Items,
    Paragraph,
    Table,
    Text,
    TextRun,
    TextStyle,
)
from ringtrial.documents.formats import layout
from ringtrial.documents.inline_text import joined, literal, plain, printable

_FONTS: dict[TextStyle, dict[str, Any]] = {
    TextStyle.STRONG: {"bold": True},
    TextStyle.SYMBOL: {"italic": True},
    TextStyle.SUB: {"font_script": 2},
    TextStyle.SUB_SYMBOL: {"italic": True, "font_script": 2},
}
_NUMBER = re.compile(r"−?\d+(?:[.,](\d+))?( × 10\S+)?")
_EXCEL = Context(prec=15)  # it keeps fifteen digits
_PIECE = 2000  # characters of prose in one cell, so that its row is not too high to show
_TEXT_COLUMN = 120
_WIDEST = 60


def render_xlsx(document: Document, *, draft: bool = False) -> bytes:
    """Return an .xlsx file with no formula in it. Cells hold unrounded values, shown rounded."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        properties: dict[str, Any] = {
            "title": printable(document.title),
            "author": printable(document.organisation),
        }
        if document.date:
            properties["created"] = datetime.datetime.combine(document.date, datetime.time())
        book.set_properties(properties)
        _ExcelWriter(book).write(document, draft)
    return output.getvalue()


def _as_shown(value: float, text: str, places: int) -> float:
    """Move a tie in its fifteenth digit, where Excel would round it up and we round to even."""
    shown = Decimal(text.replace("−", "-").replace(",", "."))
    held = _EXCEL.create_decimal(repr(value))
    if len(shown.as_tuple().digits) >= _EXCEL.prec or held.quantize(shown, ROUND_HALF_UP) == shown:
        return value
    tie = shown + Decimal(5).scaleb(-places - 1).copy_sign(held - shown)
    return float(_EXCEL.next_toward(tie, shown))


class _ExcelWriter:
    def __init__(self, book: Any) -> None:
        self.book = book
        self.formats: dict[frozenset[tuple[str, Any]], Any] = {}
        self.front = book.add_worksheet("Report")
        self.line = 0

    def format(self, **properties: Any) -> Any:
        key = frozenset(properties.items())
        if key not in self.formats:
            self.formats[key] = self.book.add_format({"valign": "top", **properties})
        return self.formats[key]

    def text(self, sheet: Any, row: int, column: int, text: Text, **look: Any) -> None:
        runs = [run for run in text if run.text]
        if len(runs) == 1 and runs[0].text.startswith("<r>"):
            # XlsxWriter would take the string for ready-made markup.
            runs = [TextRun("<", runs[0].style), TextRun(runs[0].text[1:], runs[0].style)]
        if len(runs) > 1:
            font = {
                name: look[name] for name in ("bold", "font_size", "font_color") if name in look
            }
            parts = [
                x for r in runs for x in (self.format(**font | _FONTS.get(r.style, {})), r.text)
            ]
            sheet.write_rich_string(row, column, *parts, self.format(**look))
        elif runs:
            look |= _FONTS.get(runs[0].style, {})
            if runs[0].text.startswith(("=", "+", "-", "@")):
                look["quote_prefix"] = True  # so that editing the cell does not make it a formula
            sheet.write_string(row, column, runs[0].text, self.format(**look))
        else:
            sheet.write_blank(row, column, None, self.format(**look))

    def say(self, text: Text, **look: Any) -> None:
        flat = plain(text)
        pieces = [literal(flat[i : i + _PIECE]) for i in range(0, len(flat), _PIECE)]
        for piece in pieces if len(pieces) > 1 else [text]:
            self.text(self.front, self.line, 0, piece, text_wrap=True, **look)
            self.line += 1

    def write(self, document: Document, draft: bool) -> None:
        self.front.set_column(0, 0, _TEXT_COLUMN)
        self.front.hide_gridlines(2)
        self.say(joined(["Draft" if draft else "", document.kind, document.organisation], " — "))
        self.say(literal(document.title), bold=True, font_size=16, font_color=layout.ACCENT)
        for detail in document.details:
            self.say(joined(detail, ": "))
        for _, section in document.walk():
            self.line += 1
            self.say(joined([section.label, section.title]), bold=True, font_color=layout.ACCENT)
            for block in section.blocks:
                match block:
                    case Paragraph():
                        self.say(block.text)
                    case Items():
                        for i, item in enumerate(block.items):
                            self.say(joined([layout.bullet(block, i), item]))
                    case Figure():
                        self.say(joined([layout.title(block), block.alternative], ". "))
                    case Table():
                        name = block.label or f"Sheet {len(self.book.worksheets()) + 1}"
                        self.table(self.book.add_worksheet(name), block)
                        self.front.write_url(self.line, 0, f"internal:'{name}'!A1")
                        title = layout.title(block) or section.title
                        self.say(title, font_color=layout.ACCENT, underline=1)

    def table(self, sheet: Any, table: Table) -> None:
        self.text(sheet, 0, 0, layout.title(table), bold=True)
        first = 4 if any(column.group for column in table.columns) else 3
        head = {"bold": True, "bg_color": layout.HEAD_FILL, "text_wrap": True, "valign": "bottom"}
        for group, indices in layout.spans(table.columns) if first == 4 else ():
            if len(indices) > 1:
                sheet.merge_range(2, indices[0], 2, indices[-1], "", self.format(**head))
            self.text(sheet, 2, indices[0], group, align="center", **head)
        rows = (*table.rows, *table.foot)
        for j, column in enumerate(table.columns):
            side = "right" if column.numeric else "left"
            self.text(sheet, first - 1, j, column.head, align=side, bottom=1, **head)
            longest = max((len(plain(row[j].text)) for row in rows), default=0)
            sheet.set_column(
                j, j, min(max(longest, min(len(plain(column.head)), 16), 7) + 4, _WIDEST)
            )
            for i, row in enumerate(rows):
                self.cell(sheet, first + i, j, row[j], align=side, top=int(i == len(table.rows)))
        for i, note in enumerate(table.notes):
            self.text(sheet, first + len(rows) + 1 + i, 0, note, font_size=9)
        sheet.freeze_panes(first, table.stubs)
        sheet.repeat_rows(2, first - 1)

    def cell(self, sheet: Any, row: int, column: int, cell: Cell, **look: Any) -> None:
        if fill := layout.fill(cell):
            look["bg_color"] = fill
        number = _NUMBER.fullmatch(plain(cell.text))
        if not number or cell.value is None or not math.isfinite(cell.value):
            self.text(sheet, row, column, cell.text + literal(cell.signs), text_wrap=True, **look)
            return
        places = len(number[1] or "")
        pattern = f"{0:.{places}f}" + ("E+00" if number[2] else "")
        look["num_format"] = pattern + (cell.signs and f'"{cell.signs}"')
        value = cell.value if number[2] else _as_shown(cell.value, number[0], places)
        sheet.write_number(row, column, value, self.format(**look))
