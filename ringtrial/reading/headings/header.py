"""Finding a table's header rows among titles and notes."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, count, groupby

from ringtrial.reading.columns.contents import counts_up, is_fraction, is_row_counter
from ringtrial.reading.formats.cells import NumberedRow
from ringtrial.reading.headings.statistic_names import (
    Statistic,
    may_be_level,
    may_be_name,
    names_statistic,
    statistic_of,
)
from ringtrial.reading.headings.vocabulary import Word, fold, parse_heading, word_of
from ringtrial.reading.typography import clean, is_rule
from ringtrial.reading.values.parsing import is_result

HEAD_ROWS = 200  # the header is looked for, and the columns judged, in this many rows
CLEAR_SCORE = 5  # headings that score more leave no doubt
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

    @cached_property
    def width(self) -> int:
        return max(map(len, [*self.tiers.values(), *self.body[:1]]), default=0)

    @cached_property
    def headings(self) -> list[str]:
        return [" ".join(dict.fromkeys(filter(None, self.stack(i)))) for i in range(self.width)]

    @cached_property
    def records(self) -> list[list[str]]:
        """Return the rows of `body` that show what a column holds: no note, mean or heading."""
        rows = [row for row in self.body if row not in self.tiers.values()]
        rows = [row for row in rows if any(map(is_result, row))]
        labelled = [row for row in rows if not any(map(_sounds_computed, row[:6]))]
        return labelled if len(labelled) * 3 >= len(rows) else rows

    def counts_rows(self, index: int) -> bool:
        """Recognise a running number."""
        return is_row_counter([row[index] for row in self.body if row[index]]) and (
            len(self.cells(index)) >= 0.7 * len(self.records)
        )

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.records]

    def cells(self, index: int) -> list[str]:
        """Return what a column's first rows hold, without the gaps."""
        return list(filter(None, self.column(index)))

    def stack(self, index: int) -> list[str]:
        return [tier[index] for tier in self.tiers.values()]

    def heading(self, index: int) -> str:
        return self.headings[index]

    def heads_labels(self, index: int) -> bool:
        """Tell “Level” over a column of labels from “Level” over a row of them."""
        below = (tier[index] for number, tier in self.tiers.items() if number > self.number)
        return all(
            cell in ("", self.main[index]) or word_of(cell) or not parse_heading(cell).rest
            for cell in below
        ) and not any(_names_labels(cell) for cell in self.stack(index))


def _sounds_computed(cell: str) -> bool:
    computed = statistic_of(cell) in (Statistic.CENTRE, Statistic.SPREAD)
    return computed and not (may_be_name(cell) or may_be_level(cell))


def _names_labels(cell: str) -> bool:
    return any(label for _, label in parse_heading(cell).parts)


def _header_score(row: list[str], names: Collection[str]) -> int:
    """Score a row as a header by its words; 0 if it has none that we know."""
    cells = [cell for cell in row[:200] if cell]
    texts = [cell for cell in cells if not is_result(cell)]
    words = {word_of(cell) or clean(cell[:200]).casefold() for cell in texts}
    words = {word for word in words if isinstance(word, Word) or word in names}
    named = [parse_heading(cell).parts for cell in texts]
    firsts = [parts[0][0] for parts in named if parts and parts[0][1]]
    across = len(firsts) > len(set(firsts))  # Result 1, Result 2
    if not words:
        return 0
    if cells[0].rstrip().endswith(":") and not all(c.rstrip().endswith(":") for c in cells[:2]):
        return 1  # “Laboratory:” in a form's letterhead
    return 2 * len(words) + 2 * across + 3 * (Word.LAB in words) + (len(cells) > 2)


def _is_record(position: int, head: list[NumberedRow]) -> bool:
    """Recognise a row of results whose labels sound like headings, by the rows beside it."""
    row = head[position][1][:200]
    fractions = [index for index, cell in enumerate(row) if is_fraction(cell.strip())]
    if not fractions:
        return False
    above = head[position - 1][1] if position else []
    if all(index < len(above) and is_result(above[index]) for index in fractions):
        return True
    worded = {(index, cell) for index, cell in enumerate(row) if cell and word_of(cell)}
    return any(
        worded <= set(enumerate(below[:200])) and below != head[position][1]
        for _, below in head[position + 1 : position + 30]
    )


def find_header_row(head: list[NumberedRow], names: Collection[str] = ()) -> tuple[int, int]:
    """Return the score and number of the likeliest header; 0 and 0 if the table has none.

    Clear headings decide. Failing those, it is the row above the first block of numbers.
    """
    best, chosen, results = 0, 0, 0
    for position, (_, row) in enumerate(head):
        if (score := _header_score(row, names)) > best and not _is_record(position, head):
            best, chosen, results = score, position, 0
        elif best > CLEAR_SCORE and (results := results + any(map(is_result, row[:200]))) > 5:
            break  # the table has begun, so anything better would head another
    if not head:
        return 0, 0
    start = _first_block(head)
    near = _rows_above(head, start) if start is not None else [chosen]
    if best > 1 and (start is None or chosen in (*near, start)):
        return best, head[chosen][0]
    rival = max(near, key=lambda position: _header_score(head[position][1], names), default=chosen)
    score = _header_score(head[rival][1], names) if rival in near else 0
    clear = best > CLEAR_SCORE and any(_is_data(row) for _, row in head[chosen + 1 :])
    if score > 1 and (not clear or _filled(head[rival][1]) > _filled(head[chosen][1])):
        return score, head[rival][0]
    if clear:
        return best, head[chosen][0]
    if start is not None and (above := _fullest_above(head, start)) is not None:
        return _header_score(head[above][1], names), head[above][0]
    if best and (start is None or best > 2):
        return best, head[chosen][0]
    number, row = max(head, key=lambda found: _filled(found[1]))
    return 0, 0 if any(map(is_result, row)) or start is not None else number


def _rows_above(head: list[NumberedRow], start: int) -> list[int]:
    """Return the rows of several cells just above a block of numbers, up to an empty row."""
    rows: list[int] = []
    for position in reversed(range(max(0, start - _TIERS), start)):
        if rows and head[position][0] + 1 < head[position + 1][0]:
            break
        if _filled(head[position][1]) > 1:
            rows.insert(0, position)
    return rows


def _filled(row: list[str]) -> int:
    return sum(bool(cell.strip()) and not is_rule(cell.strip()) for cell in row[:200])


def _is_data(row: list[str]) -> bool:
    cells = [cell for cell in row[:200] if cell]
    return len(cells) > 1 and any(map(is_result, cells)) and not cells[0].rstrip().endswith(":")


def _first_block(head: list[NumberedRow]) -> int | None:
    """Return where the first run of rows with numbers begins, passing over slight ones."""
    blocks, position = {}, 0
    for is_data, rows in groupby(head, key=lambda found: _is_data(found[1])):
        sizes = [_filled(row) for _, row in rows]
        if is_data:
            blocks[position] = sum(sizes)
        position += len(sizes)
    return next((start for start, size in blocks.items() if size * 3 > max(blocks.values())), None)


def _fullest_above(head: list[NumberedRow], start: int) -> int | None:
    """Return the fullest row just above a block of numbers, or its first if that reads 1, 2, 3."""
    first, second = head[start][1], head[min(start + 1, len(head) - 1)][1]
    numbers = [cell for cell in first if is_result(cell)]
    pairs = list(zip(first, second, strict=False))
    over_numbers = any(is_result(b) and not is_result(a) and a.strip() for a, b in pairs)
    counts = (
        len(first) > 2
        and counts_up(list(set(numbers)))
        and all(is_fraction(b) for a, b in pairs if is_result(a) and b)
    )
    heads = [
        position
        for position in range(max(0, start - _TIERS), start)
        if _filled(row := head[position][1]) * 2 >= _filled(first)
        and any(cell.strip() for cell, below in zip(row, first, strict=False) if is_result(below))
        and (_filled(row) > 1 or not row[0])
        and not row[0].rstrip().endswith(":")
    ]
    if counts or (over_numbers and not heads):
        return start
    return max(
        heads, key=lambda p: (_filled(head[p][1]), head[p][0] + 3 > head[start][0]), default=None
    )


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
    if row is None or names_statistic(row[anchor]):
        return False
    if row[anchor] and fold(row[anchor]) != fold(main[anchor]) and not word_of(row[anchor]):
        return False
    numbers = [index for index, cell in enumerate(row) if is_result(cell)]
    if not numbers:
        return True
    if any(is_fraction(row[i]) for i in numbers) and not any(word_of(c) in _LEVELS for c in above):
        return False
    if Word.VALUE not in map(word_of, main):
        numbers = [index for index, cell in enumerate(row) if cell]  # levels may be called anything
    return any(not above[i] or above[i] == above[i - 1] for i in numbers if i > anchor)
