"""A printed table beside the computed one."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple


class ComparedFigure(NamedTuple):
    printed: str
    ours: str
    agrees: bool


@dataclass(frozen=True)
class ComparedTable:
    source: str
    how: str
    header: list[str]
    rows: list[list[str | ComparedFigure]]

    def figures(self) -> Iterator[ComparedFigure]:
        return (cell for row in self.rows for cell in row if isinstance(cell, ComparedFigure))


def compare(
    source: str, how: str, table: str, keys: int, compute: Callable[[list[str], str], Any]
) -> ComparedTable:
    """Set `compute(key, column)` beside each figure of a table whose first `keys` columns are labels.

    It returns a number, a number with a mark, or None for a test that was not run.
    """
    header, *lines = (line.split() for line in table.strip().splitlines())
    rows: list[list[str | ComparedFigure]] = []
    for line in lines:
        cells = list(zip(header, line, strict=True))[keys:]
        figures = (
            "" if x == "." else figure(x, compute(line[:keys], column)) for column, x in cells
        )
        rows.append([*line[:keys], *figures])
    return ComparedTable(source, how, header, rows)


def figure(printed: str, found: Any) -> ComparedFigure:
    """A count must be equal; any other figure agrees within one unit of its last printed place."""
    if found is None or isinstance(found, int) or printed == "-":
        ours = "-" if found is None else str(found)
        return ComparedFigure(printed, ours, ours == printed)
    value, mark = found if isinstance(found, tuple) else (found, "")
    digits, *printed_mark = re.split(r"(?=[*(])", printed, maxsplit=1)
    if "(" not in printed:
        mark = mark.partition("(")[0]
    exact, unit = (
        Decimal(f"{value:.14g}"),
        Decimal(1).scaleb(int(Decimal(digits).as_tuple().exponent)),
    )
    agrees = abs(exact - Decimal(digits)) <= unit and mark == "".join(printed_mark)
    return ComparedFigure(
        printed, f"{exact.quantize(unit / 10):{'e' if 'e' in digits else 'f'}}{mark}", agrees
    )
