"""Finding the header among titles and notes, and the further rows that it may have."""

import re
from dataclasses import dataclass
from itertools import compress, count

from ringtrial.reading.cells import NumberedRow
from ringtrial.reading.typography import clean, is_rule
from ringtrial.reading.values import is_result
from ringtrial.reading.vocabulary import Word, fold, is_summary, take_heading_apart, word_of

HEAD_ROWS = 200  # the header is looked for, and the columns judged, in this many rows
_TIERS = 3  # further header rows, above and below
_GAP = 20  # so many empty columns end the table
_LEVELS = (Word.LEVEL, Word.MATERIAL)


@dataclass(frozen=True)
class Header:
    number: int  # of the main row; 0 if the file has no header
    tiers: dict[int, list[str]]  # every header row, from the top, all equally wide
    body: list[list[str]]  # the first rows below, as wide
    fields: int  # how many cells the header has in a text file, empty ones included

    @property
    def main(self) -> list[str]:
        return self.tiers.get(self.number) or [""] * self.width

    @property
    def width(self) -> int:
        return max(map(len, [*self.tiers.values(), *self.body[:1]]), default=0)

    def stack(self, index: int) -> list[str]:
        return [tier[index] for tier in self.tiers.values()]

    def heading(self, index: int) -> str:
        return " ".join(dict.fromkeys(filter(None, self.stack(index))))

    def heads_labels(self, index: int) -> bool:
        """Tell “Level” over a column of labels from “Level” over a row of them."""
        below = (tier[index] for number, tier in self.tiers.items() if number > self.number)
        return all(
            cell in ("", self.main[index]) or word_of(cell) or not take_heading_apart(cell).rest
            for cell in below
        ) and not any(_names_labels(cell) for cell in self.stack(index))


def _names_labels(cell: str) -> bool:
    return any(label for _, label in take_heading_apart(cell).parts)


def likeness(row: list[str]) -> int:
    """Score a row as a header; 0 if it cannot be one."""
    cells = [cell for cell in row[:200] if cell]
    words = {word_of(cell) for cell in cells if not is_result(cell)} - {None}
    named = [take_heading_apart(cell).parts for cell in cells if not is_result(cell)]
    firsts = [parts[0][0] for parts in named if parts and parts[0][1]]
    across = len(firsts) > len(set(firsts))  # Result 1, Result 2
    if not words:
        return 0
    if cells[0].rstrip().endswith(":") and len(cells) <= 2 and len(words) == 1:
        return 1  # “Laboratory:” in a form's letterhead
    return 2 * len(words) + 2 * across + 3 * (Word.LAB in words) + (len(cells) > 2)


def best_row(head: list[NumberedRow]) -> tuple[int, int]:
    """Return the score and number of the likeliest header; failing one, of the first full row."""
    best, chosen, results = 0, 0, 0
    for number, row in head:
        if (score := likeness(row)) > best:
            best, chosen, results = score, number, 0
        elif best > 5 and (results := results + any(map(is_result, row[:200]))) > 5:
            break  # the table has begun, so anything better would head another
    if best or not head:
        return best, chosen
    number, row = max(head, key=lambda found: sum(map(bool, found[1])))
    below = next((found for n, found in head if n > number), [])
    over_numbers = any(is_result(b) and not is_result(a) for a, b in zip(row, below, strict=False))
    return 0, number if over_numbers or not any(map(is_result, row)) else 0


def read_header(head: list[NumberedRow], number: int) -> Header:
    width = _table_width(head, number)
    rows = {n: [*map(as_heading, row[:width])] + [""] * (width - len(row)) for n, row in head}
    rows = {n: row for n, row in rows.items() if any(row)}
    if number not in rows:
        return Header(0, {}, [row for n, row in rows.items() if n > number], width)
    main = rows[number]
    anchor = next((i for i, cell in enumerate(main) if word_of(cell)), 0)
    first = last = number
    while number - first < _TIERS and _stands_above(rows.get(first - 1), main, anchor):
        first -= 1
    while last - number < _TIERS and _stands_below(rows.get(last + 1), rows[last], main, anchor):
        last += 1
    tiers = {n: rows[n] for n in range(first, last + 1)}
    fields = min(width, max(len(row) for n, row in head if n in tiers))
    return Header(number, tiers, [row for n, row in rows.items() if n > last], fields)


def _table_width(head: list[NumberedRow], number: int) -> int:
    """Leave out whatever stands far to the right of the headings."""
    width = next((len(row) for n, row in head if n == number), 0)
    for index in sorted({index for _, row in head for index in compress(count(), row)}):
        if width <= index < width + _GAP or not width:
            width = index + 1
    return width


def as_heading(cell: str) -> str:
    text = clean(cell[:500])
    return "" if is_rule(text) else text


def _is_fraction(cell: str) -> bool:
    return re.fullmatch(r"\W?\d*[.,]\d+", cell) is not None


def _stands_above(row: list[str] | None, main: list[str], anchor: int) -> bool:
    """Tell a row that groups the columns below it from a title."""
    if row is None or any(row[:anchor]) or [word_of(c) for c in main].count(Word.VALUE) == 1:
        return False
    cells = [cell for cell in row[anchor + 1 :] if cell]
    if row[anchor]:
        announces = word_of(row[anchor]) not in (None, Word.LAB) and not row[anchor].endswith(":")
        return announces and len(cells) > 1
    return len(cells) > 1 or any(word_of(cell) or _names_labels(cell) for cell in cells)


def _stands_below(row: list[str] | None, above: list[str], main: list[str], anchor: int) -> bool:
    """Tell a row that subdivides the headings above it from results that lack a label."""
    if row is None or is_summary(row[anchor]):
        return False
    if row[anchor] and fold(row[anchor]) != fold(main[anchor]) and not word_of(row[anchor]):
        return False
    numbers = [index for index, cell in enumerate(row) if is_result(cell)]
    if not numbers:
        return True
    if any(_is_fraction(row[i]) for i in numbers) and not any(word_of(c) in _LEVELS for c in above):
        return False
    if Word.VALUE not in map(word_of, main):
        numbers = [index for index, cell in enumerate(row) if cell]  # levels may be called anything
    return any(not above[i] or above[i] == above[i - 1] for i in numbers if i > anchor)
