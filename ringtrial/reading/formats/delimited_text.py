"""Reading CSV and other delimited text, once for each candidate separator."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

from ringtrial.engine.errors import InputError
from ringtrial.reading import limits
from ringtrial.reading.formats.aligned_text import aligned_rows
from ringtrial.reading.formats.cells import NumberedRow, Sheet

SEPARATORS = ";\t,| "  # a tie goes to the earlier
_DECLARED = re.compile(r'"?sep=(.)"?[;,\t]*(?:\r\n?|\n)', re.IGNORECASE)
_LINE = 1_000_000


@dataclass(frozen=True)
class TextSheet(Sheet):
    # Of the rows yielded so far: each that spans lines, with the extra lines up to its end.
    long_rows: list[tuple[int, int]] = field(default_factory=list)


def text_sheets(text: str) -> dict[str, TextSheet]:
    """Return the text as a sheet for each separator that it may have."""
    for start in range(0, len(text) - _LINE, _LINE):
        if text.find("\n", start, start + _LINE) < 0 and text.find("\r", start, start + _LINE) < 0:
            raise limits.LimitError(f"{_LINE:,} characters in a line", limits.COPY)
    separators = [s for s in SEPARATORS if s in text] or [","]
    if (declared := _DECLARED.match(text)) and declared[1] not in '"\r':
        separators, text = [declared[1]], text[declared.end() :]  # Excel shows no row for it
    data = re.sub("\r\r\n|[\x85\u2028]", "\n", text).encode() if _odd_ends(text) else text.encode()
    sheets = {}
    for separator in separators:
        long_rows: list[tuple[int, int]] = []
        rows = partial(_rows, data, separator, long_rows)
        sheets[separator] = TextSheet(
            "", partial(aligned_rows, data) if separator == " " else rows, long_rows=long_rows
        )
    return sheets


def _odd_ends(text: str) -> bool:
    return "\r\r\n" in text or not ("\n" in text or "\r" in text)


def _rows(data: bytes, separator: str, long_rows: list[tuple[int, int]]) -> Iterator[NumberedRow]:
    lines = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = extra_lines = 0
    try:
        for number, row in enumerate(reader, 1):
            if reader.line_num != number + extra_lines:
                extra_lines = reader.line_num - number
                if not long_rows or long_rows[-1][0] < number:
                    long_rows.append((number, extra_lines))
                if _swallowed_rows(row, separator):
                    raise _open_quotation(number)
            if len(row) > limits.COLUMNS:
                raise limits.LimitError(f"{limits.COLUMNS:,} columns", limits.COPY)
            if any(row):
                yield number, row
    except csv.Error:
        raise _open_quotation(number + 1) from None


def _swallowed_rows(row: list[str], separator: str) -> bool:
    """Tell rows caught after a stray quotation mark from a remark of several lines."""
    least = max(1, len(row) - 2)
    return any(
        len(fields := line.split(separator)) > least
        and any(re.fullmatch(r'[-+<>.,\d" ]*\d[" ]*', field) for field in fields[:50])
        for cell in row
        for line in cell.splitlines()[1:]
    )


def _open_quotation(number: int) -> InputError:
    return InputError(
        f'Row {number}: a cell runs on and on, most likely from a quotation mark (") that is never '
        "closed. Close or remove it."
    )
