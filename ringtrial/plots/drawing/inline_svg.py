"""A drawing as SVG for use inside a page.

It has no styles, scripts or ids, so it passes a strict content policy and any number can share a
page. Its text is text, in the page's own font.
"""

from collections.abc import Sequence
from html import escape

from ringtrial.plots import style
from ringtrial.plots.drawing.fonts import SCRIPTS
from ringtrial.plots.drawing.shapes import Drawing, Lettering, Point, Polygon, Stroke
from ringtrial.plots.text import printable

_STYLES = {"italic": ' font-style="italic"', "bold": ' font-weight="bold"'}


def inline(drawing: Drawing, title: str, description: str) -> str:
    # The role "img" would hide the marks from a screen reader.
    return "".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" class="plot" width="100%" role="group" '
            f'viewBox="0 0 {drawing.width:.0f} {drawing.height:.0f}" aria-label="{_words(title)}">',
            f"<desc>{_words(description)}</desc>",
            *map(_polygon, drawing.bands),
            '<g fill="none">',
            *map(_stroke, drawing.strokes),
            f'</g><g stroke-width="{style.RULE}">',
            *map(_polygon, drawing.polygons),
            '</g><g aria-hidden="true" pointer-events="none">',
            *map(_lettering, drawing.letterings),
            "</g></svg>",
        ]
    )


def _words(words: str) -> str:
    return escape(printable(words))


def _label(label: str) -> str:
    """Keep the white space of a label that a script will send back."""
    return "".join(f"&#{ord(c)};" if c in "\t\n\r" else _words(c) for c in label)


def _path(points: Sequence[Point]) -> str:
    return "M" + " ".join(f"{x:.2f} {y:.2f}" for x, y in points)


def _stroke(stroke: Stroke) -> str:
    colour, dashes, width = stroke.pen
    dashed = f' stroke-dasharray="{" ".join(map(str, dashes))}"' if dashes else ""
    return f'<path d="{_path(stroke.points)}" stroke="{colour}" stroke-width="{width}"{dashed}/>'


def _polygon(polygon: Polygon) -> str:
    paint, mark, target = polygon.paint, polygon.mark, polygon.target
    colours = f'fill="{paint.fill or "none"}" stroke="{paint.edge or "none"}"'
    if mark is None or target is None:
        return f'<path d="{_path(polygon.points)}Z" {colours}/>'
    # The colours are on the group, where a style sheet's rule for ".mark" overrides them.
    return (
        f'<g class="mark" data-lab="{_label(mark.lab)}" data-level="{_label(mark.level)}" '
        f'role="img" tabindex="-1" {colours}><title>{_words(mark.name)}</title>'
        f'<path d="{_path(polygon.points)}Z"/>'
        f'<path d="{_path(target.corners())}Z" fill="none" stroke="none" pointer-events="fill"/></g>'
    )


def _lettering(lettering: Lettering) -> str:
    x, y, text, anchor, size, colour, angle = lettering
    spans = []
    dropped = 0.0
    for run in text:
        scale, drop = SCRIPTS.get(run.style, (1, 0))
        attributes = _STYLES.get(run.style, "")
        if scale != 1:
            attributes += f' font-size="{size * scale:.1f}"'
        if drop != dropped:
            attributes += f' dy="{size * (drop - dropped):.2f}"'
        dropped = drop
        spans.append(
            f"<tspan{attributes}>{escape(run.text)}</tspan>" if attributes else escape(run.text)
        )
    turned = f' transform="rotate({-angle} {x:.2f} {y:.2f})"' if angle else ""
    return (
        f'<text x="{x:.2f}" y="{y:.2f}" font-size="{size:.1f}" text-anchor="{anchor}" '
        f'fill="{colour}"{turned}>{"".join(spans)}</text>'
    )
