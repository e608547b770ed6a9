"""Parting a pasted block into its headings, its columns of labels and its results."""

import csv
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from io import StringIO
from itertools import takewhile

from ringtrial.reading import ColumnRole
from ringtrial.reading.headings.vocabulary import Word, word_of
from ringtrial.reading.typography import clean, quote
from ringtrial.reading.values.parsing import is_missing, is_result
from submissions.pasting.vocabulary import Labels, Vocabulary, is_word
from submissions.placement import NoSlot, UnusableEntries

MOST_CELLS = 50_000
LEAVE_OUT = "leave-out"  # an answer for a heading, in place of a measurand's id
_MOST_HEADINGS = 5  # rows
_SAMPLE_WORDS = (Word.CODE, Word.SAMPLE_CODE, Word.SAMPLE, Word.LEVEL, Word.MATERIAL)


def split_cells(text: str) -> list[list[str]]:
    """Return the clipboard's rows, all of one length."""
    try:
        rows = list(csv.reader(StringIO(text.rstrip("\r\n"), newline=""), "excel-tab", strict=True))
    except csv.Error:  # A stray quotation mark is part of its cell.
        rows = [line.split("\t") for line in text.splitlines()]
    width = max(map(len, rows), default=0)
    if width * len(rows) > MOST_CELLS:
        raise UnusableEntries(
            f"The pasted table has more than {MOST_CELLS:,} cells. Upload it as a file."
        )
    return [[*map(clean, row), *[""] * (width - len(row))] for row in rows]


@dataclass
class BlockColumn:
    """A column of results."""

    index: int
    heading: str
    labels: Labels = field(default_factory=Labels)
    unknown: str = ""  # the part of its heading that only the person can explain
    answer: str = ""


class Block:
    """A block, turned if need be so that its samples run down.

    `answers` gives an unknown heading a measurand's id, or `LEAVE_OUT`.
    """

    def __init__(self, text: str, vocabulary: Vocabulary, answers: Mapping[str, str]) -> None:
        self._vocabulary, self._answers = vocabulary, answers
        cells = split_cells(text)
        self.turned = self._is_turned(cells)
        if self.turned:
            cells = [list(column) for column in zip(*cells, strict=True)]
        self._width = len(cells[0]) if cells else 0
        first = next((i for i, row in enumerate(cells) if any(row)), 0)
        self._headings = list(takewhile(self._is_heading, cells[first:][:_MOST_HEADINGS]))
        start = first + len(self._headings) if self._headings else 0
        self.rows = dict(enumerate(cells[start:], start + 1))  # by number
        self._roles = self._find_roles()
        self.columns = self._result_columns()

    @property
    def is_bare(self) -> bool:
        return not (self._headings or self._roles)

    @property
    def names_samples(self) -> bool:
        return ColumnRole.CODE in self._roles or ColumnRole.LEVEL in self._roles

    @property
    def has_headings(self) -> bool:
        return any(column.heading for column in self.columns)

    @property
    def names_measurands_down(self) -> bool:
        return ColumnRole.MEASURAND in self._roles

    def where(self, number: int) -> str:
        return f"column {number}" if self.turned else f"row {number}"

    def labels_of(self, row: list[str]) -> Labels:
        """Return what a row says of its results, or raise `NoSlot`."""
        said = {role: "" if row[i] == "-" else row[i] for role, i in self._roles.items()}
        found = Labels(
            part=_last_word(said.get(ColumnRole.SAMPLE, "")),
            label=_last_word(said.get(ColumnRole.REPLICATE, "")),
            unit=said.get(ColumnRole.UNIT, ""),
        )
        if self.names_samples:
            code, level = said.get(ColumnRole.CODE, ""), said.get(ColumnRole.LEVEL, "")
            found |= Labels(container=self._vocabulary.sample(code, level))
        if (name := said.get(ColumnRole.MEASURAND)) is not None:
            named = self._vocabulary.heading(name)
            if not (named and named.measurand):
                raise NoSlot(
                    f"there is no measurand {quote(name)}. Write the name as the grid has it."
                )
            found |= named
        return found

    def _is_sample(self, text: str) -> bool:
        return self._vocabulary.is_code(text) or self._vocabulary.is_level(text)

    def _is_turned(self, cells: list[list[str]]) -> bool:
        """Say whether results stand below the samples' codes, or beside the measurands' names."""
        rows = {i for i, row in enumerate(cells) if any(map(self._is_value, row))}

        def beside(is_label: Callable[[str], bool]) -> list[bool]:
            return [i in rows for i, row in enumerate(cells) for text in row if is_label(text)]

        if samples := beside(self._is_sample):
            return bool(rows) and not any(samples)
        if any(word_of(text) in _SAMPLE_WORDS for row in cells[:1] for text in row):
            return False
        return any(beside(self._vocabulary.is_measurand))

    def _is_value(self, text: str) -> bool:
        return is_result(text) and not self._vocabulary.is_measurand(text)

    def _is_heading(self, row: list[str]) -> bool:
        vocabulary = self._vocabulary
        if any(map(vocabulary.is_code, row)):
            return False
        words = [text for text in row if is_word(text) or vocabulary.is_measurand(text)]
        if any(word_of(text) in _SAMPLE_WORDS and not vocabulary.is_level(text) for text in words):
            return True
        return bool(words) and not any(self._is_value(t) or vocabulary.is_level(t) for t in row)

    def _find_roles(self) -> dict[ColumnRole, int]:
        """Find the columns of labels, first by what they hold and then by their headings."""
        vocabulary, roles = self._vocabulary, dict[ColumnRole, int]()
        columns = {i: {row[i] for row in self.rows.values()} - {""} for i in range(self._width)}
        words = {
            i: word_of(heading)
            for i in columns
            for heading in self._stack(i)[-1:]
            if not vocabulary.is_measurand(heading)
        }

        def assign(role: ColumnRole, fits: Callable[[int], bool]) -> None:
            for index in (i for i in columns if i not in roles.values() and columns[i] and fits(i)):
                roles.setdefault(role, index)

        assign(ColumnRole.CODE, lambda i: any(map(vocabulary.is_code, columns[i])))
        assign(ColumnRole.CODE, lambda i: words.get(i) in (Word.CODE, Word.SAMPLE_CODE))
        assign(ColumnRole.LEVEL, lambda i: any(map(vocabulary.is_level, columns[i])))
        assign(ColumnRole.LEVEL, lambda i: words.get(i) in (Word.LEVEL, Word.MATERIAL))
        assign(ColumnRole.MEASURAND, lambda i: any(map(vocabulary.is_measurand, columns[i])))
        assign(ColumnRole.UNIT, lambda i: words.get(i) is Word.UNIT)
        assign(ColumnRole.REPLICATE, lambda i: words.get(i) in vocabulary.shape.replicate[:1])
        if ColumnRole.CODE in roles or ColumnRole.LEVEL in roles:
            assign(ColumnRole.SAMPLE, lambda i: words.get(i) in vocabulary.shape.sample)
        else:
            assign(ColumnRole.LEVEL, lambda i: words.get(i) is Word.SAMPLE)
        if not {ColumnRole.CODE, ColumnRole.LEVEL} & roles.keys() and self._width > 1:
            # Labels of the laboratory's own must not be pasted as results.
            assign(ColumnRole.CODE, lambda i: i == 0 and all(map(is_word, columns[i])))
        return roles

    def _stack(self, index: int) -> list[str]:
        return [row[index] for row in self._headings if row[index]]

    def _result_columns(self) -> list[BlockColumn]:
        found, above = [], [""] * len(self._headings)
        for index in range(self._width):
            if index in self._roles.values():
                continue
            own = [row[index] for row in self._headings]
            # A merged heading stands in the first of its columns.
            depth = next((i for i, text in enumerate(own) if text), 0)
            above = [*above[:depth], *own[depth:]]
            column = self._column(index, list(filter(None, above)))
            holds_results = not all(is_missing(row[index]) for row in self.rows.values())
            if holds_results or not (column.unknown or (self._headings and not column.heading)):
                found.append(column)
        return found

    def _column(self, index: int, stack: list[str]) -> BlockColumn:
        column = BlockColumn(index, " ".join(stack))
        meanings = [self._vocabulary.heading(text) for text in stack]
        for labels in filter(None, meanings):
            column.labels |= labels
        unknown = [text for text, labels in zip(stack, meanings, strict=True) if not labels]
        if unknown:
            column.unknown = column.heading if column.labels.measurand else " ".join(unknown)
            column.answer = self._answers.get(column.unknown, "")
        return column


def _last_word(text: str) -> str:
    """Return the 2 of “Day 2”."""
    return text.rpartition(" ")[2]
