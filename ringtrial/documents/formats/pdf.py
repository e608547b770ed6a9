"""PDF/A through typst. Content reaches the template as JSON, so nothing in it is ever code."""

import base64
import datetime
import io
import json
import pickle
import re
import subprocess
import sys
import unicodedata
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import typst
from fontTools.ttLib import TTFont  # type: ignore[import-untyped]
from noto_cjk_sans_jp_regular import FONT_PATH
from PIL import Image

from ringtrial.documents.content import Block, Document, Figure, Items, Paragraph, Table, Text
from ringtrial.documents.formats import layout
from ringtrial.documents.formats.pictures import Draw, logo_png
from ringtrial.documents.inline_text import printable

_TEMPLATE = Path(__file__).with_name("document.typ")
# The main face has all of these, so most documents need no look at the fallback fonts.
_UNUSUAL = re.compile("[^\n -~\u00a0-\u017fα-ω–—‘’“”†…−√≤≥⁻⁰⁴-⁹]")
_REFUSED = re.compile(r'the text [`"]+(.+?)["`]+ could not be displayed', re.DOTALL)
# typst takes 30 kB for each cell. A document with more is bulky: ten rows of a long table share cells.
MOST_CELLS = 20_000


def render_pdf(document: Document, draw: Draw | None = None, *, draft: bool = False) -> bytes:
    """Return PDF/A-2b. The same document gives the same bytes.

    A character that no bundled font has is printed as its code point, such as [U+0915]. Without
    `draw`, a figure is replaced by its text alternative.
    """
    files = {"main.typ": _TEMPLATE.read_bytes()}
    if document.logo:
        files["logo.svg"] = _as_svg(logo_png(document.logo))
    date = document.date or datetime.datetime.now(datetime.UTC).date()
    tables = (block for block in document.blocks() if isinstance(block, Table))
    bulky = sum(len(table.rows) * len(table.columns) for table in tables) > MOST_CELLS
    data = {
        "title": printable(document.title),
        "kind": printable(document.kind),
        "organisation": printable(document.organisation),
        "running": [
            layout.shortened(printable(s)) for s in (document.title, document.organisation)
        ],
        "colours": [layout.ACCENT, layout.HEAD_FILL],
        "edition": printable(document.edition),
        "details": [list(map(printable, pair)) for pair in document.details],
        "date": [date.year, date.month, date.day],
        "logo": bool(document.logo),
        "cover": document.cover,
        "draft": draft,
        "sections": [
            {
                "key": section.key,
                "label": section.label,
                "title": _text(section.title),
                "depth": depth,
                "part": section.part,
                "blocks": [
                    part | {"leads": leads}
                    for block, leads in layout.leads(section)
                    for part in _block(block, draw, files, bulky=bulky)
                ],
            }
            for depth, section in document.walk()
        ],
    }
    source = json.dumps(data, ensure_ascii=False)
    source = _UNUSUAL.sub(lambda m: m[0] if _has_glyph(m[0]) else _code_points(m[0]), source)
    return _typeset_apart(files, source) if bulky else _typeset(files, source)


def _typeset_apart(files: dict[str, bytes], source: str) -> bytes:
    """Use a process of its own, since typst keeps its gigabytes, and aborts if it cannot get them."""
    given = pickle.dumps((files, source))
    done = subprocess.run([sys.executable, "-P", "-m", __name__], input=given, capture_output=True)
    if done.returncode:
        said = done.stderr.decode(errors="replace")[-500:]
        raise RuntimeError(f"The PDF could not be made, perhaps for want of memory. {said}")
    return done.stdout


def _typeset(files: dict[str, bytes], source: str) -> bytes:
    while True:
        try:
            pdf: bytes = typst.compile(  # type: ignore[call-overload]
                files,
                font_paths=_fonts(),
                sys_inputs={"document": source},
                pdf_standards="a-2b",
            )
        except typst.TypstError as error:
            # Characters that each have a glyph may still form a cluster that no one font can set.
            refused = set("".join(_REFUSED.findall(error.diagnostic)))
            suspects = set(_UNUSUAL.findall(source))
            if not suspects:
                raise
            source = source.translate(
                {ord(c): _code_points(c) for c in suspects & refused or suspects}
            )
        else:
            return pdf


def _as_svg(png: bytes) -> bytes:
    """Wrap a picture in text, which is all that typst accepts from memory."""
    size = 'width="{}" height="{}"'.format(*Image.open(io.BytesIO(png)).size)
    image = f'<image {size} href="data:image/png;base64,{base64.b64encode(png).decode()}"/>'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{image}</svg>'.encode()


def _code_points(character: str) -> str:
    return f"[U+{ord(character):04X}]"


def _font_files() -> list[Path]:
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    folder = Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf"
    return [folder / "DejaVuSans.ttf", Path(str(FONT_PATH))]


@cache
def _fonts() -> typst.Fonts:
    folders: list[Any] = [str(path.parent) for path in _font_files()]
    return typst.Fonts(include_system_fonts=False, font_paths=folders)


@cache
def _repertoire() -> frozenset[int]:
    points: set[int] = set()
    for path in _font_files():
        with TTFont(path, lazy=True) as font:
            points.update(font.getBestCmap())
    return frozenset(points)


def _has_glyph(character: str) -> bool:
    return ord(character) in _repertoire() and unicodedata.category(character) != "Co"


def _text(text: Text) -> list[list[str]]:
    return [[run.text, run.style, run.target] for run in text]


def _block(
    block: Block, draw: Draw | None, files: dict[str, bytes], *, bulky: bool
) -> list[dict[str, Any]]:
    match block:
        case Paragraph():
            return [{"kind": "paragraph", "text": _text(block.text)}]
        case Items():
            items = list(map(_text, block.items))
            return [{"kind": "items", "items": items, "lettered": block.lettered}]
        case Table():
            return [_table(part, bulky=bulky) for part in layout.split(block)]
        case Figure():
            name = f"figure-{len(files)}.svg" if draw else None
            if draw and name:
                files[name] = draw(block, "svg")
            caption, alt = _text(layout.title(block)), printable(block.alternative)
            return [
                {"kind": "figure", "key": block.key, "title": caption, "file": name, "alt": alt}
            ]


def _table(table: Table, *, bulky: bool) -> dict[str, Any]:
    short = layout.is_short(table)
    rows = zip((*table.rows, *table.foot), layout.padding(table), strict=True)
    return {
        "kind": "table",
        "key": table.key,
        "title": _text(layout.title(table)),
        "widths": layout.widths(table),
        "numeric": [column.numeric for column in table.columns],
        "heads": [_text(column.head) for column in table.columns],
        "spans": [[_text(group), indices] for group, indices in layout.spans(table.columns)],
        "rows": [
            [
                [_text(c.text), c.signs, layout.fill(c), *pad]
                for c, pad in zip(row, pads, strict=True)
            ]
            for row, pads in rows
        ],
        "foot": len(table.foot),
        "notes": list(map(_text, table.notes)),
        "short": short,
        "banded": bulky and not short and layout.is_terse(table),
    }


if __name__ == "__main__":
    sys.stdout.buffer.write(_typeset(*pickle.load(sys.stdin.buffer)))
