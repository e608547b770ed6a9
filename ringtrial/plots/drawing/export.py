"""Exporting a drawing as SVG, PDF or PNG. The same drawing always gives the same bytes."""

import io
import math
import threading
from collections.abc import Iterator
from typing import Any

import matplotlib
import matplotlib.text
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.transforms import Affine2D, Transform

from ringtrial.plots import style
from ringtrial.plots.drawing import fonts
from ringtrial.plots.drawing.shapes import Drawing, Lettering, Polygon
from ringtrial.plots.text import printable

# Matplotlib reads its settings from one table for the whole process.
_LOCK = threading.Lock()
_SETTINGS: dict[Any, Any] = {
    **{
        name: matplotlib.rcParamsDefault[name]
        for name in matplotlib.rcParamsDefault
        if name.startswith(("agg.", "figure.", "path.", "pdf.", "savefig.", "svg.", "text."))
    },
    "lines.scale_dashes": False,
    "svg.hashsalt": "ringtrial",
    "text.hinting": "none",
    "text.parse_math": False,
}
_UNDATED: dict[str, dict[str, str | None]] = {
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "png": {"Software": None},
}
_PNG_DPI = 220
_SHARE_BEFORE_ANCHOR = {"start": 0, "middle": 0.5, "end": 1}


def export(drawing: Drawing, format: str, title: str) -> bytes:
    with _LOCK, matplotlib.rc_context(_SETTINGS):
        figure = Figure(figsize=(drawing.width / 72, drawing.height / 72), facecolor=style.PAPER)
        paper = Affine2D().scale(1 / drawing.width, -1 / drawing.height).translate(0, 1)
        transform = paper + figure.transFigure
        pens = [stroke.pen for stroke in drawing.strokes]
        strokes = LineCollection(
            [stroke.points for stroke in drawing.strokes],
            colors=[pen.colour for pen in pens],
            linewidths=[pen.width for pen in pens] or 0,
            linestyles=[(0, pen.dashes) if pen.dashes else "solid" for pen in pens] or "solid",
            transform=transform,
            snap=False,
            zorder=1,
        )
        figure.add_artist(_filled(drawing.bands, transform))
        figure.add_artist(strokes)
        figure.add_artist(_filled(drawing.polygons, transform))
        for lettering in drawing.letterings:
            for run in _text_artists(lettering, transform):
                figure.add_artist(run)
        file = io.BytesIO()
        metadata = {"Title": printable(title), **_UNDATED[format]}
        figure.savefig(file, format=format, dpi=_PNG_DPI, metadata=metadata)
    return file.getvalue()


def _filled(polygons: list[Polygon], transform: Transform) -> PolyCollection:
    return PolyCollection(
        [polygon.points for polygon in polygons],
        facecolors=[polygon.paint.fill or "none" for polygon in polygons],
        edgecolors=[polygon.paint.edge or "none" for polygon in polygons],
        linewidths=style.RULE,
        transform=transform,
        snap=False,
        zorder=1,
    )


def _text_artists(lettering: Lettering, transform: Transform) -> Iterator[matplotlib.text.Text]:
    runs = list(fonts.font_runs(lettering.text, lettering.size))
    along = -sum(run.width for run in runs) * _SHARE_BEFORE_ANCHOR[lettering.anchor]
    cos, sin = math.cos(math.radians(lettering.angle)), math.sin(math.radians(lettering.angle))
    for run in runs:
        yield matplotlib.text.Text(
            lettering.x + along * cos + run.drop * sin,
            lettering.y - along * sin + run.drop * cos,
            run.text,
            color=lettering.colour,
            fontproperties=FontProperties(fname=run.font, size=run.size),
            rotation=lettering.angle,
            rotation_mode="anchor",
            transform=transform,
        )
        along += run.width
