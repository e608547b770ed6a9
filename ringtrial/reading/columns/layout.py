"""The layout of a table: the role of each column, and the error raised if one is unclear."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ringtrial.engine.messages import Message, MessageTemplate
from ringtrial.reading.choices import name_for
from ringtrial.reading.columns.contents import fill_down
from ringtrial.reading.formats.cells import column_letter
from ringtrial.reading.headings.header import Header
from ringtrial.reading.headings.vocabulary import Word
from ringtrial.reading.outcome import Choice, ColumnRole, FileColumn
from ringtrial.reading.remedies import ROLE_TITLES, Assignment
from ringtrial.reading.request import ReadRequest
from ringtrial.reading.typography import listing, quote
from ringtrial.reading.values.parsing import is_result

_INFERRED = MessageTemplate("reading.inferred_role", "Took {column} for the {role}.")


class UnclearError(Exception):
    """The file can be read in more than one way. The message says how to choose."""

    def __init__(
        self, message: str, columns: Sequence[int] = (), choice: Choice = "columns"
    ) -> None:
        super().__init__(message)
        self.columns, self.choice = list(columns), choice


@dataclass
class ValueColumn:
    index: int
    headed: bool  # or else it continues the merged heading on its left
    unit: str = ""
    says_result: bool = False  # its heading has a word such as “Result” or “Replicate”
    named: list[tuple[Word, str]] = field(default_factory=list)  # with a role named: “Level 1”
    bare: dict[int, str] = field(default_factory=dict)  # with no role named: 1, a or Pb, by row
    labels: dict[ColumnRole, str] = field(default_factory=dict)  # resolved from those two


@dataclass
class ColumnLayout:
    header: Header
    request: ReadRequest
    chosen: dict[int, ColumnRole] = field(default_factory=dict)  # by the user
    measurands: dict[int, str] = field(default_factory=dict)  # that the user named for results
    labels: dict[ColumnRole, int] = field(default_factory=dict)  # the unit's column too
    joined: dict[int, ColumnRole] = field(default_factory=dict)  # columns that add to a label
    values: list[ValueColumn] = field(default_factory=list)
    qualifier: int | None = None  # the column that says which results are only limits
    statistics: set[int] = field(default_factory=set)  # columns of means, scores and the like
    numbered: ColumnRole | None = None  # what a cell's rows are counted as, if not as replicates
    error: UnclearError | None = None
    warnings: list[Message] = field(default_factory=list)

    @property
    def across(self) -> set[ColumnRole]:
        return {role for column in self.values for role in column.labels}

    @property
    def heading_words(self) -> set[Word]:
        return {word for column in self.values for word, _ in column.named}

    @property
    def roles(self) -> set[ColumnRole]:
        counted = [self.numbered] if self.numbered else []
        return {*self.labels, *self.across, *self.request.given, *counted}

    @property
    def name(self) -> str:
        for role in (ColumnRole.LAB, ColumnRole.MEASURAND, ColumnRole.LEVEL):
            if role in self.across:
                return f"{role.plural} across"
        return "replicates across" if self.across else "long"

    @property
    def holds_results(self) -> bool:
        return any(is_result(cell) for c in self.values for cell in self.header.cells(c.index))

    def unread(self) -> list[int]:
        read = {*self.labels.values(), *self.joined, *(column.index for column in self.values)}
        return [index for index in range(self.header.width) if index not in read]

    def unassigned(self) -> list[int]:
        """Return the columns to which neither the reader nor the user has given a role yet."""
        return [i for i in self.unread() if i not in self.chosen and i != self.qualifier]

    def keys(self, *roles: ColumnRole) -> list[tuple[str, ...]]:
        """Return the labels in these roles of each of the header's `records`."""
        indices = [self.labels[role] for role in roles if role in self.labels]
        indices += [index for index, role in self.joined.items() if role in roles]
        columns = [fill_down(self.header.column(index)) for index in indices]
        return list(zip(*columns, strict=True)) or [()] * len(self.header.records)

    def varies_within(self, index: int, *roles: ColumnRole) -> bool:
        """Say whether a column has several labels in most groups that these roles form."""
        labels = defaultdict(set)
        for key, label in zip(self.keys(*roles), fill_down(self.header.column(index)), strict=True):
            labels[key].add(label)
        return sum(len(each) > 1 for each in labels.values()) * 2 > len(labels)

    @cached_property
    def _filled(self) -> set[int]:
        rows = (*self.header.tiers.values(), *self.header.body)
        return {index for row in rows for index, cell in enumerate(row) if cell}

    def describe(self) -> tuple[FileColumn, ...]:
        roles = {index: role for role, index in self.labels.items()} | self.joined
        labels = {column.index: column.labels for column in self.values}
        return tuple(
            FileColumn(
                index,
                column_letter(index),
                self.header.heading(index),
                ColumnRole.VALUE if index in labels else roles.get(index, ColumnRole.IGNORED),
                labels.get(index, {}),
                qualifies=index == self.qualifier,
                filled=index in self._filled,
            )
            for index in range(self.header.width)
        )

    def name_columns(self, indices: Sequence[int]) -> str:
        return name_columns(indices, self.header.headings)

    def remedy(self, roles: Mapping[int, ColumnRole], measurand: str = "") -> str:
        """Return the instruction by which the user gives these columns these roles."""
        headings = self.header.headings
        return self.request.interface.assign(
            [
                Assignment(name_for(i, headings), column_letter(i), role, measurand)
                for i, role in roles.items()
            ]
        )

    def heading_remedy(self, role: ColumnRole) -> str:
        """Return the instruction by which the user gives the results' headings this role."""
        return self.request.interface.choose("columns_are", role.value, ROLE_TITLES[role])

    def infer_role(self, index: int, role: ColumnRole) -> None:
        """Give a column a role that its heading does not name, with a warning."""
        if self.labels.setdefault(role, index) != index:
            self.joined[index] = role
        self.warnings.append(_INFERRED(column=self.name_columns([index]), role=role.plural))


def column_label(index: int, heading: str) -> str:
    return f"{column_letter(index)} ({quote(heading) if heading else 'no heading'})"


def name_columns(indices: Sequence[int], headings: Sequence[str]) -> str:
    names = listing([column_label(index, headings[index]) for index in indices])
    return f"column {names}" if len(indices) == 1 else f"columns {names}"
