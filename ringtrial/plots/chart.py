"""A plot's content in data coordinates: marks, lines, axes and legend, before layout."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple

from ringtrial.plots import style
from ringtrial.plots.text import Text

Shape = Literal[
    "bar", "block", "circle", "square", "triangle", "diamond", "wedge", "plus", "up", "down"
]
SYMBOLS: tuple[Shape, ...] = ("circle", "square", "triangle", "diamond", "wedge", "plus")
Datum = str | int | float | Decimal | None


class Paint(NamedTuple):
    shape: Shape
    fill: str | None
    edge: str | None = None


class Pen(NamedTuple):
    colour: str = style.INK
    dashes: tuple[float, ...] = style.SOLID
    width: float = style.RULE


AXIS_PEN = Pen(style.GREY, width=style.HAIRLINE)


class Mark(NamedTuple):
    """A bar, a histogram's block or a point, with the cell that it stands for."""

    x: float
    y: float
    paint: Paint
    name: str  # its tooltip
    level: str
    lab: str = ""
    width: float = 0.0  # of a bar or block
    label: str = ""  # written beside a point or inside a block, where there is room
    stars: int = 0  # at the end of a bar
    prominent: bool = False  # labelled first and drawn last


class Line(NamedTuple):
    x: Sequence[float]
    y: Sequence[float]
    pen: Pen
    capped: bool = False  # an interval, with a stroke across each end that is in the frame


class LegendEntry(NamedTuple):
    """An entry of the legend."""

    text: Text
    paint: Paint | None = None
    pen: Pen | None = None


@dataclass(frozen=True)
class Axis:
    """A numerical axis that reaches at least from `low` to `high`."""

    label: Text
    low: float
    high: float
    log: bool = False
    counts: bool = False


@dataclass(frozen=True)
class Groups:
    """An axis of laboratories or levels. Group i spans i to i + 1."""

    label: Text
    names: Sequence[str]
    room: float  # the points that a group needs; groups that lack it go on to another row
    chosen: str | None = None
    prominent: frozenset[str] = frozenset()  # named even where not all can be


@dataclass(frozen=True)
class Chart:
    """A plot with its description and data table. Without marks, the description is drawn."""

    description: str
    columns: tuple[str, ...]
    rows: Sequence[tuple[Datum, ...]] = ()
    x: Axis | Groups = Axis((), 0, 1)
    y: Axis = Axis((), 0, 1)
    marks: Sequence[Mark] = ()
    lines: Sequence[Line] = ()
    legend: Sequence[LegendEntry] = ()
    diagonal: float | None = None  # makes the frame square, with this slope running at 45°
