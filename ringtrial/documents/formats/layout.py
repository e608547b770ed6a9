"""Layout that every format shares, mostly of tables. Lengths are in widths of a digit."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import groupby, zip_longest

from ringtrial.documents.content import (
    Block,
    Cell,
    CellMark,
    Figure,
    Items,
    Paragraph,
    Section,
    Table,
    TableColumn,
    Text,
    TextRun,
    TextStyle,
)
from ringtrial.documents.inline_text import joined, plain

PAGE = 100.0
GUTTER = 2.2
ACCENT = "#17406D"
HEAD_FILL = "#EEF2F7"

_FILLS = {CellMark.EXCLUDED: "#E4E4E4", CellMark.OUTLIER: "#FBE0DC", CellMark.STRAGGLER: "#FDF2D3"}
_WHOLE_PART = re.compile(r"[<>≤≥]?\s?[−+]?\d+")
_NARROW = frozenset(" \u00a0.,:;'’!|()[]ijlftI-")
_BROAD = frozenset("mwMW%—@")
_LONGEST_WORD = 18.0
_COMFORTABLE = 9.0
_SHORT_TABLE = 24  # lines
_BRIEF = 300  # characters

Measure = Callable[[str], float]


def is_wide(character: str) -> bool:
    return unicodedata.east_asian_width(character) in "WF"


@lru_cache(maxsize=8192)
def typeset_width(text: str) -> float:
    """Estimate the width of text in a book face."""
    return sum(
        0.55
        if c in _NARROW
        else 2
        if is_wide(c)
        else 1.6
        if c in _BROAD
        else 1 + 0.25 * c.isupper()
        for c in text
    )


def title(block: Table | Figure) -> Text:
    return joined([block.label, block.caption], " — ")


def shortened(text: str, limit: int = 70) -> str:
    """Make one line of at most `limit` characters, as for a running head."""
    line = text.replace("\n", " ")
    return line if len(line) <= limit else f"{line[: limit - 1]}…"


def bullet(items: Items, index: int) -> str:
    return f"{chr(ord('a') + index)})" if items.lettered else "–"


def fill(cell: Cell) -> str:
    """Return the colour behind a marked cell, or nothing."""
    if not cell.marks:
        return ""
    return next((colour for mark, colour in _FILLS.items() if mark in cell.marks), "")


def split_number(cell: Cell) -> tuple[str, str]:
    """Return a cell's text before its decimal mark, and from the mark on."""
    text = plain(cell.text)
    whole = _WHOLE_PART.match(text)
    return (text[: whole.end()], text[whole.end() :]) if whole else (text, "")


def padding(table: Table, measure: Measure = typeset_width) -> list[list[tuple[float, float]]]:
    """Return the space before and after each cell of rows and foot that lines up decimal marks.

    Signs such as * count as part of what follows the mark. Words get no padding.
    """
    rows = (*table.rows, *table.foot)
    pads = [[(0.0, 0.0)] * len(table.columns) for _ in rows]
    for j, column in enumerate(table.columns):
        sizes = {}
        for i, row in enumerate(rows):
            if column.numeric and row[j].value is not None:
                whole, rest = split_number(row[j])
                sizes[i] = measure(whole), measure(rest + row[j].signs)
        before = max((size[0] for size in sizes.values()), default=0)
        after = max((size[1] for size in sizes.values()), default=0)
        for i, size in sizes.items():
            pads[i][j] = before - size[0], after - size[1]
    return pads


def spans(columns: Sequence[TableColumn]) -> Iterator[tuple[Text, list[int]]]:
    """Yield each shared head with its columns. A column that shares none comes alone."""
    for group, run in groupby(range(len(columns)), key=lambda j: columns[j].group):
        indices = list(run)
        yield from [(group, indices)] if group else (((), [j]) for j in indices)


@lru_cache(maxsize=8192)  # A table is measured once to split it, and again to share the page.
def _extent(text: Text, boldness: float = 1.0) -> tuple[float, float]:
    """Return the width of the longest word, and of the longest line."""
    flat = "".join(run.text for run in text)
    boldness = 1.1 if any(run.style == TextStyle.STRONG for run in text) else boldness
    word = max(map(typeset_width, flat.replace("\n", " ").split(" "))) * boldness
    return min(word, _LONGEST_WORD), max(map(typeset_width, flat.split("\n"))) * boldness


def _bounds(table: Table) -> tuple[list[float], list[float]]:
    """Return the least width of each column, and the width at which nothing in it wraps."""
    rows, pads = (*table.rows, *table.foot), padding(table)
    least, most = [], []
    for j, column in enumerate(table.columns):
        low, high = _extent(column.head, 1.1)
        for row, pad in zip(rows, pads, strict=True):
            word, line = _extent(row[j].text)
            line += typeset_width(row[j].signs) + sum(pad[j])
            short = row[j].value is not None or line < _COMFORTABLE
            low, high = max(low, line if short else word), max(high, line)
        least.append(min(low, PAGE / 2) + GUTTER)
        most.append(min(high, PAGE) + GUTTER)
    for group, indices in spans(table.columns):
        word, line = _extent(group, 1.1)
        lack = max(word, min(line, _COMFORTABLE)) + GUTTER - sum(least[j] for j in indices)
        for j in indices:
            least[j] += max(lack, 0) / len(indices)
            most[j] = max(most[j], least[j])
    return least, most


def widths(table: Table) -> list[float]:
    """Share the page among the columns. A narrow table is not stretched across it."""
    least, most = _bounds(table)
    if sum(most) <= PAGE:
        total = PAGE if sum(most) > PAGE / 2 or table.notes else PAGE * 0.7
        return [width + (total - sum(most)) / len(most) for width in most]
    if sum(least) >= PAGE:
        return [width * PAGE / sum(least) for width in least]
    return _widened(table, least)


def _widened(table: Table, least: list[float]) -> list[float]:
    """Give the spare width, step by step, to the column where it saves most lines."""
    lengths = [
        Counter(math.ceil(_extent(cell.text)[1] + GUTTER) for cell in cells)
        for cells in zip(*table.rows, *table.foot, strict=True)
    ] or [Counter[int]()] * len(least)

    def lines(j: int, width: float) -> float:
        return sum(
            n * (1 if size <= width else size / width + 0.5) for size, n in lengths[j].items()
        )

    result = list(least)
    while (spare := PAGE - sum(result)) >= 1:
        gain, j, step = max(
            ((lines(j, width) - lines(j, width + step)) / step, j, step)
            for j, width in enumerate(result)
            for step in range(1, min(int(spare), 16) + 1)
        )
        if gain <= 0:
            break
        result[j] += step
    return [width + spare / len(result) for width in result]


def is_short(table: Table) -> bool:
    """Say whether a table is short enough to be kept on one page."""
    if len(table.rows) > _SHORT_TABLE:
        return False
    shares = widths(table)
    lines = sum(
        max(
            sum(1 + typeset_width(line) // share for line in plain(cell.text).split("\n"))
            for cell, share in zip(row, shares, strict=True)
        )
        for row in (*table.rows, *table.foot)
    )
    return lines <= _SHORT_TABLE


def is_terse(table: Table) -> bool:
    """Say whether every entry is a number or a brief, plain label, for which its column has room."""

    def terse(cell: Cell) -> bool:
        match cell.text:
            case [TextRun(text, TextStyle.PLAIN)] if text.isprintable():
                return cell.value is not None or typeset_width(text + cell.signs) < _COMFORTABLE
        return False

    return all(terse(cell) for row in table.rows for cell in row)


def leads(section: Section) -> Iterator[tuple[Block, bool]]:
    """Yield each block, and whether it is a short paragraph to keep with what it introduces."""
    for block, following in zip_longest(section.blocks, section.blocks[1:]):
        brief = isinstance(block, Paragraph) and len(plain(block.text)) < _BRIEF
        yield block, brief and isinstance(following, Items | Table | Figure)


def split(table: Table, needs: Sequence[float] | None = None, room: float = PAGE) -> list[Table]:
    """Cut a table that is too wide into parts of even size, between groups where it can."""
    needs = needs or _bounds(table)[0]
    room -= sum(needs[: table.stubs])
    units: list[list[int]] = []
    for _, indices in spans(table.columns):
        indices = [j for j in indices if j >= table.stubs]
        fits = sum(needs[j] for j in indices) <= room
        units += [indices] if fits and indices else [[j] for j in indices]

    def pack(limit: float) -> list[list[int]]:
        parts: list[list[int]] = [[]]
        for unit in units:
            if parts[-1] and sum(needs[j] for j in parts[-1] + unit) > limit:
                parts.append([])
            parts[-1] += unit
        return parts

    parts = pack(room)
    if len(parts) == 1:
        return [table]
    tighter = (pack(room * percent / 100) for percent in range(50, 101, 2))
    parts = next((each for each in tighter if len(each) == len(parts)), parts)
    return [_part(table, part, i + 1, len(parts)) for i, part in enumerate(parts)]


def _part(table: Table, indices: list[int], number: int, count: int) -> Table:
    kept = [*range(table.stubs), *indices]
    return replace(
        table,
        key=table.key if number == 1 else f"{table.key}--{number}",
        caption=joined([table.caption, f"(part {number} of {count})"]),
        columns=tuple(table.columns[j] for j in kept),
        rows=tuple(tuple(row[j] for j in kept) for row in table.rows),
        foot=tuple(tuple(row[j] for j in kept) for row in table.foot),
    )
