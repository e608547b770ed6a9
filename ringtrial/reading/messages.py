"""Collecting the errors and warnings that arise while one table is read."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field

from ringtrial.engine.messages import Message
from ringtrial.reading import limits
from ringtrial.reading.formats.cells import column_letter
from ringtrial.reading.outcome import Choice, ReadError, Understanding
from ringtrial.reading.remedies import COMMAND, Interface


@dataclass
class ReadMessages:
    interface: Interface = COMMAND
    understanding: Understanding = field(default_factory=Understanding)
    warnings: list[Message] = field(default_factory=list)
    choice: Choice | None = None
    columns: list[int] = field(default_factory=list)  # that the user is asked about
    long_rows: Sequence[tuple[int, int]] = ()  # rows of several lines, with the extra lines so far
    _problems: list[tuple[int, str]] = field(default_factory=list)
    _unlisted: int = 0

    def name_row(self, number: int) -> str:
        """Name a row as a spreadsheet numbers it and, where that differs, as a text editor does."""
        if above := bisect_left(self.long_rows, (number, 0)):
            return f"row {number} (line {number + self.long_rows[above - 1][1]} of the text)"
        return f"row {number}"

    def name_cell(self, row: int, column: int) -> str:
        """Name a cell as its user would look for it."""
        if self.understanding.format != "text":
            return f"cell {column_letter(column)}{row}"
        if self.understanding.layout == "long":
            return self.name_row(row)
        return f"{self.name_row(row)}, column {column_letter(column)}"

    def add_error(self, problem: str, row: int = 0, column: int | None = None) -> None:
        """Record an error in the file, a row or a cell. Reading goes on, to find the others."""
        if len(self._problems) >= limits.PROBLEMS * 20:
            self._unlisted += 1
            return
        if row:
            place = self.name_row(row) if column is None else self.name_cell(row, column)
            problem = f"{place[0].upper()}{place[1:]}: {problem}"
        self._problems.append((row, problem))

    def skip_row(self, row: int, reason: str) -> None:
        if len(self.understanding.skipped_rows) < 100:
            self.understanding.skipped_rows[row] = reason

    def as_error(self, *problems: str) -> ReadError:
        return ReadError(
            *problems, understanding=self.understanding, choice=self.choice, columns=self.columns
        )

    def raise_errors(self) -> None:
        if not self._problems:
            return
        problems = [text for _, text in sorted(self._problems, key=lambda found: found[0])]
        if (more := len(problems) + self._unlisted - limits.PROBLEMS) > 0:
            problems[limits.PROBLEMS :] = [f"And {more:,} more. Mend these, then try again."]
        raise self.as_error(*problems)
