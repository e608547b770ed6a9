"""Two versions of a text, with the words in which they differ marked."""

import re
from dataclasses import dataclass
from difflib import SequenceMatcher

LONGEST_COMPARED = 20_000  # characters of the lines that differ; the time grows with their square
CONTEXT, SHORTEST_FOLD = 1, 4  # lines


@dataclass(frozen=True)
class DiffSegment:
    text: str
    differs: bool = False
    folded: bool = False  # many lines that are the same in both


def compare(one: str, other: str) -> tuple[list[DiffSegment], list[DiffSegment]]:
    """Split each text into segments, marking those that differ from the other text."""
    a, b = one.splitlines(keepends=True), other.splitlines(keepends=True)
    if len(a) + len(b) > LONGEST_COMPARED:
        return [DiffSegment(one)], [DiffSegment(other)]
    left: list[DiffSegment] = []
    right: list[DiffSegment] = []
    for kind, i, j, k, m in SequenceMatcher(None, a, b).get_opcodes():
        if kind == "equal":
            ours = theirs = _folded(a[i:j])
        else:
            ours, theirs = _by_word("".join(a[i:j]), "".join(b[k:m]))
        left += ours
        right += theirs
    return [each for each in left if each.text], [each for each in right if each.text]


def _folded(lines: list[str]) -> list[DiffSegment]:
    if len(lines) < SHORTEST_FOLD + 2 * CONTEXT:
        return [DiffSegment("".join(lines))]
    return [
        DiffSegment("".join(lines[:CONTEXT])),
        DiffSegment("".join(lines[CONTEXT:-CONTEXT]), folded=True),
        DiffSegment("".join(lines[-CONTEXT:])),
    ]


def _by_word(one: str, other: str) -> tuple[list[DiffSegment], list[DiffSegment]]:
    if len(one) + len(other) > LONGEST_COMPARED:
        return [DiffSegment(one, differs=True)], [DiffSegment(other, differs=True)]
    a, b = (re.findall(r"\s*\S+|\s+", text) for text in (one, other))
    steps = SequenceMatcher(None, a, b).get_opcodes()
    return (
        [each for kind, i, j, _, _ in steps for each in _marked("".join(a[i:j]), kind)],
        [each for kind, _, _, k, m in steps for each in _marked("".join(b[k:m]), kind)],
    )


def _marked(text: str, kind: str) -> list[DiffSegment]:
    words = text.lstrip()
    return [DiffSegment(text.removesuffix(words)), DiffSegment(words, differs=kind != "equal")]
