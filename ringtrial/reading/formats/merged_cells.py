"""Merged cells: removing the hidden values that they cover."""

from collections import deque
from collections.abc import Iterable

from ringtrial.reading import limits
from ringtrial.reading.formats.cells import (
    Area,
    Concealed,
    Concealment,
    Number,
    Repeated,
    RepeatedNumber,
)


class Merges:
    """Goes down a sheet once, holding only the merged cells that reach the current row."""

    def __init__(self, areas: Iterable[Area], concealed: Concealed) -> None:
        self._ahead = deque(sorted(areas))
        self._open: list[tuple[Area, str]] = []  # each with the text that it shows
        self._marks = concealed.cells
        self._budget = limits.Budget()

    def add(self, area: Area) -> None:
        """Add a merged cell that starts in the next row to be passed."""
        self._budget.spend(rows=1)
        self._ahead.append(area)

    def visible(self, number: int, row: list[str]) -> list[str]:
        """Return a row without its covered values.

        A copy of the merged cell straight below it stays, as `Repeated`, since it may be a label.
        """
        while self._ahead and self._ahead[0].top <= number:
            area = self._ahead.popleft()
            shown = row[area.left] if area.top == number and area.left < len(row) else ""
            self._open.append((area, shown))
        if not self._open:
            return row
        self._open = [(area, shown) for area, shown in self._open if area.bottom >= number]
        row, repeats = list(row), 0
        self._budget.spend(cells=len(self._open))
        for area, shown in self._open:
            if area.left >= len(row):
                continue
            first = area.left + 1 if area.top == number else area.left
            covered = range(first, min(area.right + 1, len(row)))
            self._budget.spend(cells=max(len(covered) - 1, 0))
            for index in covered:
                cell, row[index] = row[index], ""
                if not cell.strip():
                    continue
                self._marks[number, index] = (
                    Concealment.REPEATED if cell == shown else Concealment.COVERED
                )
                if cell == shown and index == area.left:
                    row[index] = (RepeatedNumber if isinstance(cell, Number) else Repeated)(cell)
                    repeats += 1
        if repeats >= len(row) - row.count(""):
            return []
        while row and not row[-1]:
            row.pop()
        return row
