"""Blocks as plain text in a fixed-width font."""

import textwrap
import unicodedata
from collections.abc import Callable
from functools import partial

from ringtrial.documents.content import Block, Figure, Items, Paragraph, Table, Text
from ringtrial.documents.formats import layout
from ringtrial.documents.inline_text import plain

WIDTH = 100
_GAP = 2
_LONGEST_LABEL = 56

Spelling = Callable[[str], str]


def render_text(block: Block, spell: Spelling = str) -> str:
    wrapped = partial(_wrapped, spell=spell)
    match block:
        case Paragraph():
            return "\n".join(map(wrapped, plain(block.text).split("\n")))
        case Items():
            leads = (f"{layout.bullet(block, i)} " for i in range(len(block.items)))
            return "\n".join(map(wrapped, map(plain, block.items), leads))
        case Figure():
            return wrapped(f"{plain(layout.title(block))}. {block.alternative}")
        case Table():
            needs = [width + _GAP for width in _widths(block, _entries(block, spell), spell)]
            return "\n\n".join(
                _table(part, spell) for part in layout.split(block, needs, WIDTH + _GAP)
            )


def _width(text: str) -> int:
    return sum(0 if unicodedata.combining(c) else 1 + layout.is_wide(c) for c in text)


def _wrapped(text: str, lead: str = "", *, spell: Spelling) -> str:
    indent = " " * len(lead)
    text = "\u00a0".join(map(spell, text.split("\u00a0")))  # No line may break there.
    lines = textwrap.fill(text, WIDTH, initial_indent=spell(lead), subsequent_indent=indent)
    return lines.replace("\u00a0", " ")


def _flat(text: Text, spell: Spelling) -> str:
    return spell(layout.shortened(plain(text).replace("\u00a0", " "), _LONGEST_LABEL))


def _entries(table: Table, spell: Spelling) -> list[list[str]]:
    padding = layout.padding(table, lambda text: _width(spell(text)))
    rows = zip((*table.rows, *table.foot), padding, strict=True)
    return [
        [
            " " * int(before) + _flat(cell.text, spell) + spell(cell.signs) + " " * int(after)
            for cell, (before, after) in zip(row, pads, strict=True)
        ]
        for row, pads in rows
    ]


def _widths(table: Table, entries: list[list[str]], spell: Spelling) -> list[int]:
    heads = [_flat(column.head, spell) for column in table.columns]
    widths = [max(map(_width, texts)) for texts in zip(heads, *entries, strict=True)]
    for group, indices in layout.spans(table.columns):
        lack = _width(_flat(group, spell)) - sum(widths[j] + _GAP for j in indices) + _GAP
        for position, j in enumerate(indices):
            widths[j] += (max(lack, 0) + position) // len(indices)
    return widths


def _table(table: Table, spell: Spelling) -> str:
    entries = _entries(table, spell)
    widths = _widths(table, entries, spell)

    def line(texts: list[str]) -> str:
        fills = (" " * (width - _width(text)) for text, width in zip(texts, widths, strict=True))
        cells = zip(table.columns, texts, fills, strict=True)
        return (" " * _GAP).join(f + t if c.numeric else t + f for c, t, f in cells).rstrip()

    groups = ""
    for group, indices in layout.spans(table.columns):
        spare = sum(widths[j] + _GAP for j in indices) - _GAP - _width(_flat(group, spell))
        groups += " " * (spare // 2) + _flat(group, spell) + " " * (spare - spare // 2 + _GAP)
    rule = line(["-" * width for width in widths])
    lines = [_wrapped(plain(layout.title(table)), spell=spell), groups.rstrip()]
    lines += [line([_flat(column.head, spell) for column in table.columns]), rule]
    lines += map(line, entries[: len(table.rows)])
    lines += [rule, *map(line, entries[len(table.rows) :])] if table.foot else []
    lines += (_wrapped(plain(note), spell=spell) for note in table.notes)
    return "\n".join(filter(None, lines))
