"""Records → every result's own labels, each result in one place only."""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, islice, pairwise, repeat

from ringtrial.reading import limits
from ringtrial.reading.columns.layout import ColumnLayout
from ringtrial.reading.columns.unread import check_skipped, labels_of, telling_apart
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


def label_results(
    layout: ColumnLayout, records: Records, places: Locations, findings: ReadMessages
) -> dict[ColumnRole, list[str]]:
    """Return each role's label for every result, row by row."""
    request, shape = layout.request, layout.request.shape
    width, count = len(layout.values), len(records.numbers)
    by_record = _labels_of_records(layout, records, findings)
    _join(layout, layout.joined, by_record, records)
    _join(layout, check_skipped(layout, records, by_record, findings), by_record, records)
    _doubt_levels(layout, by_record, findings)
    if layout.numbered:
        by_record[layout.numbered] = _number([*by_record.values()] or [[""] * count])
    labels = {role: [label] * len(places) for role, label in request.given.items()}
    for role, column in by_record.items():
        spread = chain.from_iterable(map(repeat, column, repeat(width)))
        labels[role] = column if width == 1 else list(spread)
    for role in layout.across:
        headings = [column.labels[role] for column in layout.values] * count
        if role in by_record:
            headings = list(map(" ".join, zip(headings, labels[role], strict=True)))
        labels[role] = headings
    for role in layout.across | set(layout.joined.values()):
        limits.check_labels(role.plural, len(set(labels[role])))
    key = {role: labels[role] for role in _KEY if role in labels}
    if (ColumnRole.REPLICATE in key or not shape.replicate) and _has_repeats(key, len(places)):
        if shape.replicate and _is_pooled(layout, records, key):
            del key[ColumnRole.REPLICATE]
        else:
            _refuse_repeats(layout, records, key, places, findings)
    if shape.replicate and ColumnRole.REPLICATE not in key:
        labels[ColumnRole.REPLICATE] = _number(list(key.values()) or [[""] * len(places)])
        _refuse_pooled_tables(key, records, width, findings)
    empty = [""] * len(places)
    if ColumnRole.LEVEL not in labels:
        labels[ColumnRole.LEVEL] = ["1"] * len(places)
    return {role: labels.get(role, empty) for role in (*_KEY, ColumnRole.UNIT)}


def _labels_of_records(
    layout: ColumnLayout, records: Records, findings: ReadMessages
) -> dict[ColumnRole, list[str]]:
    request, labels = layout.request, {}
    needed = (
        {ColumnRole.CODE}
        if ColumnRole.CODE in records.labels
        else {ColumnRole.LEVEL, ColumnRole.SAMPLE}
    )
    needed |= {ColumnRole.LAB} if request.require_lab else set()
    needed |= (
        {ColumnRole.REPLICATE} if request.shape.ordered and ColumnRole.CODE not in needed else set()
    )
    gappy: dict[ColumnRole, list[str]] = {
        r: list(c) for r, c in records.labels.items() if r is not ColumnRole.UNIT and "" in c
    }
    for role, column in records.labels.items():
        if role is not ColumnRole.UNIT and column:
            if not any(column):
                if role not in needed or role in request.given:
                    continue  # a template's column that was not used
                findings.fault(
                    f"The {role.noun} is not given in any row: "
                    f"{layout.name_columns([layout.labels[role]])} is empty. Fill it in."
                )
                column = [f"\0{number}" for number in records.numbers]  # no second fault follows
            elif role in gappy:
                _fill_down(role, gappy, layout, records, findings)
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
        added = labels_of(records.others[index])
        own = labels.get(role) or [""] * len(added)
        in_front = index < layout.labels.get(role, -1)
        pairs = zip(added, own, strict=True) if in_front else zip(own, added, strict=True)
        known: dict[tuple[str, str], str] = {}
        labels[role] = [
            known.get(pair) or known.setdefault(pair, " ".join(pair).strip()[: limits.LABEL])
            for pair in pairs
        ]


def _doubt_levels(
    layout: ColumnLayout, labels: dict[ColumnRole, list[str]], findings: ReadMessages
) -> None:
    """Ask about levels that no two laboratories share, such as the numbers of their bottles."""
    index = layout.labels.get(ColumnRole.LEVEL)
    if (
        index is None
        or index in layout.chosen
        or not {ColumnRole.LAB, ColumnRole.LEVEL} <= labels.keys()
    ):
        return
    labs = defaultdict(set)
    for level, lab in set(zip(labels[ColumnRole.LEVEL], labels[ColumnRole.LAB], strict=True)):
        labs[level].add(lab)
    if len(set(labels[ColumnRole.LAB])) > 2 and all(len(each) == 1 for each in labs.values()):
        findings.choice, findings.columns = "columns", [index]
        findings.fault(
            f"no two laboratories have the same label in {layout.name_columns([index])}, so it is "
            "unlikely to name the levels. If it only numbers the portions of one material, "
            f"{layout.assign({index: ColumnRole.IGNORED})}. If it does name the levels, "
            f"{layout.assign({index: ColumnRole.LEVEL})}.",
            layout.header.number or 1,
        )


def _fill_down(
    role: ColumnRole,
    gappy: dict[ColumnRole, list[str]],
    layout: ColumnLayout,
    records: Records,
    findings: ReadMessages,
) -> None:
    """Carry labels into the empty cells below, if the column is written that way throughout."""
    column = records.labels[role]
    blanks = column.count("")
    # A level is not carried into the next laboratory's rows, nor the other way about.
    outer = [other for other in gappy.values() if other.count("") > blanks]
    restated = sum(1 for above, label in pairwise(column) if label and label == above)
    habit = blanks * 4 > len(column) and restated < blanks
    width, above = len(layout.values), ""
    apart: list[int] = []
    for record, label in enumerate(column):
        if label:
            above = label
        elif habit and above and not any(other[record] for other in outer):
            column[record] = above
            if not outer and records.numbers[record] > records.numbers[record - 1] + 1:
                apart.append(records.numbers[record])
        else:
            number = records.numbers[record]
            cell = next(filter(str.strip, records.cells[record * width : (record + 1) * width]), "")
            findings.fault(
                f"the {role.noun} is not given{f' for {quote(cell)}' if cell else ''}. Fill it in, "
                "or remove the row if it holds no result.",
                number,
                layout.labels[role],
            )
            column[record] = f"\0{number}"  # like no other, so that no second fault follows
    if apart and ColumnRole.REPLICATE not in records.labels:
        findings.warnings.append(
            f"The {role.noun} was carried down over a gap into row{'s' * (len(apart) > 1)} "
            f"{listing(apart)}. Check that those are results, and not sums or means."
        )


def _without_point_zero(column: list[str]) -> list[str]:
    """Undo an export that wrote every whole number as 1.0."""
    distinct = dict.fromkeys(column)
    if all(re.fullmatch(r"(?:0|[1-9]\d*)\.0", label) for label in distinct):
        return list(map({label: label[:-2] for label in distinct}.__getitem__, column))
    return column


def _number(key: list[list[str]]) -> list[str]:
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
    columns = [labels_of(records.others[index]) for index in ignored]
    told = [[label for label in column for _ in range(width)] for column in columns]
    return len(set(zip(*key.values(), *told, strict=True))) == len(told[0])


def _refuse_repeats(
    layout: ColumnLayout,
    records: Records,
    key: dict[ColumnRole, list[str]],
    places: Locations,
    findings: ReadMessages,
) -> None:
    if findings.choice == "columns":
        return  # The column that was asked about explains them.
    width, differing = len(layout.values), telling_apart(layout, records)
    starts = sorted(records.sections)
    for earlier, index in _repeats(key):
        if (section := bisect(starts, index // width)) > bisect(starts, earlier // width):
            findings.fault(_POOLED_TABLES, records.sections[starts[section - 1]])
            return
        named = ", ".join(f"{role.noun} {quote(labels[index])}" for role, labels in key.items())
        remedy = "Remove one of the two, or correct its labels."
        if apart := differing(earlier // width, index // width):
            findings.columns = apart[:1]
            remedy = (
                f"Only {layout.name_columns(apart)} tells the two apart. Correct the labels or, if "
                f"both are repeats on one material, {layout.assign({apart[0]: ColumnRole.IGNORED})}."
                if layout.request.shape.replicate and not layout.request.shape.ordered
                else f"Only {layout.name_columns(apart)} tells the two apart. Correct the labels."
            )
        findings.fault(
            f"the result for {named} is already in {places[earlier]}. {remedy}",
            *places.position(index),
        )


def _refuse_pooled_tables(
    key: dict[ColumnRole, list[str]], records: Records, width: int, findings: ReadMessages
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
            findings.fault(_POOLED_TABLES, title)
        seen |= section
        start, title = end, next_title
