"""The outlines of symbols, and lines cut to a frame."""

import math
from collections.abc import Sequence
from itertools import pairwise

from ringtrial.plots.chart import Shape
from ringtrial.plots.drawing.shapes import Box, Point


def _regular(corners: int, radius: float, turn: float) -> list[Point]:
    angles = [2 * math.pi * (i + turn) / corners for i in range(corners)]
    return [(radius * math.sin(angle), -radius * math.cos(angle)) for angle in angles]


_ARM = [(-0.4, -1.2), (0.4, -1.2), (0.4, -0.4)]
_ARROW = [(0, -1.7), (1.1, 0), (0.3, 0), (0.3, 1.6), (-0.3, 1.6), (-0.3, 0), (-1.1, 0)]
# The radii make the symbols look equally heavy.
_OUTLINES: dict[Shape, list[Point]] = {
    "circle": _regular(20, 1, 0),
    "square": _regular(4, 1.25, 0.5),
    "triangle": _regular(3, 1.35, 0),
    "diamond": _regular(4, 1.25, 0),
    "wedge": _regular(3, 1.35, 0.5),
    "plus": [
        (x * cos - y * sin, x * sin + y * cos)
        for cos, sin in [(1, 0), (0, 1), (-1, 0), (0, -1)]
        for x, y in _ARM
    ],
    "up": _ARROW,
    "down": [(x, -y) for x, y in _ARROW],
    "bar": Box(-0.9, -1.4, 0.9, 1.4).corners(),
    "block": Box(-1.6, -1.2, 1.6, 1.2).corners(),
}


def outline(shape: Shape, x: float, y: float, radius: float) -> list[Point]:
    return [(x + radius * dx, y + radius * dy) for dx, dy in _OUTLINES[shape]]


def clipped(points: Sequence[Point], frame: Box) -> list[list[Point]]:
    """Return the parts of a line that lie within `frame`.

    >>> clipped([(-1, 1), (3, 1), (3, 5)], Box(0, 0, 2, 2))
    [[(0.0, 1.0), (2.0, 1.0)]]
    """
    parts: list[list[Point]] = []
    joined = False
    for (x0, y0), (x1, y1) in pairwise(points):
        dx, dy = x1 - x0, y1 - y0
        enter, leave = 0.0, 1.0
        for start, change, low, high in (
            (x0, dx, frame.left, frame.right),
            (y0, dy, frame.top, frame.bottom),
        ):
            if change:
                first, last = sorted([(low - start) / change, (high - start) / change])
                enter, leave = max(enter, first), min(leave, last)
            elif not low <= start <= high:
                leave = -1
        if enter < leave:
            if not joined:
                parts.append([(x0 + enter * dx, y0 + enter * dy)])
            parts[-1].append((x0 + leave * dx, y0 + leave * dy))
        joined = enter < leave == 1
    return parts
