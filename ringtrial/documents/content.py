"""What a document says, apart from how it looks. Every format is rendered from this."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum


class TextStyle(StrEnum):
    PLAIN = "plain"
    STRONG = "strong"
    SYMBOL = "symbol"
    SUB = "sub"
    SUB_SYMBOL = "sub-symbol"
    REFERENCE = "reference"


class CellMark(StrEnum):
    STRAGGLER = "straggler"
    OUTLIER = "outlier"
    EXCLUDED = "excluded"
    CENSORED = "censored"


SIGNS = {
    CellMark.STRAGGLER: "*",
    CellMark.OUTLIER: "**",
    CellMark.EXCLUDED: "†",
    CellMark.CENSORED: "",
}


class SectionPart(StrEnum):
    """Where a section stands. Front matter has no number, and an annex has a letter."""

    FRONT = "front"
    CLAUSE = "clause"
    ANNEX = "annex"


@dataclass(frozen=True, slots=True)
class TextRun:
    """A stretch of text in one style. No renderer reads markup in it."""

    text: str
    style: TextStyle = TextStyle.PLAIN
    target: str = ""  # the key that a reference points to


Text = tuple[TextRun, ...]


@dataclass(frozen=True)
class Paragraph:
    text: Text


@dataclass(frozen=True)
class Items:
    items: tuple[Text, ...]
    lettered: bool = False


@dataclass(frozen=True, slots=True)
class Cell:
    """An entry of a table. `text` is what is shown; `value` is the unrounded number, if any."""

    text: Text
    value: float | None = None
    marks: tuple[CellMark, ...] = ()
    lab: str | None = None
    level: str | None = None

    @property
    def signs(self) -> str:
        return "".join(SIGNS[mark] for mark in self.marks) if self.marks else ""


@dataclass(frozen=True)
class TableColumn:
    """Neighbouring columns with the same `group` share a head above their own."""

    head: Text
    group: Text = ()
    numeric: bool = True
    # The key of the calculation step that explains its figures. It is not stored.
    step: str = field(default="", compare=False)


Row = tuple[Cell, ...]


@dataclass(frozen=True)
class Table:
    """The first `stubs` columns name the rows, and are repeated where a wide table is split."""

    key: str
    caption: Text
    columns: tuple[TableColumn, ...]
    rows: tuple[Row, ...]
    foot: tuple[Row, ...] = ()
    notes: tuple[Text, ...] = ()
    stubs: int = 1
    measurand: str | None = None
    label: str = ""  # "Table 3", once numbered


@dataclass(frozen=True)
class Figure:
    """A plot, named but not drawn: `plot` is its key in the catalogue of `ringtrial.plots`."""

    key: str
    caption: Text
    alternative: str
    measurand: str
    plot: str
    all_data: bool = False  # drawn from the analysis before any exclusion
    highlight: str | None = None  # a laboratory
    label: str = ""  # "Figure 3", once numbered


Block = Paragraph | Items | Table | Figure


@dataclass(frozen=True)
class Section:
    """`key` stays the same from version to version, so comments can hang on it."""

    key: str
    title: Text
    blocks: tuple[Block, ...] = ()
    sections: tuple["Section", ...] = ()
    part: SectionPart = SectionPart.CLAUSE
    label: str = ""  # "4.2" or "Annex A", once numbered


@dataclass(frozen=True)
class Document:
    title: str
    kind: str  # what sort of document it is, printed above the title
    sections: tuple[Section, ...]
    date: datetime.date | None = None
    version: str = ""
    organisation: str = ""
    logo: bytes | None = None  # PNG or JPEG
    details: tuple[tuple[str, str], ...] = ()  # name and value, under the title
    cover: bool = True  # a title page and contents; otherwise the text follows the title

    def walk(self) -> Iterator[tuple[int, Section]]:
        """Yield every section in reading order, with its depth counted from 1."""
        pending = [(1, section) for section in reversed(self.sections)]
        while pending:
            depth, section = pending.pop()
            yield depth, section
            pending += [(depth + 1, child) for child in reversed(section.sections)]

    def blocks(self) -> Iterator[Block]:
        for _, section in self.walk():
            yield from section.blocks

    @property
    def edition(self) -> str:
        """The version and date, as every page carries them."""
        parts = [self.version and f"Version {self.version}", self.date and self.date.isoformat()]
        return ", ".join(part for part in parts if part)
