"""Sheets and cells, the same for every format. A cell is text; its class says how it was stored."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from ringtrial.reading import limits

NumberedRow = tuple[int, list[str]]


class Number(str):
    """A number that a spreadsheet stored as one, so its point is certainly a decimal point."""

    __slots__ = ()


class PerCent(Number):
    """A number formatted as per cent, as it is displayed: 0.044 is “4.4%”."""

    __slots__ = ()


class Date(str):
    """A date or a time of day."""

    __slots__ = ()


class Uncomputed(str):
    """A formula whose value the file does not hold."""

    __slots__ = ()


@dataclass(frozen=True)
class Sheet:
    """`rows()` yields the rows that hold anything, numbered from 1, as often as it is called."""

    name: str
    rows: Callable[[], Iterator[NumberedRow]]
    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)  # of those yielded so far


class Display(NamedTuple):
    """What a number format does that matters to the meaning of a cell."""

    date: bool = False
    per_cent: bool = False
    decimals: int = 0
    whole_digits: int = 0


_BUILT_IN = {2: "0.00", 4: "0.00", 9: "0%", 10: "0.00%", 39: "0.00", 40: "0.00", 43: "0.00"}
_BUILT_IN_DATES = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59), *range(71, 82)}
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|standard', re.IGNORECASE)
_ERROR_VALUE = re.compile(r"#(?:N/?[AVD]|[¡¿]?[A-ZÑÚ/0_]{3,14}[!?])|Err: ?\d{3}")


def is_error_value(text: str) -> bool:
    """Say whether `text` is a spreadsheet's error value, in any language: #DIV/0!, #NV."""
    return _ERROR_VALUE.fullmatch(text.strip()) is not None


@lru_cache(maxsize=1024)
def excel_display(number: int, code: str | None) -> Display:
    """Interpret an Excel number format, given by its `code` or else by its built-in `number`."""
    if not code and number in _BUILT_IN_DATES:
        return Display(date=True)
    bare = _LITERAL.sub("", (code or _BUILT_IN.get(number, ""))[:255]).partition(";")[0].lower()
    if re.search("[dmyhs]", bare):
        return Display(date=True)
    fraction = None if "e" in bare else re.search(r"\.(0+)", bare)
    whole = len(bare) if re.fullmatch("0+", bare) else 0
    return Display(False, "%" in bare, len(fraction[1]) if fraction else 0, whole)


def stored_number(stored: float, display: Display, epoch: date = date(1899, 12, 30)) -> str:
    """Turn a spreadsheet's binary number back into the decimal one that was typed.

    Spreadsheets take fifteen digits. The format may add zeros, but never rounds a digit away.

    >>> stored_number(17.399999999999999, Display(decimals=2)), stored_number(4.446, Display())
    ('17.40', '4.446')
    """
    if not math.isfinite(stored):
        return "#NUM!"
    text = f"{stored:.15g}"
    if display.date:
        return Date(epoch + timedelta(int(stored)) if 1 <= stored < 2_900_000 else text)
    if display.per_cent or "e" in text:
        number = Decimal(text).scaleb(2 if display.per_cent else 0)
        text = f"{number:f}" if abs(number.adjusted()) < 20 else str(number)
    if "E" not in text:
        whole, _, fraction = text.partition(".")
        fraction = fraction.ljust(min(display.decimals, 15), "0")
        text = whole.zfill(min(display.whole_digits, 15)) + (f".{fraction}" if fraction else "")
    return PerCent(f"{text}%") if display.per_cent else Number(text)


def put(row: list[str], index: int, cell: str, repeats: int = 1) -> None:
    """Set `repeats` cells of a row from `index` on, leaving any gap before them empty."""
    if index + repeats > limits.COLUMNS:
        raise limits.LimitError(f"{limits.COLUMNS:,} columns", limits.COPY)
    if "\0" in cell:  # Nobody sees it, and PostgreSQL cannot store it.
        cell = cell.replace("\0", "")
    if index > len(row):
        row += [""] * (index - len(row))
    row[index : index + repeats] = [cell] * repeats


def column_letter(index: int) -> str:
    """Name a column as a spreadsheet does.

    >>> column_letter(0), column_letter(27)
    ('A', 'AB')
    """
    above, last = divmod(index, 26)
    return (column_letter(above - 1) if above else "") + chr(ord("A") + last)
