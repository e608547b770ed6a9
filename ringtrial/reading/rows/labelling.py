"""Giving every result its labels, and checking that no two results have the same."""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, islice, pairwise, repeat

from ringtrial.engine.messages import MessageTemplate
from ringtrial.reading import limits
from ringtrial.reading.columns.layout import ColumnLayout
from ringtrial.reading.columns.unread import check_unread, clean_labels, differing_columns
from ringtrial.reading.locations import Locations
from ringtrial.reading.messages import ReadMessages
from ringtrial.reading.outcome import ColumnRole
from ringtrial.reading.rows.records import Records
from ringtrial.reading.typography import listing, quote

_KEY = (
    ColumnRole.MEASURAND,
    ColumnRole.LAB,
    ColumnRole.LEVEL,
    ColumnRole.CODE,
    ColumnRole.SAMPLE,
    ColumnRole.REPLICATE,
)
_POOLED_TABLES = (
    "the results below this title have the same labels as those above it. Add a column “measurand”, "
    "“level” or “replicate” that tells them apart, or put each table on a sheet of its own."
)

_FILLED_OVER_GAP = MessageTemplate(
    "reading.filled_over_gap",
    "The {role} was carried down over a gap into row {rows}. Check that those are results, and "
    "not sums or means.",
    "The {role} was carried down over a gap into rows {rows}. Check that those are results, and "
    "not sums or means.",
)


def label_results(
    layout: ColumnLayout, records: Records, locations: Locations, messages: ReadMessages
) -> dict[ColumnRole, list[str]]:
    """Return each role's label for every result, row by row."""
    request, shape = layout.request, layout.request.shape
    width, count = len(layout.values), len(records.numbers)
    by_record = _labels_of_records(layout, records, messages)
    _join(layout, layout.joined, by_record, records)
    _join(layout, check_unread(layout, records, by_record, messages), by_record, records)
    _check_levels(layout, by_record, messages)
    if layout.numbered:
        by_record[layout.numbered] = _count_up([*by_record.values()] or [[""] * count])
    labels = {role: [label] * len(locations) for role, label in request.given.items()}
    for role, column in by_record.items():
        spread = chain.from_iterable(map(repeat, column, repeat(width)))
        labels[role] = column if width == 1 else list(spread)
    for role in layout.across:
        headings = [column.labels[role] for column in layout.values] * count
        if role in by_record:
            headings = list(map(" ".join, zip(headings, labels[role], strict=True)))
        labels[role] = headings
    for role in layout.across | set(layout.joined.values()):
        limits.check_labels(role.plural, len(set(labels[role])), request.interface.plural(role))
    key = {role: labels[role] for role in _KEY if role in labels}
    if (ColumnRole.REPLICATE in key or not shape.replicate) and _has_repeats(key, len(locations)):
        if shape.replicate and _is_pooled(layout, records, key):
            del key[ColumnRole.REPLICATE]
        else:
            _refuse_repeats(layout, records, key, locations, messages)
    if shape.replicate and ColumnRole.REPLICATE not in key:
        labels[ColumnRole.REPLICATE] = _count_up(list(key.values()) or [[""] * len(locations)])
        _refuse_pooled_tables(key, records, width, messages)
    empty = [""] * len(locations)
    if ColumnRole.LEVEL not in labels:
        labels[ColumnRole.LEVEL] = ["1"] * len(locations)
    return {role: labels.get(role, empty) for role in (*_KEY, ColumnRole.UNIT)}


def _labels_of_records(
    layout: ColumnLayout, records: Records, messages: ReadMessages
) -> dict[ColumnRole, list[str]]:
    request, labels = layout.request, {}
    coded = ColumnRole.CODE in records.labels
    needed = {ColumnRole.CODE} if coded else {ColumnRole.LEVEL, ColumnRole.SAMPLE}
    if request.require_lab:
        needed.add(ColumnRole.LAB)
    if request.shape.ordered and not coded:
        needed.add(ColumnRole.REPLICATE)
    with_gaps: dict[ColumnRole, list[str]] = {
        r: list(c) for r, c in records.labels.items() if r is not ColumnRole.UNIT and "" in c
    }
    for role, column in records.labels.items():
        if role is not ColumnRole.UNIT and column:
            if not any(column):
                if role not in needed or role in request.given:
                    continue  # a template's column that was not used
                messages.add_error(
                    f"The {request.interface.noun(role)} is not given in any row: "
                    f"{layout.name_columns([layout.labels[role]])} is empty. Fill it in."
                )
                column = [f"\0{number}" for number in records.numbers]  # no second fault follows
            elif role in with_gaps:
                _fill_gaps(role, with_gaps, layout, records, messages)
            column = _without_point_zero(column)
        labels[role] = column
    return labels


def _join(
    layout: ColumnLayout,
    joined: dict[int, ColumnRole],
    labels: dict[ColumnRole, list[str]],
    records: Records,
) -> None:
    """Make one label of several columns, as of a material and its treatment."""
    for index, role in joined.items():
        added = clean_labels(records.others[index])
        own = labels.get(role) or [""] * len(added)
        in_front = index < layout.labels.get(role, -1)
        pairs = zip(added, own, strict=True) if in_front else zip(own, added, strict=True)
        known: dict[tuple[str, str], str] = {}
        labels[role] = [
            known.get(pair) or known.setdefault(pair, " ".join(pair).strip()[: limits.LABEL])
            for pair in pairs
        ]


def _check_levels(
    layout: ColumnLayout, labels: dict[ColumnRole, list[str]], messages: ReadMessages
) -> None:
    """Add an error if no two laboratories share a level, as when the column numbers bottles."""
    index = layout.labels.get(ColumnRole.LEVEL)
    if index is None or index in layout.chosen or {ColumnRole.LAB, ColumnRole.LEVEL} - set(labels):
        return
    labs = defaultdict(set)
    for level, lab in set(zip(labels[ColumnRole.LEVEL], labels[ColumnRole.LAB], strict=True)):
        labs[level].add(lab)
    if len(set(labels[ColumnRole.LAB])) > 2 and all(len(each) == 1 for each in labs.values()):
        messages.choice, messages.columns = "columns", [index]
        messages.add_error(
            f"no two {messages.interface.plural(ColumnRole.LAB)} have the same label in "
            f"{layout.name_columns([index])}, so it is unlikely to name the levels. If it only "
            "numbers the portions of one material, "
            f"{layout.remedy({index: ColumnRole.IGNORED})}. If it does name the levels, "
            f"{layout.remedy({index: ColumnRole.LEVEL})}.",
            layout.header.number or 1,
        )


def _fill_gaps(
    role: ColumnRole,
    with_gaps: dict[ColumnRole, list[str]],
    layout: ColumnLayout,
    records: Records,
    messages: ReadMessages,
) -> None:
    """Carry labels into the empty cells below, if the column is written that way throughout."""
    column, noun = records.labels[role], messages.interface.noun(role)
    blanks = column.count("")
    # A level is not carried into the next laboratory's rows, nor the other way about.
    outer = [other for other in with_gaps.values() if other.count("") > blanks]
    restated = sum(1 for above, label in pairwise(column) if label and label == above)
    by_convention = blanks * 4 > len(column) and restated < blanks
    width, above = len(layout.values), ""
    apart: list[int] = []
    for record, label in enumerate(column):
        if label:
            above = label
        elif by_convention and above and not any(other[record] for other in outer):
            column[record] = above
            if not outer and records.numbers[record] > records.numbers[record - 1] + 1:
                apart.append(records.numbers[record])
        else:
            number = records.numbers[record]
            cell = next(filter(str.strip, records.cells[record * width : (record + 1) * width]), "")
            problem = (
                f"the {noun} is not given for {quote(cell)}."
                if cell
                else f"the {noun} is not given."
            )
            remedy = "Fill it in, or remove the row if it holds no result."
            messages.add_error(f"{problem} {remedy}", number, layout.labels[role])
            column[record] = f"\0{number}"  # like no other, so that no second fault follows
    if apart and ColumnRole.REPLICATE not in records.labels:
        messages.warnings.append(_FILLED_OVER_GAP(role=noun, rows=listing(apart), count=len(apart)))


def _without_point_zero(column: list[str]) -> list[str]:
    """Undo an export that wrote every whole number as 1.0."""
    distinct = dict.fromkeys(column)
    if all(re.fullmatch(r"(?:0|[1-9]\d*)\.0", label) for label in distinct):
        return list(map({label: label[:-2] for label in distinct}.__getitem__, column))
    return column


def _count_up(key: list[list[str]]) -> list[str]:
    counts: dict[tuple[str, ...], int] = {}
    names = ["0"]
    replicates = []
    for cell in zip(*key, strict=True):
        counts[cell] = count = counts.get(cell, 0) + 1
        if count == len(names):
            names.append(str(count))
        replicates.append(names[count])
    return replicates


def _has_repeats(key: dict[ColumnRole, list[str]], count: int) -> bool:
    return len(set(map(hash, zip(*key.values(), strict=True)))) < count


def _repeats(key: dict[ColumnRole, list[str]]) -> Iterator[tuple[int, int]]:
    """Yield each result that has the labels of an earlier one, after that one."""
    first: dict[tuple[str, ...], int] = {}
    for index, labels in enumerate(zip(*key.values(), strict=True)):
        if (earlier := first.setdefault(labels, index)) != index:
            yield earlier, index


def _is_pooled(layout: ColumnLayout, records: Records, key: dict[ColumnRole, list[str]]) -> bool:
    """Say whether repeated labels come only from ignoring a column, as the user asked."""
    ignored = [index for index in records.others if layout.chosen.get(index) is ColumnRole.IGNORED]
    if not ignored or layout.request.shape.ordered:
        return False
    width = len(layout.values)
    columns = [clean_labels(records.others[index]) for index in ignored]
    expanded = [[label for label in column for _ in range(width)] for column in columns]
    return len(set(zip(*key.values(), *expanded, strict=True))) == len(expanded[0])


def _refuse_repeats(
    layout: ColumnLayout,
    records: Records,
    key: dict[ColumnRole, list[str]],
    locations: Locations,
    messages: ReadMessages,
) -> None:
    if messages.choice == "columns":
        return  # The column that was asked about explains them.
    width, differing = len(layout.values), differing_columns(layout, records)
    starts, noun = sorted(records.sections), messages.interface.noun
    for earlier, index in _repeats(key):
        if (section := bisect(starts, index // width)) > bisect(starts, earlier // width):
            messages.add_error(_POOLED_TABLES, records.sections[starts[section - 1]])
            return
        named = ", ".join(f"{noun(role)} {quote(labels[index])}" for role, labels in key.items())
        remedy = "Remove one of the two, or correct its labels."
        if apart := differing(earlier // width, index // width):
            messages.columns = apart[:1]
            columns = layout.name_columns(apart)
            cause = (
                f"Only {columns} tell the two apart."
                if apart[1:]
                else f"Only {columns} tells the two apart."
            )
            remedy = f"{cause} Correct the labels."
            if layout.request.shape.replicate and not layout.request.shape.ordered:
                ignore = layout.remedy({apart[0]: ColumnRole.IGNORED})
                remedy = (
                    f"{cause} Correct the labels or, if both are repeats on one material, {ignore}."
                )
        messages.add_error(
            f"the result for {named} is already in {locations[earlier]}. {remedy}",
            *locations.position(index),
        )


def _refuse_pooled_tables(
    key: dict[ColumnRole, list[str]], records: Records, width: int, messages: ReadMessages
) -> None:
    """Keep two tables, each under its own title, from being numbered as replicates of one."""
    if not records.sections:
        return
    cells = zip(*key.values(), strict=True)
    seen: set[tuple[str, ...]] = set()
    start, title = 0, 0
    for end, next_title in [*records.sections.items(), (len(records.numbers), 0)]:
        section = set(islice(cells, (end - start) * width))
        if len(section & seen) > width:
            messages.add_error(_POOLED_TABLES, title)
        seen |= section
        start, title = end, next_title
