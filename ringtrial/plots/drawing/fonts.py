"""The fonts that come with Ringtrial, so that a plot is the same on every machine."""

import threading
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import matplotlib
from matplotlib.ft2font import FT2Font, LoadFlags
from noto_cjk_sans_jp_regular import FONT_PATH

from ringtrial.plots.text import LabelRun, Text, printable

_FOLDER = Path(matplotlib.get_data_path(), "fonts", "ttf")
_REGULAR = _FOLDER / "DejaVuSans.ttf"
_STYLED = {"bold": _FOLDER / "DejaVuSans-Bold.ttf", "italic": _FOLDER / "DejaVuSans-Oblique.ttf"}
_FALLBACK = Path(str(FONT_PATH))
_LOCK = threading.Lock()  # a FreeType face holds one glyph at a time

# The size and the drop of the baseline, as fractions of the line's size.
SCRIPTS = {"subscript": (0.78, 0.22), "superscript": (0.78, -0.38)}


class FontRun(NamedTuple):
    """Letters of one font and size."""

    text: str
    font: Path
    size: float
    drop: float
    width: float


def font_runs(line: Text, size: float) -> Iterator[FontRun]:
    for run in line:
        scale, drop = SCRIPTS.get(run.style, (1, 0))
        glyphs = [_glyph(letter, run.style) for letter in run.text]
        for font, same in groupby(glyphs, key=lambda glyph: glyph[0]):
            _, letters, advances = zip(*same, strict=True)
            yield FontRun(
                "".join(letters), font, size * scale, size * drop, size * scale * sum(advances)
            )


def width(line: Text, size: float) -> float:
    return sum(run.width for run in font_runs(line, size))


def shortened(label: str, size: float, room: float, *, bold: bool = False) -> Text:
    """Return a user's label, with its middle left out if it is wider than `room`.

    The end stays because that is where "Sample 1" and "Sample 2" differ.
    """
    whole = label = printable(label)
    kept = min(len(whole), 200)
    while True:
        line = (LabelRun(label, "bold" if bold else "plain"),)
        if kept <= 2 or width(line, size) <= room:
            return line
        kept -= 1
        label = f"{whole[: kept - kept // 2]}…{whole[len(whole) - kept // 2 :]}"


def fitted(line: Text, size: float, room: float) -> Text:
    """Shorten the longest runs of a line until it is no wider than `room`."""
    longest = room
    while width(line, size) > room and longest > size:
        line = tuple(run._replace(text=shortened(run.text, size, longest)[0].text) for run in line)
        longest *= 0.9
    return line


@lru_cache(maxsize=8192)
def _glyph(letter: str, style: str) -> tuple[Path, str, float]:
    """Return the font that has `letter`, what to draw, and its advance in ems."""
    with _LOCK:
        for path in (_STYLED.get(style, _REGULAR), _REGULAR, _FALLBACK):
            face = _face(path)
            if face.get_char_index(ord(letter)):
                glyph = face.load_char(ord(letter), LoadFlags.NO_HINTING)
                return path, letter, glyph.linearHoriAdvance / 65536 / 100
    return _glyph("\N{REPLACEMENT CHARACTER}", "plain")


@cache
def _face(path: Path) -> FT2Font:
    face = FT2Font(str(path))
    face.set_size(100, 72)
    return face
