"""Reading a text table whose columns are separated by spaces, below any introductory prose."""

import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import NamedTuple

from ringtrial.engine.errors import InputError
from ringtrial.reading import limits
from ringtrial.reading.columns.contents import is_fraction, is_missing
from ringtrial.reading.formats.cells import NumberedRow
from ringtrial.reading.values.parsing import is_result

_LINES = 1_000  # in which the table is looked for
_WORD = re.compile(r'"(?:[^"]|""){0,300}"(?!\S)|[^ ]+')
_PHRASE = re.compile(r"[^ ]+(?: [^ ]+)*")
_RULE = re.compile(r"[-=_*+ ]*")


class _TextSpan(NamedTuple):
    text: str
    start: int
    end: int


_Splitter = Callable[[str], list[_TextSpan]]


def _words(line: str, offset: int = 0) -> list[_TextSpan]:
    return [
        _TextSpan(_unquoted(word[0]), word.start() + offset, word.end() + offset)
        for word in islice(_WORD.finditer(line), limits.COLUMNS + 1)
    ]


def _unquoted(word: str) -> str:
    return word[1:-1].replace('""', '"') if len(word) > 1 and word[0] == word[-1] == '"' else word


def _phrases(line: str) -> list[_TextSpan]:
    """Split where there are two spaces, and between numbers that have grown together."""
    tokens = []
    for phrase in islice(_PHRASE.finditer(line), limits.COLUMNS + 1):
        words = _words(phrase[0], phrase.start())
        if all(is_result(word.text) for word in words):
            tokens += words
        else:
            tokens.append(_TextSpan(_unquoted(phrase[0]), *phrase.span()))
    return tokens


def _is_data(tokens: list[_TextSpan]) -> bool:
    texts = [token.text for token in tokens[:200]]
    if len(texts) < 2 or re.fullmatch(r"\d+[.)]", texts[0]):  # an item of a numbered list
        return False
    numbers = sum(map(is_result, texts))
    ends = is_result(texts[-1]) or is_missing(texts[-1])
    return numbers * 2 >= len(texts) or (numbers > 0 and ends) or any(map(is_fraction, texts))


@dataclass(frozen=True)
class _AlignedTable:
    split: _Splitter
    split_headings: _Splitter
    top: int  # the index of the first line that belongs to it
    start: int  # and of its first line of results
    width: int
    spans: list[tuple[int, int]]  # of the columns, if they are aligned

    def cells(self, index: int, line: str) -> list[str]:
        if index < self.top:
            return [line.strip()]
        plain = index > self.start and self.split is _words and '"' not in line
        if plain and len(words := [*filter(None, line.split(" "))]) == self.width:
            return words
        tokens = (self.split_headings if index < self.start else self.split)(line)
        if index >= self.start and not _is_data(tokens):
            if len(headings := self.split_headings(line)) > self.width:
                return [line.strip()]  # a note
            tokens = headings
        if len(tokens) > limits.COLUMNS:
            raise limits.LimitError(f"{limits.COLUMNS:,} columns", limits.COPY)
        if len(tokens) >= self.width or not self.spans:
            return [token.text for token in tokens]
        places = [self._place(token, heading=index < self.start) for token in tokens]
        if len(set(places)) == len(places) and None not in places:
            by_place = dict(zip(places, tokens, strict=True))
            return [by_place[i].text if i in by_place else "" for i in range(self.width)]
        if index >= self.start and _is_data(tokens) and "  " in line.strip():
            raise InputError(
                f"Row {index + 1} has fewer cells than the others, and they do not stand under the "
                "headings. Align them, or write n/a for what is missing."
            )
        return [token.text for token in tokens]

    def _place(self, token: _TextSpan, *, heading: bool) -> int | None:
        under = [i for i, (a, b) in enumerate(self.spans) if a < token.end and token.start < b]
        return under[0] if len(under) == 1 or (under and heading) else None


def aligned_rows(data: bytes) -> Iterator[NumberedRow]:
    """Yield a row for each line. A line of prose is one cell, and a gap in the table an empty one."""
    table = _find_table(list(islice(_lines(data), _LINES)))
    for index, line in enumerate(_lines(data)):
        if not _RULE.fullmatch(line):
            yield index + 1, table.cells(index, line)


def _lines(data: bytes) -> Iterator[str]:
    lines = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8")
    return (line.rstrip().expandtabs() for line in lines)


def _find_table(lines: list[str]) -> _AlignedTable:
    """Split by words or by phrases, whichever gives as many headings as columns."""
    ways = ((_words, _words), (_phrases, _phrases), (_words, _phrases))
    found = [each for way in ways if (each := _try_splitting(lines, *way))]
    if not found:
        return _AlignedTable(_words, _words, 0, 0, limits.COLUMNS, [])
    return max(found, key=lambda each: each[0])[1]


def _try_splitting(
    lines: list[str], split: _Splitter, split_headings: _Splitter
) -> tuple[tuple[bool, ...], _AlignedTable] | None:
    """Return the table that this way of splitting finds, with a score to rank it by."""
    written = [index for index, line in enumerate(lines) if not _RULE.fullmatch(line)]
    data = {i: tokens for i in written if _is_data(tokens := split(lines[i]))}
    sizes = Counter(map(len, data.values()))
    if not sizes:
        return None
    usual = max(sizes, key=lambda size: (sizes[size], size))
    full = [at for at, i in enumerate(written) if len(data.get(i, ())) == usual]
    run = min(3, len(full))
    at = next((at for at in full if all(i in data for i in written[at : at + run])), full[0])
    while at and written[at - 1] in data and len(data[written[at - 1]]) < usual:
        at -= 1
    start, above = written[at], written[max(0, at - 3) : at]
    headings = split_headings(lines[above[-1]]) if above else []
    rows = [tokens for i, tokens in data.items() if i >= start]
    width = len(headings) if len(headings) > usual and len(headings) in map(len, rows) else usual
    top = above[-1] if above else start
    for index in reversed(above[:-1]):
        if index + 1 < top or len(split_headings(lines[index])) > width or _is_prose(lines[index]):
            break
        top = index
    complete = [tokens for tokens in rows if len(tokens) == width]
    fits = len(headings) == width
    padded = any("  " in lines[index] for index in data if index >= start)
    spans = _spans([*complete, headings] if fits else complete) or _spans(complete)
    # “Lab 1” and “Lab 2” would give a column that says nothing but “Lab”.
    splits_labels = padded and any(
        len({row[i].text for row in complete}) == 1 < len(complete)
        and all(row[i].end + 1 == row[i + 1].start for row in complete)
        for i in range(width - 1)
    )
    score = (fits and not splits_labels, fits, max(map(len, rows)) <= width, len(headings) < width)
    return score, _AlignedTable(split, split_headings, top, start, width, spans if padded else [])


def _is_prose(line: str) -> bool:
    return re.search(r"^\s*(?:\d+[.)]|[-*#]) |[.:,]$", line) is not None


def _spans(rows: list[list[_TextSpan]]) -> list[tuple[int, int]]:
    """Return where each column begins and ends, unless two of them overlap."""
    spans = [
        (min(token.start for token in column), max(token.end for token in column))
        for column in zip(*rows, strict=True)
    ]
    return spans if all(left[1] <= right[0] for left, right in pairwise(spans)) else []
