"""What reading gives back: the results, and how the file was understood."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal

from ringtrial.engine.data.table import ResultTable
from ringtrial.engine.errors import InputError
from ringtrial.engine.messages import Message

Choice = Literal[
    "sheet", "sheets_are", "header_row", "columns", "columns_are", "decimal", "encoding", "design"
]


class ColumnRole(StrEnum):
    """What a column holds."""

    MEASURAND = "measurand"
    LAB = "lab"
    LEVEL = "level"
    SAMPLE = "sample"  # also the day or the test
    REPLICATE = "replicate"
    CODE = "code"  # a blind sample code
    VALUE = "value"
    UNIT = "unit"
    IGNORED = "ignored"

    @property
    def noun(self) -> str:
        return {"lab": "laboratory", "code": "sample code"}.get(self.value, self.value)

    @property
    def plural(self) -> str:
        return "laboratories" if self is ColumnRole.LAB else f"{self.noun}s"


@dataclass(frozen=True)
class FileColumn:
    """One column of the file, and what was made of it."""

    index: int  # from 0, as `columns=` takes it
    letter: str
    heading: str
    role: ColumnRole
    labels: dict[ColumnRole, str] = field(default_factory=dict)  # of its results, from the heading
    qualifies: bool = False  # it has no role of its own, but says which results are only limits
    filled: bool = True  # it has a heading, or holds anything


@dataclass
class Understanding:
    """How one table was understood, as far as reading got. Rows are numbered as the user sees them."""

    file: str = ""
    one_of_several: bool = False  # tables that are read as one
    format: str = ""  # text, xlsx, xls or ods
    encoding: str = ""
    encoding_guessed: bool = False
    separator: str = ""
    decimal: str | None = None  # point or comma; None if the file shows neither or both
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    header_row: int | None = None
    layout: str = ""  # "long", or replicates, levels, measurands or laboratories "across"
    columns: tuple[FileColumn, ...] = ()
    given: dict[ColumnRole, str] = field(default_factory=dict)  # by the sheet's or file's name
    skipped_rows: dict[int, str] = field(default_factory=dict)  # the first hundred, with why
    preview: dict[int, list[str]] = field(default_factory=dict)  # the first rows, by number

    @property
    def roles(self) -> set[ColumnRole]:
        """Return the roles that a column, a heading or the table's name fills."""
        return {*self.given, *(r for column in self.columns for r in (column.role, *column.labels))}


@dataclass(frozen=True)
class Reading:
    """The results of one table or several. `texts`, `locations` and `codes` run parallel to `table`."""

    table: ResultTable
    warnings: tuple[Message, ...]
    texts: Sequence[str]  # as typed
    locations: Sequence[str]  # "row 6" or "cell D12"
    codes: Sequence[str]  # blind sample codes; "" where the file has none
    parts: tuple[Understanding, ...]  # one for each sheet or file

    @property
    def understanding(self) -> Understanding:
        return self.parts[0]


class ReadError(InputError):
    """A file that cannot be used.

    `choice` names the choice that may put that right, and `columns` those that are in question.
    """

    def __init__(
        self,
        *problems: str,
        understanding: Understanding | None = None,
        choice: Choice | None = None,
        columns: Sequence[int] = (),
    ) -> None:
        super().__init__(*problems)
        self.understanding = understanding or Understanding()
        self.choice = choice
        self.columns = tuple(columns)
