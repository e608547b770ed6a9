"""The columns that hold results, and the labels that their headings give them."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

from ringtrial.reading.designs import Shape
from ringtrial.reading.header import Header
from ringtrial.reading.outcome import Role
from ringtrial.reading.values import is_result
from ringtrial.reading.vocabulary import (
    Word,
    is_aside,
    is_corner,
    is_place,
    is_plural,
    is_summary,
    take_heading_apart,
    word_of,
)

_FIXED = {
    Word.LAB: Role.LAB,
    Word.LEVEL: Role.LEVEL,
    Word.MATERIAL: Role.LEVEL,
    Word.MEASURAND: Role.MEASURAND,
}


class UnclearError(Exception):
    """The headings do not say what the columns hold."""


@dataclass
class ValueColumn:
    index: int
    headed: bool  # or else it continues the merged heading on its left
    unit: str = ""
    says_result: bool = False
    named: list[tuple[Word, str]] = field(default_factory=list)  # Level 1
    bare: dict[int, str] = field(default_factory=dict)  # 1, a or Pb, by header row
    labels: dict[Role, str] = field(default_factory=dict)  # what the two above come to


def value_columns(header: Header, free: list[int], chosen: list[int]) -> list[ValueColumn]:
    """Pick the columns of results from the `free` ones, unless the user has `chosen` them."""
    stacks = _spread(header, sorted({*free, *chosen}))
    if chosen:
        return [_parse(header, index, stacks[index]) for index in chosen]
    columns = [
        _parse(header, index, stack)
        for index, stack in stacks.items()
        if any(stack) and not any(cell and (is_summary(cell) or is_aside(cell)) for cell in stack)
    ]
    headed = [column for column in columns if column.headed]
    plain = [c for c in headed if c.says_result and not c.named and not c.bare]
    told = [c for c in headed if c.named or (c.says_result and any(map(is_place, c.bare.values())))]
    if len({header.heading(c.index).casefold() for c in plain}) > 1:
        raise UnclearError("More than one column could hold the results.")
    if plain and any(c.says_result and c not in plain for c in told):
        raise UnclearError("One column of results is numbered and another is not.")
    picked = (
        plain
        or told
        or [c for c in headed if c.says_result]
        or [c for c in headed if _could_hold_results(header, c, free)]
    )
    return _with_merged(header, picked, {c.index: c for c in columns if not c.headed})


def _spread(header: Header, free: list[int]) -> dict[int, list[str]]:
    """Give each column its headings, carrying merged ones to the right."""
    stacks: dict[int, list[str]] = {}
    for index in free:
        left = stacks.get(index - 1)
        stack = []
        for tier, cell in enumerate(header.stack(index)):
            if left and cell and cell != left[tier]:
                left = None  # a new group starts, so what is below it starts afresh
            stack.append(cell or (left[tier] if left else ""))
        stacks[index] = stack
    return stacks


def _parse(header: Header, index: int, stack: list[str]) -> ValueColumn:
    column = ValueColumn(index, headed=any(header.stack(index)))
    announced = None
    for tier, (cell, (number, row)) in enumerate(zip(stack, header.tiers.items(), strict=True)):
        margin = next(filter(None, row[:index]), "")
        if is_corner(margin):
            announced = Word.LEVEL
        elif number != header.number and margin == row[0] and word_of(margin) is not Word.LAB:
            announced = word_of(margin) or announced  # the row is labelled at its start
        if not cell:
            continue
        rest, parts, unit = take_heading_apart(cell)
        column.unit = unit or column.unit
        if rest and announced not in (None, Word.VALUE, Word.UNIT):
            parts = ((announced, rest), *parts)
        elif rest:
            column.bare[2 * tier] = rest
        announced = None if rest or parts else announced
        for word, label in parts:
            column.says_result |= word in (Word.VALUE, Word.REPLICATE)
            if not label:
                announced = word
            elif word is Word.VALUE:
                column.bare[2 * tier + 1] = label
            else:
                column.named.append((word, label))
    return column


def _could_hold_results(header: Header, column: ValueColumn, free: list[int]) -> bool:
    cells = [row[column.index] for row in header.body if row[column.index]]
    after_labels = column.index >= len(free) or free[column.index] != column.index
    unknown = not any(map(word_of, header.stack(column.index)))
    return after_labels and unknown and (not cells or any(map(is_result, cells)))


def _with_merged(
    header: Header, picked: list[ValueColumn], unheaded: dict[int, ValueColumn]
) -> list[ValueColumn]:
    """Add the columns under merged headings, but not a stray one after the last."""
    groups = []
    for column in picked:
        group = [column]
        while (following := unheaded.get(group[-1].index + 1)) and any(
            is_result(row[following.index]) for row in header.body
        ):
            group.append(following)
        groups.append(group)
    if len(groups) > 1:
        del groups[-1][max(map(len, groups[:-1])) :]
    elif groups and not (picked[0].named or is_plural(header.heading(picked[0].index))):
        del groups[0][1:]
    return [column for group in groups for column in group]


def label_columns(
    columns: list[ValueColumn], taken: set[Role], shape: Shape, *, stacked: bool
) -> list[tuple[Role, list[str]]]:
    """Settle each column's labels, and return the headings whose role had to be guessed.

    `taken` are the roles that have a column. `stacked` says that a laboratory has several rows.
    """
    for column in columns:
        words = {word for word, _ in column.named}
        for word, label in column.named:
            role = _role(word, shape, taken | {_FIXED[w] for w in words & _FIXED.keys()})
            if role in taken or role in column.labels:
                raise UnclearError(f"The {role.noun} is given twice for the same results.")
            column.labels[role] = label
    taken = taken | {role for column in columns for role in column.labels}
    tiers = sorted({tier for column in columns for tier in column.bare})
    tiers = [tier for tier in tiers if len({column.bare.get(tier) for column in columns}) > 1]
    guessed = []
    for position, tier in enumerate(tiers):
        role, sure = _bare_role(columns, tiers[position:], taken, shape, stacked)
        taken = taken | {role}
        for column in columns:
            if tier in column.bare:
                column.labels[role] = column.bare[tier]
        if not sure:
            guessed.append((role, _labels(columns, tier)))
    _split_compounds(columns, taken, shape)
    _number_alike(columns, taken, shape)
    return guessed


def _role(word: Word, shape: Shape, taken: set[Role]) -> Role:
    if word in _FIXED:
        return _FIXED[word]
    if word in shape.sample and Role.SAMPLE not in taken:
        return Role.SAMPLE
    if word is Word.SAMPLE and Role.LEVEL not in taken:
        return Role.LEVEL
    if word in shape.replicate:
        return Role.REPLICATE
    if shape.ordered:
        raise UnclearError(f"A {word.name.lower()} does not say which result is which.")
    raise UnclearError(f"The headings name a {word.name.lower()}, which this design does not have.")


def _labels(columns: list[ValueColumn], tier: int) -> list[str]:
    return list(dict.fromkeys(column.bare[tier] for column in columns if tier in column.bare))


def _counts_up(labels: list[str]) -> bool:
    folded = [label.lower() for label in labels]
    if all(re.fullmatch("[a-z]", label) for label in folded):
        return "a" in folded and all(ord(b) - ord(a) == 1 for a, b in pairwise(sorted(folded)))
    romans = ["i", "ii", "iii", "iv", "v", "vi"]
    return set(folded) in ({str(n + 1) for n in range(len(folded))}, set(romans[: len(folded)]))


def _bare_role(
    columns: list[ValueColumn], tiers: list[int], taken: set[Role], shape: Shape, stacked: bool
) -> tuple[Role, bool]:
    """Decide what the first of the remaining rows of bare labels names, and whether surely so."""
    labels = _labels(columns, tiers[0])
    if shape.coded and Role.CODE in taken:
        taken = taken | {Role.SAMPLE}
    places = [role for role in shape.places if role not in taken]
    counts = _counts_up(labels) or (tiers[0] % 2 == 1 and all(map(is_place, labels)))
    compound = len(places) == 2 and all(re.fullmatch(r"[A-Za-z\d]\W?\d", x) for x in labels)
    if places and len(tiers) <= len(places) and (counts or compound):
        lettered = labels[0].isalpha() and (shape.ordered or not shape.replicate)
        inside = all(column.says_result or Role.SAMPLE in column.labels for column in columns)
        if Role.LEVEL in taken or lettered or inside:
            return places[0], True
        distinct = len({(*c.bare.values(), *c.labels.values()) for c in columns}) == len(columns)
        if distinct and not stacked and len(tiers) == len(places):
            return places[0], False
    two_kinds = len(tiers) > len(places) + 1 or (
        len(tiers) > 1 and not _counts_up(_labels(columns, tiers[1]))
    )
    units_differ = len({column.unit for column in columns} - {""}) > 1 and not counts
    if Role.LEVEL not in taken and (Role.MEASURAND in taken or not (two_kinds or units_differ)):
        return Role.LEVEL, False
    if Role.MEASURAND not in taken and not counts:
        return Role.MEASURAND, False
    raise UnclearError("Several columns could hold the results.")


def _split_compounds(columns: list[ValueColumn], taken: set[Role], shape: Shape) -> None:
    """Read “1a” as level 1, sample a, and “a1” as sample a, replicate 1, where that is lacking."""
    needed = Role.REPLICATE if shape.ordered else shape.places[0] if shape.sample else None
    for outer, inner, pattern in (
        (Role.LEVEL, needed, r"(.*\d|.+(?=[ _.(-]))[ _.(-]*([A-Fa-f])\)?"),
        (Role.SAMPLE, Role.REPLICATE, r"([A-Za-z](?=\W?\d)|\d(?=\W))\W?(\d)"),
    ):
        found = [re.fullmatch(pattern, column.labels.get(outer, "")) for column in columns]
        if inner in shape.places and inner not in taken and all(found):
            for column, match in zip(columns, filter(None, found), strict=True):
                column.labels |= {outer: match[1].strip(), inner: match[2]}


def _number_alike(columns: list[ValueColumn], taken: set[Role], shape: Shape) -> None:
    """Number the columns whose headings are alike, in their order."""
    keys = [tuple(column.labels.items()) for column in columns]
    if len(set(keys)) < len(keys):
        role = shape.places[-1]
        if role in taken or any(role in column.labels for column in columns):
            raise UnclearError("Two columns of results have the same heading.")
        seen: Counter[object] = Counter()
        for column, key in zip(columns, keys, strict=True):
            seen[key] += 1
            place = seen[key]
            column.labels[role] = str(place) if shape.replicate else chr(ord("a") + place - 1)
    if len({frozenset(column.labels) for column in columns}) > 1:
        raise UnclearError("The columns of results are not all headed in the same way.")
    for column in columns:  # a heading's letter case means nothing
        if not shape.replicate and Role.SAMPLE in column.labels:
            column.labels[Role.SAMPLE] = column.labels[Role.SAMPLE].lower()
        if shape.ordered and Role.REPLICATE in column.labels:
            column.labels[Role.REPLICATE] = column.labels[Role.REPLICATE].upper()
