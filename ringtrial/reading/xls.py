"""Excel 97–2003 workbooks, read by xlrd in a process with limited memory and time."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from datetime import date
from functools import partial
from pathlib import Path

from ringtrial.engine.errors import InputError
from ringtrial.reading import limits
from ringtrial.reading.archive import DAMAGED
from ringtrial.reading.cells import Display, NumberedRow, Sheet, excel_display, put, stored_number
from ringtrial.reading.typography import raise_digits

PROTECTED = "The workbook is protected by a password. Save a copy without one."


def xls_sheets(data: bytes) -> list[Sheet]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("xls_process.py"))]
    with tempfile.TemporaryFile() as file:
        file.write(data)
        file.seek(0)
        with subprocess.Popen(
            command, stdin=file, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as process:
            try:
                return _collect(process.stdout or [])
            finally:
                process.kill()


def _collect(lines: Iterable[bytes]) -> list[Sheet]:
    sheets: list[Sheet] = []
    rows: list[NumberedRow] = []
    displays: dict[int, Display] = {}
    epoch = date(1899, 12, 30)
    budget = limits.Budget()
    for line in lines:
        match json.loads(line):
            case ["book", from_1904, formats]:
                epoch = date(1904, 1, 1) if from_1904 else epoch
                displays = {index: excel_display(*found) for index, found in enumerate(formats)}
            case ["sheet", name, hidden]:
                rows = []
                sheets.append(Sheet(name, partial(iter, rows), hidden))
                limits.check_sheets(len(sheets))
            case ["row", number, hidden, cells]:
                row: list[str] = []
                for index, value, style in cells:
                    if isinstance(value, list):
                        value = "".join(raise_digits(run) if up else run for run, up in value)
                    elif not isinstance(value, str):
                        value = stored_number(value, displays.get(style, Display()), epoch)
                    put(row, index, value)
                budget.spend(cells=len(row), characters=sum(map(len, row)), rows=1)
                rows.append((number, row))
                if hidden:
                    sheets[-1].hidden_rows.add(number)
            case ["end"]:
                return sheets
            case ["memory", size]:
                raise limits.LimitError(f"{size >> 30} GB of memory for a workbook", limits.COPY)
            case ["refused", reason] if "encrypted" in reason:
                raise InputError(PROTECTED)
    raise InputError(DAMAGED)
