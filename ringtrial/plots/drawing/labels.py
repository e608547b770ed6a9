"""Labels that never overlap: the legend, the names of groups, and the codes beside points."""

import math
from collections.abc import Sequence

import numpy as np

from ringtrial.plots import style
from ringtrial.plots.chart import AXIS_PEN, Groups, LegendEntry, Mark, Paint
from ringtrial.plots.drawing import fonts
from ringtrial.plots.drawing.geometry import outline
from ringtrial.plots.drawing.shapes import Box, Drawing, Lettering, Point, Polygon, Stroke
from ringtrial.plots.text import Text, text

_LINE = 11.5
_LONGEST_NAME = 72.0
_MOST_LABELS = 150
_DIRECTIONS = [(1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, 1), (-1, -1), (1, 1)]


def draw_legend(
    drawing: Drawing, legend: Sequence[LegendEntry], left: float, right: float
) -> float:
    """Set the legend in lines along the top, and return its height."""
    x, y = left, 7.0
    for entry in legend:
        sample = 18.0 if entry.pen else 7.0 if entry.paint else -4.0
        words = fonts.fitted(entry.text, style.SMALL, right - left - sample - 4)
        needed = sample + 4 + fonts.width(words, style.SMALL)
        if x > left and x + needed > right:
            x, y = left, y + _LINE
        if entry.pen:
            drawing.strokes.append(Stroke([(x, y), (x + sample, y)], entry.pen))
        if entry.paint:
            points = outline(entry.paint.shape, x + sample / 2, y, 2.5)
            drawing.polygons.append(Polygon(points, entry.paint))
        drawing.letterings.append(Lettering(x + sample + 4, y + 2.5, words, size=style.SMALL))
        x += needed + 12
    return y + 10 if legend else 6


def draw_paragraph(drawing: Drawing, words: str) -> None:
    """Fill a drawing that has nothing to show with the reason."""
    room = drawing.width - 40
    lines = [""]
    for word in words.split():
        if lines[-1] and fonts.width(text(f"{lines[-1]} {word}"), style.TEXT) > room:
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".lstrip()
    for i, line in enumerate(lines):
        fitted = fonts.shortened(line, style.TEXT, room)
        drawing.letterings.append(
            Lettering(drawing.width / 2, 32 + i * _LINE, fitted, "middle", colour=style.GREY)
        )
    drawing.height = 47 + len(lines) * _LINE


class GroupNames:
    """Draws a category axis's labels: horizontal if they fit, else rotated, else thinned out."""

    def __init__(self, groups: Groups, pitch: float) -> None:
        self.groups, self.pitch = groups, pitch
        room = max(_LONGEST_NAME, pitch - 6)
        self.names = [
            fonts.shortened(name, style.SMALL, room, bold=name == groups.chosen)
            for name in groups.names
        ]
        widest = max(fonts.width(name, 1) for name in self.names)
        fitting = [
            size
            for size in (style.TEXT, style.SMALL, style.TINY)
            if widest * size + 1 <= pitch * 0.96
        ]
        self.turned = not fitting
        self.size = fitting[0] if fitting else style.SMALL if pitch > 9 else style.TINY
        self.depth = widest * self.size + 5 if self.turned else 12.0

    def draw(self, drawing: Drawing, frame: Box, row: range) -> None:
        stride = math.ceil(self.size / self.pitch) if self.turned else 1
        names = self.groups.names
        taken: set[int] = set()
        for i in sorted(
            row,
            key=lambda i: (names[i] != self.groups.chosen, names[i] not in self.groups.prominent),
        ):
            if i in taken:
                continue
            taken.update(range(i - stride + 1, i + stride))
            x = frame.left + (i - row.start + 0.5) * self.pitch
            if stride > 1:
                tick = [(x, frame.bottom), (x, frame.bottom + 2.5)]
                drawing.strokes.append(Stroke(tick, AXIS_PEN))
            drawing.letterings.append(
                Lettering(
                    x + 0.36 * self.size,
                    frame.bottom + 4,
                    self.names[i],
                    "end",
                    self.size,
                    angle=90,
                )
                if self.turned
                else Lettering(x, frame.bottom + 10.5, self.names[i], "middle", self.size)
            )


def label_bars(drawing: Drawing, frame: Box, tips: Sequence[tuple[Mark, Point]]) -> None:
    """Write each label beyond the tip of its bar where there is room, the longest bars first."""
    taken = np.array(
        [
            (x - 1, y + 0.2, x + 1, y + 9) if m.y > 0 else (x - 1, y - 9, x + 1, y - 0.2)
            for m, (x, y) in tips
        ]
    )
    for mark, (x, y) in sorted(tips, key=lambda tip: -abs(tip[0].y)):
        label = fonts.shortened(mark.label, style.TINY, _LONGEST_NAME / 2)
        half = fonts.width(label, style.TINY) / 2 + 0.8
        top = y - 6.5 if mark.y > 0 else y
        box = Box(x - half, top, x + half, top + 6.5)
        if _free(box, frame, taken):
            _write(drawing, box, label, style.TINY)
            taken = np.vstack([taken, box])


def label_points(
    drawing: Drawing, frame: Box, points: Sequence[tuple[Mark, Point]], radius: float
) -> None:
    """Write each label in the nearest free place, the prominent and the remote ones first.

    A label is left out where it would cover something or could be taken for another point's.
    """
    size = style.SMALL if len(points) <= 40 else style.TINY
    centres = np.array([point for _, point in points])
    taken = np.hstack([centres - radius, centres + radius])
    remoteness = np.hypot(*(centres - np.median(centres, axis=0)).T)
    order = sorted(range(len(points)), key=lambda i: (not points[i][0].prominent, -remoteness[i]))
    for i in [i for i in order if points[i][0].label][:_MOST_LABELS]:
        mark, (x, y) = points[i]
        label = fonts.shortened(mark.label, size, _LONGEST_NAME, bold=mark.prominent)
        reaches = (0, 9, 16, 26) if mark.prominent or len(points) <= 40 else (0,)
        for reach, box in _places(label, size, (x, y), radius, reaches):
            if not _free(box, frame, taken):
                continue
            nearest = np.clip(centres, box[:2], box[2:])
            distances = np.hypot(*(nearest - centres).T)
            if reach:
                share = radius / distances[i]
                ends = [
                    (x + share * (nearest[i, 0] - x), y + share * (nearest[i, 1] - y)),
                    tuple(nearest[i]),
                ]
                drawing.strokes.append(Stroke(ends, AXIS_PEN))
            elif (distances < distances[i] + 1.5).sum() > 1:
                continue
            _write(drawing, box, label, size)
            taken = np.vstack([taken, box])
            break


def _write(drawing: Drawing, box: Box, label: Text, size: float) -> None:
    """Write a label on a white background, so that no line strikes it through."""
    drawing.polygons.append(Polygon(box.corners(), Paint("block", style.PAPER)))
    middle = (box.left + box.right) / 2
    drawing.letterings.append(Lettering(middle, box.bottom - 1, label, "middle", size))


def _places(
    label: Text, size: float, point: Point, radius: float, reaches: Sequence[float]
) -> list[tuple[float, Box]]:
    half_width, half_height = fonts.width(label, size) / 2 + 0.8, 0.37 * size + 1
    places = []
    for reach in reaches:
        for dx, dy in _DIRECTIONS:
            gap = radius + 0.6 + reach / math.hypot(dx, dy)
            x, y = point[0] + dx * (gap + half_width), point[1] + dy * (gap + half_height)
            places.append(
                (reach, Box(x - half_width, y - half_height, x + half_width, y + half_height))
            )
    return places


def _free(box: Box, frame: Box, taken: np.ndarray) -> bool:
    inside = (
        frame.left <= box.left
        and box.right <= frame.right
        and frame.top <= box.top
        and box.bottom <= frame.bottom
    )
    covered = (taken[:, :2] < box[2:]).all(axis=1) & (taken[:, 2:] > box[:2]).all(axis=1)
    return inside and not covered.any()
