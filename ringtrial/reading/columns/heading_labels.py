"""Deriving levels, measurands and replicates from the headings of the result columns."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable
from itertools import pairwise, permutations

from ringtrial.engine.messages import MessageTemplate
from ringtrial.reading.choices import parse_role
from ringtrial.reading.columns.comparisons import (
    GroupEffect,
    is_linear,
    relative_spread,
    score_likeness,
)
from ringtrial.reading.columns.contents import counts_up, split_counter
from ringtrial.reading.columns.derived import paired
from ringtrial.reading.columns.layout import ColumnLayout, UnclearError, ValueColumn
from ringtrial.reading.columns.replicate_groups import agree, effect_of_columns, numbered
from ringtrial.reading.formats.cells import column_letter
from ringtrial.reading.headings.vocabulary import Word, is_blank, is_element, is_place, is_quantity
from ringtrial.reading.outcome import ColumnRole
from ringtrial.reading.typography import listing, quote

_FIXED = {
    Word.LAB: ColumnRole.LAB,
    Word.LEVEL: ColumnRole.LEVEL,
    Word.MATERIAL: ColumnRole.LEVEL,
    Word.MEASURAND: ColumnRole.MEASURAND,
}
# a1, 1.2 or D1R2
_SAMPLE_AND_REPLICATE = (
    r"([A-Za-z](?=\W?\d$)|\d(?=\W)|[A-Za-z]+\d(?=_?[A-Za-z]))(?:\W|_?[A-Za-z]+)?(\d)"
)

_ENDINGS = MessageTemplate(
    "reading.numbered_headings",
    "The endings of the headings {headings} were taken for replicates, since those results agree. "
    "If each is another level, {remedy}.",
)
_GUESSED = MessageTemplate("reading.guessed_role", "The headings {headings} were taken for {role}.")
_GUESSED_OF_TWO = MessageTemplate(
    "reading.guessed_role_of_two",
    "The headings {headings} were taken for {role}. If they are {other}, {remedy}.",
)


def label_columns(layout: ColumnLayout) -> None:
    """Set the labels of each result column, and warn where their role is a guess."""
    columns, shape = layout.values, layout.request.shape
    stated = layout.request.choices.columns_are
    taken = {*layout.labels, *layout.request.given}
    _name_measurands(layout)
    if stated:
        _apply_stated_role(layout, parse_role(stated)[0])
    for column in columns:
        words = {word for word, _ in column.named}
        for word, label in column.named:
            role = _role(layout, word, taken | {_FIXED[w] for w in words & _FIXED.keys()})
            if role in column.labels:
                noun = layout.request.interface.noun(role)
                raise _unclear(layout, f"The {noun} is given twice for the same results.")
            column.labels[role] = label
    _split_replicates(layout)
    tiers = sorted({tier for column in columns for tier in column.bare})
    for tier in tiers:
        _apply_known_labels(layout, tier)
    tiers = [tier for tier in tiers if len({column.bare.get(tier) for column in columns}) > 1]
    if len({tuple(column.labels.items()) for column in columns}) == len(columns):
        tiers = [
            tier for tier in tiers if tier % 2 == 0 or len(_labels(columns, tier)) < len(columns)
        ]
    for position, tier in enumerate(tiers):
        labels = _labels(columns, tier)
        role, sure = _guess_role(layout, tiers[position:])
        for column in columns:
            if tier in column.bare:
                column.labels[role] = column.bare[tier]
        if not sure:
            _warn_of_guess(layout, role, labels)
    _split_compounds(layout)
    _number_duplicates(layout)
    for role in layout.across & layout.labels.keys():
        if (index := layout.labels[role]) not in layout.chosen:
            raise _unclear(layout, f"The {role.noun} is given twice for the same results.", [index])
        layout.joined[layout.labels.pop(role)] = role
    for column in columns:  # a heading's letter case means nothing
        if not shape.replicate and column.labels.get(ColumnRole.SAMPLE) in ("A", "B"):
            column.labels[ColumnRole.SAMPLE] = column.labels[ColumnRole.SAMPLE].lower()
        if shape.ordered and ColumnRole.REPLICATE in column.labels:
            column.labels[ColumnRole.REPLICATE] = column.labels[ColumnRole.REPLICATE].upper()


def _unclear(layout: ColumnLayout, reason: str, more: list[int] | None = None) -> UnclearError:
    request = layout.request
    indices = sorted([*(column.index for column in layout.values), *(more or ())])
    first = layout.values[0].index
    if request.shape.ordered:
        remedy = (
            f"The {request.design} design needs {request.shape.needs}. If the columns stand in "
            f"that order, {layout.heading_remedy(ColumnRole.REPLICATE)}."
        )
    elif more:
        remedy = (
            f"To use both, {layout.remedy(dict.fromkeys(more, _role_of(layout, more[0])))}. To use "
            f"the headings alone, {layout.remedy(dict.fromkeys(more, ColumnRole.IGNORED))}."
        )
    else:
        roles = (*request.shape.places[:-1], ColumnRole.LEVEL, ColumnRole.MEASURAND)
        taken = {*layout.labels, *request.given}
        free = next((role for role in roles if role not in taken), ColumnRole.REPLICATE)
        remedy = (
            f"Check the design. If each is another {free.noun}, {layout.heading_remedy(free)}. To read "
            f"{layout.name_columns([first])} alone, {layout.remedy({first: ColumnRole.VALUE})}."
        )
    where = f"Row {layout.header.number}, {layout.name_columns(indices)}"
    return UnclearError(f"{where}: {reason} {remedy}", indices)


def _role_of(layout: ColumnLayout, index: int) -> ColumnRole:
    return next(role for role, each in layout.labels.items() if each == index)


def _name_measurands(layout: ColumnLayout) -> None:
    """Apply the user's measurand names, keeping the labels that tell their columns apart."""
    if not layout.measurands:
        return
    by_name = defaultdict(list)
    for column in layout.values:
        column.named = [part for part in column.named if part[0] is not Word.MEASURAND]
        if not column.headed and column.index - 1 in layout.measurands:
            layout.measurands.setdefault(column.index, layout.measurands[column.index - 1])
        own = next(iter(column.bare.values()), layout.header.heading(column.index))
        by_name[layout.measurands.get(column.index, own)].append(column)
    for name, columns in by_name.items():
        if len(columns) == 1 and len(by_name) > 1:
            columns[0].named = []
        for tier in {tier for column in columns for tier in column.bare}:
            labels = [column.bare.get(tier, "") for column in columns]
            stems = {split_counter(label)[0] for label in labels}
            may_be_levels = (
                len(stems) > 1 and not {ColumnRole.LEVEL, ColumnRole.CODE} & layout.roles
            )
            if len(set(labels)) == 1 or not (may_be_levels or all(map(is_place, labels))):
                for column in columns:
                    column.bare.pop(tier, None)
        for column in columns:
            column.labels[ColumnRole.MEASURAND] = name


def _apply_stated_role(layout: ColumnLayout, role: ColumnRole) -> None:
    """Give the role from `columns_are` to the first header row whose labels differ."""
    columns = layout.values
    tiers = sorted({tier for column in columns for tier in column.bare})
    varying = [tier for tier in tiers if len({column.bare.get(tier) for column in columns}) > 1]
    if role is ColumnRole.REPLICATE and layout.request.shape.ordered:
        for column in columns:  # They will be numbered in their order.
            column.named = [part for part in column.named if part[0] in _FIXED]
            column.bare.pop(max(varying, default=-1), None)
        return
    if role is ColumnRole.REPLICATE:
        varying.reverse()
    for column in columns:
        if varying:
            label = column.bare.pop(varying[0], "")
        elif column.named:
            label = column.named.pop(-1 if role is ColumnRole.REPLICATE else 0)[1]
        else:
            label = column.bare.pop(tiers[0], "") if tiers else ""
        heading = layout.header.heading(column.index)
        column.labels[role] = label or heading or column_letter(column.index)


def _role(layout: ColumnLayout, word: Word, taken: set[ColumnRole]) -> ColumnRole:
    shape = layout.request.shape
    if word in _FIXED:
        return _FIXED[word]
    if word in shape.sample and ColumnRole.SAMPLE not in taken:
        return ColumnRole.SAMPLE
    if word is Word.SAMPLE and ColumnRole.LEVEL not in taken:
        return ColumnRole.LEVEL
    if word in shape.replicate:
        return ColumnRole.REPLICATE
    noun = word.name.lower().replace("_", " ")
    if shape.ordered:
        raise _unclear(layout, f"A {noun} does not say which result is which.")
    raise _unclear(layout, f"The headings name a {noun}, which this design does not have.")


def _labels(columns: list[ValueColumn], tier: int) -> list[str]:
    return list(dict.fromkeys(column.bare[tier] for column in columns if tier in column.bare))


def _apply_known_labels(layout: ColumnLayout, tier: int) -> None:
    """Take a row of headings for a study's own measurands, codes or levels if it names any."""
    labels = _labels(layout.values, tier)
    for role in layout.request.known:
        known = [label for label in labels if layout.request.knows(role, label)]
        if role not in layout.roles and known and not counts_up(labels):
            for column in layout.values:
                if tier in column.bare:
                    column.labels[role] = column.bare.pop(tier)
            return


def _effect(layout: ColumnLayout, family: Callable[[ValueColumn], Hashable]) -> GroupEffect | None:
    families = defaultdict(list)
    for column in layout.values:
        families[family(column)].append(column)
    return effect_of_columns(layout, list(families.values()))


def _split_replicates(layout: ColumnLayout) -> None:
    """Read “Pb 1, Pb 2, Cd 1, Cd 2” as two results of each, if they agree as repeats do."""
    columns, families = layout.values, numbered(layout.values)
    if layout.request.shape.sample or ColumnRole.REPLICATE in layout.roles:
        return
    if sum(map(len, families)) < len(columns) or len({max(c.bare) for c in columns}) > 1:
        return
    tier = max(columns[0].bare)
    halves = [split_counter(column.bare[tier]) for column in columns]
    known = all(layout.request.knows(ColumnRole.MEASURAND, stem) for stem, _ in halves)
    if not all(counter for _, counter in halves) or not (known or agree(layout, families)):
        return
    if not known:
        headings = listing([quote(layout.header.heading(column.index)) for column in columns])
        remedy = layout.heading_remedy(ColumnRole.LEVEL)
        layout.warnings.append(_ENDINGS(headings=headings, remedy=remedy))
    for column, (stem, counter) in zip(columns, halves, strict=True):
        column.bare[tier], column.labels[ColumnRole.REPLICATE] = stem, counter


def _guess_role(layout: ColumnLayout, tiers: list[int]) -> tuple[ColumnRole, bool]:
    """Return the role of the bare labels in the first of `tiers`, and whether it is certain."""
    columns, shape, taken = layout.values, layout.request.shape, layout.roles
    labels = _labels(columns, tiers[0])
    if ColumnRole.CODE in taken:  # It stands for the level, and in some designs for the sample.
        taken |= {ColumnRole.LEVEL, ColumnRole.SAMPLE} if shape.coded else {ColumnRole.LEVEL}
    places = [role for role in shape.places if role not in taken]
    counts = counts_up(labels) or (tiers[0] % 2 == 1 and all(map(is_place, labels)))
    compound = len(places) == 2 and all(re.fullmatch(_SAMPLE_AND_REPLICATE, x) for x in labels)
    effect = _effect(layout, lambda c: (*map(c.bare.get, tiers[1:]), *c.labels.values()))
    apart = effect is not None and effect.is_clear and effect.size > 0.1
    stems, counters = zip(*map(split_counter, labels), strict=True)
    if places[:1] == [ColumnRole.SAMPLE] and shape.replicate and len(set(stems)) == 1:
        counts = counts or (counts_up(counters) and not apart)  # Week 1, Week 2
    if places and len(tiers) <= len(places) and (counts or compound):
        lettered = labels[0].isalpha() and (shape.ordered or not shape.replicate)
        inside = all(column.says_result or ColumnRole.SAMPLE in column.labels for column in columns)
        if all(re.fullmatch(r"[XYxy] ?\d+", layout.header.heading(c.index)) for c in columns):
            inside = not apart and bool(layout.unassigned())  # They may be a textbook's variables.
        if ColumnRole.LEVEL in taken or lettered or inside or (compound and len(labels[0]) > 3):
            return places[0], True
        distinct = len({(*c.bare.values(), *c.labels.values()) for c in columns}) == len(columns)
        if distinct and not is_stacked(layout) and len(tiers) == len(places) and not apart:
            return places[0], False
    if (
        places == [ColumnRole.SAMPLE]
        and not shape.replicate
        and _is_pair(layout, tiers, apart=apart)
    ):
        return ColumnRole.SAMPLE, True  # `label_split_samples` warns which is a and which is b.
    two_kinds = len(tiers) > len(places) + 1 or (
        len(tiers) > 1 and not counts_up(_labels(columns, tiers[1]))
    )
    units_differ = len({column.unit for column in columns} - {""}) > 1 and not counts
    elements = all(map(is_element, labels)) and any(len(label) > 1 for label in labels)
    if ColumnRole.LEVEL not in taken and (
        ColumnRole.MEASURAND in taken or not (two_kinds or units_differ or elements)
    ):
        role = ColumnRole.LEVEL
    elif ColumnRole.MEASURAND not in taken and not counts:
        role = ColumnRole.MEASURAND
    else:
        raise _unclear(layout, "Several columns could hold the results.")
    if len(tiers) == 1 and not (elements or counts or units_differ):
        _check_guess(layout, role, effect if places else None)
    return role, elements and role is ColumnRole.MEASURAND


def is_stacked(layout: ColumnLayout) -> bool:
    """Say whether the same labels stand in several rows."""
    keys = layout.keys(*layout.labels)
    return len(set(keys)) * 3 <= len(keys) * 2


def _is_pair(layout: ColumnLayout, tiers: list[int], *, apart: bool) -> bool:
    """Recognise the two similar materials of a split level under their own names."""
    sizes = Counter(tuple(column.labels.values()) for column in layout.values)
    labels = _labels(layout.values, tiers[0])
    effect = _effect(layout, lambda column: tuple(column.labels.values()))
    return (
        len(tiers) == 1
        and set(sizes.values()) == {2}
        and layout.request.require_lab
        and not all(re.fullmatch(r".*\d[ _.(-]*[A-Fa-f]\)?", label) for label in labels)
        and not (apart and effect and effect.size > 0.3)
    )


def _check_guess(layout: ColumnLayout, role: ColumnRole, effect: GroupEffect | None) -> None:
    """Raise `UnclearError` if the columns look more like replicates or scores than like `role`."""
    columns, header = layout.values, layout.header
    quantities = [column.index for column in columns if is_quantity(header.heading(column.index))]
    if role is ColumnRole.LEVEL and quantities:
        reason = f"{quote(header.heading(quantities[0]))} does not sound like a level."
        alone = quantities[0]
    elif role is ColumnRole.LEVEL and (
        derived := [c for c in columns[1:10] if is_linear(paired(layout, columns[0], c))]
    ):
        reason = f"The numbers in {layout.name_columns([derived[0].index])} follow from the first."
        alone = columns[0].index
    elif scores := [
        (score, base)
        for score, base in permutations(columns if len(columns) <= 10 else [], 2)
        if not is_blank(header.heading(score.index))
        and score_likeness(paired(layout, base, score)) > 0.8
    ]:
        score = scores[0][0].index
        raise UnclearError(
            f"Row {header.number}: {layout.name_columns([score])} looks like a score or a bias of "
            f"the results beside it. If it is, {layout.remedy({score: ColumnRole.IGNORED})}. If each "
            f"column is another {role.noun}, {layout.heading_remedy(role)}.",
            [score],
        )
    elif pair := _agreeing_neighbours(layout) if effect and len(columns) > 2 else None:
        results = dict.fromkeys((column.index for column in pair), ColumnRole.VALUE)
        raise UnclearError(
            f"Row {header.number}: the results in {layout.name_columns(list(results))} agree as "
            f"replicates do. If only they hold results, {layout.remedy(results)}. If each column "
            f"is another {role.noun}, {layout.heading_remedy(role)}.",
            list(results),
        )
    elif effect and effect.is_absent and len(header.records) > 5 and ColumnRole.LAB in layout.roles:
        raise UnclearError(
            f"Row {header.number}: the results in {layout.name_columns([c.index for c in columns])} "
            f"agree as replicates do. If they are replicates, {layout.heading_remedy(ColumnRole.REPLICATE)}. "
            f"If they are {role.plural}, {layout.heading_remedy(role)}.",
            choice="columns_are",
        )
    else:
        return
    indices = [column.index for column in columns]
    raise UnclearError(
        f"Row {header.number}, {layout.name_columns(indices)}: {reason} If only "
        f"{layout.name_columns([alone])} holds results, {layout.remedy({alone: ColumnRole.VALUE})}. If "
        f"each is another level, {layout.heading_remedy(ColumnRole.LEVEL)}; if another measurand, "
        f"{layout.heading_remedy(ColumnRole.MEASURAND)}.",
        indices,
    )


def _agreeing_neighbours(layout: ColumnLayout) -> list[ValueColumn]:
    """Return two adjacent columns that agree far better than the laboratories, unless all do."""
    found = []
    for pair in map(list, pairwise(layout.values[:10])):
        rows = [[(x.value, y.value) for x, y in group] for group in paired(layout, *pair)]
        along = relative_spread(row for group in rows for row in group)
        down = relative_spread([x for x, _ in group] for group in rows)
        if sum(map(len, rows)) > 5 and along * 3 < down and agree(layout, [pair]):
            found.append(pair)
    return found[0] if 0 < len(found) < len(layout.values[:10]) - 1 else []


def _warn_of_guess(layout: ColumnLayout, role: ColumnRole, labels: list[str]) -> None:
    other = ColumnRole.MEASURAND if role is ColumnRole.LEVEL else ColumnRole.LEVEL
    guess = {"headings": listing([quote(label) for label in labels]), "role": role.plural}
    if other in layout.roles or ColumnRole.CODE in layout.roles:
        layout.warnings.append(_GUESSED(**guess))
    else:
        remedy = layout.heading_remedy(other)
        layout.warnings.append(_GUESSED_OF_TWO(**guess, other=other.plural, remedy=remedy))


def _split_compounds(layout: ColumnLayout) -> None:
    """Read “1a” as level 1, sample a, and “a1” as sample a, replicate 1, if the design needs it."""
    columns, shape, taken = layout.values, layout.request.shape, layout.roles
    needed = ColumnRole.REPLICATE if shape.ordered else shape.places[0] if shape.sample else None
    for outer, inner, pattern in (
        (ColumnRole.LEVEL, needed, r"(.*\d|.+(?=[ _.(-]))[ _.(-]*([A-Fa-f])\)?"),
        (ColumnRole.SAMPLE, ColumnRole.REPLICATE, _SAMPLE_AND_REPLICATE),
    ):
        found = [re.fullmatch(pattern, column.labels.get(outer, "")) for column in columns]
        if inner in shape.places and inner not in taken and all(found):
            for column, match in zip(columns, filter(None, found), strict=True):
                column.labels |= {outer: match[1].strip(), inner: match[2]}


def _number_duplicates(layout: ColumnLayout) -> None:
    """Number the columns whose headings are alike, in their order."""
    columns, shape = layout.values, layout.request.shape
    keys = [tuple(column.labels.items()) for column in columns]
    if len(set(keys)) < len(keys):
        role = shape.places[-1]
        if role in layout.roles:
            raise _unclear(layout, "Two columns of results have the same heading.")
        seen: Counter[object] = Counter()
        for column, key in zip(columns, keys, strict=True):
            seen[key] += 1
            place = seen[key]
            column.labels[role] = str(place) if shape.replicate else chr(ord("a") + place - 1)
    if len({frozenset(column.labels) for column in columns}) > 1:
        raise _unclear(layout, "The columns of results are not all headed in the same way.")
