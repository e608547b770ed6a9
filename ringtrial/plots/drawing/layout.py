"""Laying out a chart: from data coordinates to shapes and text on the page."""

import math
from dataclasses import dataclass
from itertools import pairwise

from ringtrial.plots import style
from ringtrial.plots.chart import AXIS_PEN, Axis, Chart, Groups, Mark, Paint, Pen
from ringtrial.plots.drawing import fonts
from ringtrial.plots.drawing.geometry import clipped, outline
from ringtrial.plots.drawing.labels import (
    GroupNames,
    draw_legend,
    draw_paragraph,
    label_bars,
    label_points,
)
from ringtrial.plots.drawing.scales import AxisScale, scale
from ringtrial.plots.drawing.shapes import Box, Drawing, Lettering, Point, Polygon, Stroke
from ringtrial.plots.text import LabelRun, Numerals, Text

_GRID = Pen(style.GRID, width=style.HAIRLINE)
_RIGHT = 10.0
_WIDEST_BAR = 16.0
# By the number of rows; five of them still fit a page.
_ROW_HEIGHTS = {1: 190.0, 2: 135.0, 3: 110.0, 4: 95.0, 5: 85.0}


@dataclass(frozen=True)
class _Panel:
    frame: Box
    x: AxisScale
    y: AxisScale

    def at(self, x: float, y: float) -> Point:
        left, top, right, bottom = self.frame
        return (
            left + self.x.fraction(x) * (right - left),
            bottom + self.y.fraction(y) * (top - bottom),
        )


def lay_out(chart: Chart, width: float, numerals: Numerals) -> Drawing:
    drawing = Drawing(width)
    if not chart.marks:
        draw_paragraph(drawing, chart.description)
    elif isinstance(chart.x, Groups):
        _lay_out_groups(drawing, chart, chart.x, numerals)
    else:
        _lay_out_plane(drawing, chart, chart.x, numerals)
    return drawing


def _lay_out_groups(drawing: Drawing, chart: Chart, groups: Groups, numerals: Numerals) -> None:
    count = len(groups.names)
    rows = min(math.ceil(count * groups.room / (drawing.width - 50)), count, len(_ROW_HEIGHTS))
    per_row = math.ceil(count / rows)
    height = _ROW_HEIGHTS[math.ceil(count / per_row)]
    y = scale(chart.y)
    if any(mark.stars for mark in chart.marks):
        extra = (y.high - y.low) * (15 if any(mark.label for mark in chart.marks) else 7) / height
        y = AxisScale(y.low and y.low - extra, y.high + extra)
    ticks = y.ticks(max(int(height / 20), 6), numerals)
    left = _margin(ticks)
    pitch = (drawing.width - _RIGHT - left) / per_row
    names = GroupNames(groups, pitch)
    first = top = draw_legend(drawing, chart.legend, left, drawing.width - _RIGHT)
    for start in range(0, count, per_row):
        row = range(start, min(start + per_row, count))
        frame = Box(left, top, left + pitch * len(row), top + height)
        for i in row:
            x = left + (i - start) * pitch
            if groups.names[i] == groups.chosen:
                band = Box(x, top, x + pitch, frame.bottom)
                drawing.bands.append(Polygon(band.corners(), Paint("block", style.ACCENT_WASH)))
            if i > start and pitch >= 6:
                drawing.strokes.append(Stroke([(x, top), (x, frame.bottom)], _GRID))
        _draw_frame(drawing, frame, [], ticks)
        names.draw(drawing, frame, row)
        marks = [mark for mark in chart.marks if row.start <= mark.x < row.stop]
        radius = min(max(pitch / groups.room * 1.3, 1.5), 2.6)
        _draw_data(drawing, _Panel(frame, AxisScale(row.start, row.stop), y), chart, marks, radius)
        top = frame.bottom + names.depth + 8
    whole = Box(left, first, drawing.width - _RIGHT, frame.bottom)
    _name_axes(drawing, chart, whole, 0, top + 3)


def _lay_out_plane(drawing: Drawing, chart: Chart, axis: Axis, numerals: Numerals) -> None:
    x, y = scale(axis), scale(chart.y)
    height = 220.0
    if chart.diagonal:
        span = max(x.high - x.low, (y.high - y.low) / chart.diagonal)
        x, y = x.spanning(span), y.spanning(span * chart.diagonal)
        height = 280.0 if len(chart.marks) <= 40 else 390.0
    elif chart.y.counts:
        height = min(max(20 * y.high, 90), height)
    y_ticks = y.ticks(int(min(height, 280) / 24), numerals)
    margin = _margin(y_ticks)
    length = drawing.width - _RIGHT - margin
    indent = 0.0
    if chart.diagonal:
        height = min(height, length)
        indent, length = (length - height) / 2, height
    left = indent + margin
    top = draw_legend(drawing, chart.legend, left, drawing.width - _RIGHT)
    frame = Box(left, top, left + length, top + height)
    for most in range(10 if chart.diagonal else int(length / 40), 1, -1):
        x_ticks = x.ticks(most, numerals)
        named = [(at * length, fonts.width(label, style.TEXT)) for at, label in x_ticks if label]
        if all(b - a >= (wa + wb) / 2 + 8 for (a, wa), (b, wb) in pairwise(named)):
            break
    _draw_frame(drawing, frame, x_ticks, y_ticks)
    radius = 2.7 if len(chart.marks) <= 40 else 2.1
    _draw_data(drawing, _Panel(frame, x, y), chart, list(chart.marks), radius)
    _name_axes(drawing, chart, frame, indent, frame.bottom + 26)


def _margin(ticks: list[tuple[float, Text]]) -> float:
    return 23 + max((fonts.width(label, style.TEXT) for _, label in ticks), default=0)


def _draw_frame(
    drawing: Drawing,
    frame: Box,
    x_ticks: list[tuple[float, Text]],
    y_ticks: list[tuple[float, Text]],
) -> None:
    left, top, right, bottom = frame
    for at, label in x_ticks:
        x = left + at * (right - left)
        drawing.strokes.append(Stroke([(x, bottom), (x, bottom + (3 if label else 1.6))], AXIS_PEN))
        if label and x + fonts.width(label, style.TEXT) / 2 <= drawing.width:
            drawing.letterings.append(Lettering(x, bottom + 12, label, "middle"))
    for at, label in y_ticks:
        y = bottom + at * (top - bottom)
        drawing.strokes.append(Stroke([(left - (3 if label else 1.6), y), (left, y)], AXIS_PEN))
        if label:
            drawing.letterings.append(Lettering(left - 5.5, y + 2.9, label, "end"))
    drawing.strokes.append(Stroke([*frame.corners(), (left, top)], AXIS_PEN))


def _name_axes(drawing: Drawing, chart: Chart, frame: Box, indent: float, baseline: float) -> None:
    drawing.height = baseline + 6
    across, up = (frame.left + frame.right) / 2, (frame.top + frame.bottom) / 2
    x_label = fonts.fitted(chart.x.label, style.TEXT, 2 * min(across, drawing.width - across))
    y_label = fonts.fitted(chart.y.label, style.TEXT, 2 * min(up, drawing.height - up))
    drawing.letterings.append(Lettering(across, baseline, x_label, "middle"))
    drawing.letterings.append(Lettering(indent + 10, up, y_label, "middle", angle=90))


def _draw_data(
    drawing: Drawing, panel: _Panel, chart: Chart, marks: list[Mark], radius: float
) -> None:
    for line in chart.lines:
        points = [panel.at(x, y) for x, y in zip(line.x, line.y, strict=True)]
        drawing.strokes.extend(Stroke(part, line.pen) for part in clipped(points, panel.frame))
        for x, y in (points[0], points[-1]) if line.capped else ():
            if panel.frame.top <= y <= panel.frame.bottom:
                drawing.strokes.append(Stroke([(x - 2, y), (x + 2, y)], line.pen))
    symbols = []
    tips = []
    for mark in sorted(marks, key=lambda mark: mark.prominent):
        if mark.paint.shape == "bar":
            tip = _draw_bar(drawing, panel, mark)
            if mark.label:
                tips.append((mark, tip))
        elif mark.paint.shape == "block":
            _draw_block(drawing, panel, mark)
        else:
            x, y = panel.at(mark.x, mark.y)
            target = Box(x - radius - 1.5, y - radius - 1.5, x + radius + 1.5, y + radius + 1.5)
            points = outline(mark.paint.shape, x, y, radius)
            drawing.polygons.append(Polygon(points, mark.paint, mark, target))
            symbols.append((mark, (x, y)))
    label_bars(drawing, panel.frame, tips)
    if any(mark.label for mark, _ in symbols):
        label_points(drawing, panel.frame, symbols, radius + 0.5)


def _draw_bar(drawing: Drawing, panel: _Panel, mark: Mark) -> Point:
    """Draw a bar with its stars, and return where they end."""
    left, base = panel.at(mark.x - mark.width / 2, 0)
    x, end = panel.at(mark.x, mark.y)
    slot = x - left
    half = min(slot * 0.8, _WIDEST_BAR / 2)
    outwards = 1 if mark.y < 0 else -1
    end = base + outwards * max(abs(end - base), 0.9)  # a zero must not look like a gap
    top, bottom = sorted([base, end])
    target = Box(x - slot, top - 5, x + slot, bottom + 5)
    corners = Box(x - half, top, x + half, bottom).corners()
    drawing.polygons.append(Polygon(corners, mark.paint, mark, target))
    size = min(max(4 * slot, 4.5), style.TEXT)
    for star in range(mark.stars):
        centre = end + outwards * (0.6 + (star + 0.5) * 0.52 * size)
        drawing.letterings.append(
            Lettering(x, centre + 0.51 * size, (LabelRun("*"),), "middle", size, style.BEYOND)
        )

    return x, end + outwards * (1 + mark.stars * 0.52 * size)


def _draw_block(drawing: Drawing, panel: _Panel, mark: Mark) -> None:
    left, top = panel.at(mark.x - mark.width / 2, mark.y)
    right, bottom = panel.at(mark.x + mark.width / 2, mark.y - 1)
    joint = 0.8 if bottom - top > 4 else 0
    box = Box(left + 0.4, top, right - 0.4, bottom - joint)
    drawing.polygons.append(Polygon(box.corners(), mark.paint, mark, box))
    size = min(style.SMALL, bottom - top - 1)
    if size >= 5:
        label = fonts.shortened(mark.label, size, right - left - 3, bold=mark.prominent)
        colour = style.PAPER if mark.paint.fill in (style.ACCENT, style.BEYOND) else style.INK
        baseline = (box.top + box.bottom) / 2 + 0.36 * size
        drawing.letterings.append(
            Lettering((left + right) / 2, baseline, label, "middle", size, colour)
        )
