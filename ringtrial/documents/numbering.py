"""Numbers for sections, tables and figures, as a standard has them."""

from collections import Counter
from dataclasses import fields, is_dataclass, replace
from string import ascii_uppercase
from typing import Any

from ringtrial.documents.content import (
    Block,
    Cell,
    Document,
    Figure,
    Section,
    SectionPart,
    Table,
    TextRun,
)


def annex_letters(document: Document) -> dict[str, str]:
    """Return each annex's letter, by its key."""
    annexes = (section for section in document.sections if section.part == SectionPart.ANNEX)
    return {annex.key: ascii_uppercase[i] for i, annex in enumerate(annexes)}


def numbered(document: Document) -> Document:
    """Label everything, and write the labels into the references. Keys must be unique."""
    labels: dict[str, str] = {}
    letters = annex_letters(document)
    counts: Counter[tuple[str, str]] = Counter()

    def remember(key: str, label: str) -> str:
        if key in labels:
            raise ValueError(f"Two parts of the document have the key {key!r}.")
        labels[key] = label
        return label

    def block(item: Block, prefix: str) -> Block:
        if not isinstance(item, Table | Figure):
            return item
        if not item.caption:
            remember(item.key, "")
            return item
        word = type(item).__name__
        counts[word, prefix] += 1
        return replace(item, label=remember(item.key, f"{word} {prefix}{counts[word, prefix]}"))

    def section(item: Section, number: str, label: str, prefix: str) -> Section:
        remember(item.key, f"Clause {label}" if label.isdigit() else label)
        blocks = tuple(block(each, prefix) for each in item.blocks)
        numbers = [number and f"{number}.{i + 1}" for i in range(len(item.sections))]
        children = (section(c, n, n, prefix) for c, n in zip(item.sections, numbers, strict=True))
        return replace(item, label=label, blocks=blocks, sections=tuple(children))

    def top(item: Section) -> Section:
        if letter := letters.get(item.key):
            return section(item, letter, f"Annex {letter}", f"{letter}.")
        counts[item.part, ""] += 1
        number = str(counts[item.part, ""]) if item.part == SectionPart.CLAUSE else ""
        return section(item, number, number, "")

    sections = tuple(map(top, document.sections))
    return replace(document, sections=_resolved(sections, labels))


def _resolved(item: Any, labels: dict[str, str]) -> Any:
    if isinstance(item, Cell) and not any(run.target for run in item.text):
        return item  # as are nearly all of a large report's parts
    if isinstance(item, TextRun):
        return replace(item, text=labels[item.target]) if item.target else item
    if isinstance(item, tuple):
        return tuple(_resolved(each, labels) for each in item)
    if is_dataclass(item) and not isinstance(item, type):
        return type(item)(*(_resolved(getattr(item, f.name), labels) for f in fields(item)))
    return item
