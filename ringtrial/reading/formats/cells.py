"""Sheets and cells, the same for every format. A cell is text; its class says how it was stored."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from ringtrial.reading import limits

NumberedRow = tuple[int, list[str]]


class Number(str):
    """A number that a spreadsheet stored as one, so its point is certainly a decimal point."""

    __slots__ = ()


class PerCent(Number):
    """A number formatted as per cent, as it is displayed: 0.044 is “4.4%”."""

    __slots__ = ()


class MaskedZero(Number):
    """A zero that an accounting format shows as a dash, or that the whole sheet leaves blank."""

    __slots__ = ()


class Formatted(str):
    """What a number format shows, where that means something else than the cell holds: “n.d.”."""

    __slots__ = ()


class FormattedNumber(Formatted, Number):
    """The same, with the stored number's own digits in it: “<0.05”, “4.4 µg/kg”, “Lab 7”."""

    __slots__ = ()


class UnknownFormat(Formatted):
    """A cell whose number format is not understood. It can be a label, but never a result."""

    __slots__ = ()


class Repeated(str):
    """A copy of a merged cell's text, hidden under it. It can be a label, but never a result."""

    __slots__ = ()


class RepeatedNumber(Repeated, Number):
    """The same, stored as a number."""

    __slots__ = ()


class Date(str):
    """A date or a time of day."""

    __slots__ = ()


class Uncomputed(str):
    """A formula whose value the file does not hold."""

    __slots__ = ()


class Area(NamedTuple):
    """A rectangle of cells, its edges included. Rows count from 1 and columns from 0."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        first = f"{column_letter(self.left)}{self.top}"
        last = f"{column_letter(self.right)}{self.bottom}"
        return first if first == last else f"{first}:{last}"


class Concealment(Enum):
    """How a cell's look differs from what it holds."""

    STRUCK = auto()
    PARTLY_STRUCK = auto()
    BLANKED = auto()  # by its number format
    COVERED = auto()  # by a merged cell
    REPEATED = auto()  # covered by a merged cell that says the same


@dataclass
class Concealed:
    """What a sheet hides or strikes out, in the rows that have been yielded so far."""

    rows: set[int] = field(default_factory=set)
    columns: set[int] = field(default_factory=set)
    cells: dict[tuple[int, int], Concealment] = field(default_factory=dict)  # by row and column
    undecided: set[Area] = field(default_factory=set)  # under conditions that were not worked out


@dataclass(frozen=True)
class Sheet:
    """`rows()` yields the rows that hold anything, numbered from 1, as often as it is called."""

    name: str
    rows: Callable[[], Iterator[NumberedRow]]
    hidden: bool = False
    concealed: Concealed = field(default_factory=Concealed)


_ERROR_VALUE = re.compile(r"#(?:N/?[AVD]|[¡¿]?[A-ZÑÚ/0_]{3,14}[!?])|Err: ?\d{3}")


def is_error_value(text: str) -> bool:
    """Say whether `text` is a spreadsheet's error value, in any language: #DIV/0!, #NV."""
    return _ERROR_VALUE.fullmatch(text.strip()) is not None


def set_cell(row: list[str], index: int, cell: str) -> None:
    """Set a cell of a row, leaving any gap before it empty."""
    if index >= limits.COLUMNS:
        raise limits.LimitError(f"{limits.COLUMNS:,} columns", limits.COPY)
    if "\0" in cell:  # Nobody sees it, and PostgreSQL cannot store it.
        cell = type(cell)(cell.replace("\0", ""))
    if index == len(row):
        row.append(cell)
    else:
        row += [""] * (index + 1 - len(row))
        row[index] = cell


def column_letter(index: int) -> str:
    """Name a column as a spreadsheet does.

    >>> column_letter(0), column_letter(27)
    ('A', 'AB')
    """
    above, last = divmod(index, 26)
    return (column_letter(above - 1) if above else "") + chr(ord("A") + last)
