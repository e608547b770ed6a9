"""What differs between two versions of a report, section by section."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from html import escape
from itertools import groupby
from typing import NamedTuple

from reports.display.pagination import heading
from ringtrial.documents.content import (
    Document,
    Figure,
    Items,
    Paragraph,
    Row,
    Section,
    Table,
    Text,
    TextStyle,
)
from ringtrial.documents.formats.html import inline
from ringtrial.documents.inline_text import joined, plain

MOST_ROWS = 30


class _Word(NamedTuple):
    compared: str
    markup: str


@dataclass(frozen=True)
class TableChange:
    """`heads` and the cells of `rows` are markup."""

    title: str
    heads: list[str]
    rows: list[list[str]]
    more: int


@dataclass
class SectionChange:
    key: str
    heading: str
    paragraphs: list[str] = field(default_factory=list)  # markup
    tables: list[TableChange] = field(default_factory=list)
    figures: list[str] = field(default_factory=list)


def differences(old: Document, new: Document, redrawn: Sequence[str] = ()) -> list[SectionChange]:
    """Compare two documents. `redrawn` are the keys of figures whose pictures differ."""
    before = {section.key: section for _, section in old.walk()}
    after = {section.key: section for _, section in new.walk()}
    changes = [SectionChange("", "Title page", list(_texts(_cover(old), _cover(new))))]
    if old.logo != new.logo:
        changes[0].figures.append("The logo has changed.")
    for key, section in (after | {k: s for k, s in before.items() if k not in after}).items():
        empty = replace(section, blocks=())
        changes.append(_section(before.get(key, empty), after.get(key, empty), redrawn))
    return [change for change in changes if change.paragraphs or change.tables or change.figures]


def _cover(document: Document) -> list[list[_Word]]:
    always_new = (document.version, document.date and document.date.isoformat())
    details = [f"{name}: {value}" for name, value in document.details if value not in always_new]
    return [_tokens(joined([line])) for line in (document.title, document.organisation, *details)]


def _section(old: Section, new: Section, redrawn: Sequence[str]) -> SectionChange:
    change = SectionChange(new.key, heading(new), list(_texts(_lines(old), _lines(new))))
    was, now = ({b.key: b for b in s.blocks if isinstance(b, Table | Figure)} for s in (old, new))
    for key, block in (was | now).items():
        if isinstance(block, Table):
            sides = (side.get(key) for side in (was, now))
            one, other = (
                t if isinstance(t, Table) else replace(block, rows=(), foot=()) for t in sides
            )
            change.tables += _table(one, other)
        elif key not in was:
            change.figures.append(f"The figure “{plain(block.caption)}” is new.")
        elif key not in now:
            change.figures.append(f"The figure “{plain(block.caption)}” is gone.")
        elif key in redrawn:
            change.figures.append(f"The figure “{plain(block.caption)}” has changed.")
    return change


def _lines(section: Section) -> list[list[_Word]]:
    texts: list[Text] = []
    for block in section.blocks:
        match block:
            case Paragraph():
                texts.append(block.text)
            case Items():
                texts += block.items
            case Table():
                texts += block.notes
    return [_tokens(text) for text in texts]


def _tokens(text: Text) -> list[_Word]:
    """Return each word. Neither a renumbered table nor where a run of text ends is a difference."""
    tokens = []
    for _, alike in groupby(text, key=lambda run: replace(run, text="")):
        first, *rest = alike
        run = replace(first, text=first.text + "".join(each.text for each in rest))
        if run.style == TextStyle.REFERENCE:
            tokens.append(_Word(run.target, escape(run.text)))
            continue
        for word in re.findall(r"\S+\s*|\s+", run.text):
            markup = inline((replace(run, text=word),))
            tokens.append(_Word(markup, markup))
    return tokens


def _markup(words: Sequence[_Word]) -> str:
    return "".join(word.markup for word in words)


def _marked(tag: str, markup: str) -> str:
    return markup and f"<{tag}>{markup}</{tag}>"


def _texts(old: list[list[_Word]], new: list[list[_Word]]) -> Iterator[str]:
    was, now = ([tuple(word.compared for word in line) for line in side] for side in (old, new))
    for kind, i, j, k, m in SequenceMatcher(None, was, now, autojunk=False).get_opcodes():
        if kind != "equal":
            pairs = min(j - i, m - k)
            yield from map(_words, old[i : i + pairs], new[k : k + pairs])
            yield from (_marked("del", _markup(line)) for line in old[i + pairs : j])
            yield from (_marked("ins", _markup(line)) for line in new[k + pairs : m])


def _words(old: list[_Word], new: list[_Word]) -> str:
    was, now = ([word.compared.rstrip() for word in side] for side in (old, new))
    return "".join(
        _markup(new[k:m])
        if kind == "equal"
        else _marked("del", _markup(old[i:j])) + _marked("ins", _markup(new[k:m]))
        for kind, i, j, k, m in SequenceMatcher(None, was, now).get_opcodes()
    )


def _heads(table: Table) -> list[str]:
    return [inline(joined([column.group, column.head], ": ")) for column in table.columns]


def _cells(row: Row) -> list[str]:
    return [inline(cell.text) + escape(cell.signs) for cell in row]


def _keyed(table: Table) -> Mapping[tuple[object, ...], dict[str, str]]:
    """Return each row's cells by their head. Rows with the same stubs are told apart by order."""
    rows: dict[tuple[object, ...], dict[str, str]] = {}
    seen: dict[tuple[str, ...], int] = {}
    heads = _unique(_heads(table))
    for cells in map(_cells, (*table.rows, *table.foot)):
        stubs = tuple(cells[: table.stubs])
        seen[stubs] = seen.get(stubs, 0) + 1
        rows[stubs, seen[stubs]] = dict(zip(heads, cells, strict=True))
    return rows


def _unique(heads: list[str]) -> list[str]:
    return [head + " " * heads[:i].count(head) for i, head in enumerate(heads)]


def _table(old: Table, new: Table) -> list[TableChange]:
    heads = list(dict.fromkeys([*_unique(_heads(new)), *_unique(_heads(old))]))
    was, now = _keyed(old), _keyed(new)
    rows = [
        [_cell(was.get(key, {}).get(head, ""), now.get(key, {}).get(head, "")) for head in heads]
        for key in {**now, **was}
        if was.get(key) != now.get(key)
    ]
    title = inline(new.caption)
    return [TableChange(title, heads, rows[:MOST_ROWS], len(rows[MOST_ROWS:]))] if rows else []


def _cell(old: str, new: str) -> str:
    return new if old == new else f"{_marked('del', old)} {_marked('ins', new)}".strip()
