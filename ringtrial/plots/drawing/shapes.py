"""The shapes of a laid-out plot, in points from the top left corner, for any file format."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ringtrial.plots import style
from ringtrial.plots.chart import Mark, Paint, Pen
from ringtrial.plots.text import Text

Point = tuple[float, float]
Anchor = Literal["start", "middle", "end"]


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def corners(self) -> list[Point]:
        left, top, right, bottom = self
        return [(left, top), (right, top), (right, bottom), (left, bottom)]


class Stroke(NamedTuple):
    points: list[Point]
    pen: Pen


class Polygon(NamedTuple):
    points: list[Point]
    paint: Paint
    mark: Mark | None = None
    target: Box | None = None  # where a pointer finds the mark, which may itself be a sliver


class Lettering(NamedTuple):
    x: float
    y: float  # the baseline
    text: Text
    anchor: Anchor = "start"
    size: float = style.TEXT
    colour: str = style.INK
    angle: float = 0  # degrees anticlockwise about the anchor


@dataclass
class Drawing:
    """The layers of a plot, from the lowest up."""

    width: float
    height: float = 0
    bands: list[Polygon] = field(default_factory=list)
    strokes: list[Stroke] = field(default_factory=list)
    polygons: list[Polygon] = field(default_factory=list)
    letterings: list[Lettering] = field(default_factory=list)
