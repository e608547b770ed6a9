"""Excel 97–2003 workbooks, read by xlrd in a process with limited memory and time."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from ringtrial.engine.errors import InputError
from ringtrial.reading import limits
from ringtrial.reading.formats.cell_styles import (
    CellStyle,
    RichTextRun,
    Rule,
    apply_rules,
    comparison,
    rules_at,
    show,
    usable_rules,
)
from ringtrial.reading.formats.cells import Area, Concealed, NumberedRow, Sheet, set_cell
from ringtrial.reading.formats.format_codes import excel_format
from ringtrial.reading.formats.merged_cells import Merges
from ringtrial.reading.formats.number_formats import EPOCH
from ringtrial.reading.formats.zipped_xml import DAMAGED, PROTECTED, reporting_damage
from ringtrial.reading.typography import raise_digits

_UNSTYLED = CellStyle()


def xls_sheets(data: bytes) -> list[Sheet]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("xls_process.py"))]
    with tempfile.TemporaryFile() as file:
        file.write(data)
        file.seek(0)
        with subprocess.Popen(
            command, stdin=file, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as process:
            try:
                return collect(process.stdout or [])
            finally:
                process.kill()


def collect(lines: Iterable[bytes]) -> list[Sheet]:
    """Build the sheets from the JSON lines that `xls_process` writes."""
    book = _XlsWorkbook()
    with reporting_damage():
        for line in lines:
            match json.loads(line):
                case ["book", from_1904, styles]:
                    book.describe(from_1904, styles)
                case ["sheet", name, hidden, outline]:
                    book.add_sheet(name, hidden, **outline)
                case ["row", number, hidden, cells]:
                    book.add_row(number, hidden, cells)
                case ["end"]:
                    return book.sheets
                case ["memory", size]:
                    limit = f"{size >> 30} GB of memory for a workbook"
                    raise limits.LimitError(limit, limits.COPY)
                case ["refused", reason] if "encrypted" in reason:
                    raise InputError(PROTECTED)
    raise InputError(DAMAGED)


class _XlsWorkbook:
    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self._budget = limits.Budget()
        self._epoch = EPOCH
        self._styles: dict[int, CellStyle] = {}

    def describe(self, from_1904: int, styles: list[Any]) -> None:
        self._epoch = date(1904, 1, 1) if from_1904 else EPOCH
        for index, (number, code, struck) in enumerate(styles):
            self._styles[index] = CellStyle(excel_format(number, code), struck)

    def add_sheet(
        self,
        name: str,
        hidden: bool,
        hidden_columns: list[int],
        merges: list[list[int]],
        rules: list[dict[str, Any]],
        shows_zeros: bool,
    ) -> None:
        concealed = Concealed(columns=set(hidden_columns))
        self._budget.spend(rows=len(merges) + sum(len(rule["areas"]) for rule in rules))
        self._rows: list[NumberedRow] = []
        self._merges = Merges([Area(*edges) for edges in merges], concealed)
        placed = [(Area(*edges), _rule(found)) for found in rules for edges in found["areas"]]
        self._rules, self._shows_zeros = usable_rules(placed, concealed), shows_zeros
        self.sheets.append(Sheet(name, partial(iter, self._rows), hidden, concealed))
        limits.check_sheets(len(self.sheets))

    def add_row(self, number: int, hidden: bool, cells: list[Any]) -> None:
        concealed = self.sheets[-1].concealed
        row: list[str] = []
        for index, stored, style_index in cells:
            style = self._styles.get(style_index, _UNSTYLED)
            if isinstance(stored, list):
                stored = [
                    RichTextRun(raise_digits(run) if up else run, out) for run, up, out in stored
                ]
            elif not isinstance(stored, str):
                stored = float(stored)
                if self._rules:
                    style = apply_rules(style, rules_at(self._rules, number, index), stored)
            cell, concealment = show(stored, style, self._epoch, self._shows_zeros)
            if concealment:
                concealed.cells[number, index] = concealment
            if cell:
                set_cell(row, index, cell)
        self._budget.spend(cells=max(len(row), len(cells)), characters=sum(map(len, row)), rows=1)
        if row := self._merges.visible(number, row):
            self._rows.append((number, row))
            if hidden:
                concealed.rows.add(number)


def _rule(found: dict[str, Any]) -> Rule:
    number_format = excel_format(*found["format"]) if found["format"] else None
    test = comparison(found["comparison"], found["bounds"])
    return Rule(test, number_format, found["struck"], stops=True)
