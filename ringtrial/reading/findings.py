"""What reading one file finds to say: its faults, its warnings and how it was understood."""

from dataclasses import dataclass, field

from ringtrial.reading import limits
from ringtrial.reading.cells import column_letter
from ringtrial.reading.outcome import Choice, ReadError, Understanding


@dataclass
class Findings:
    browser: bool = False
    understanding: Understanding = field(default_factory=Understanding)
    warnings: list[str] = field(default_factory=list)
    choice: Choice | None = None
    _problems: list[tuple[int, str]] = field(default_factory=list)
    _unlisted: int = 0

    def place(self, row: int, column: int) -> str:
        """Name a cell as its user would look for it."""
        if self.understanding.format != "text":
            return f"cell {column_letter(column)}{row}"
        if self.understanding.layout == "long":
            return f"row {row}"
        return f"row {row}, column {column_letter(column)}"

    def fault(self, problem: str, row: int = 0, column: int | None = None) -> None:
        """Note a fault of the file, of a row or of a cell, and read on."""
        if len(self._problems) >= limits.PROBLEMS * 20:
            self._unlisted += 1
            return
        if row:
            place = f"row {row}" if column is None else self.place(row, column)
            problem = f"{place[0].upper()}{place[1:]}: {problem}"
        self._problems.append((row, problem))

    def skip(self, row: int, why: str) -> None:
        if len(self.understanding.skipped_rows) < 100:
            self.understanding.skipped_rows[row] = why

    def refuse_if_faulty(self) -> None:
        if not self._problems:
            return
        problems = [text for _, text in sorted(self._problems, key=lambda found: found[0])]
        if (more := len(problems) + self._unlisted - limits.PROBLEMS) > 0:
            problems[limits.PROBLEMS :] = [f"And {more:,} more. Mend these, then try again."]
        raise ReadError(*problems, understanding=self.understanding, choice=self.choice)
