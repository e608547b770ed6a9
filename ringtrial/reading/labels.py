"""Records → every result's own labels, each result in one place only."""

import re
from collections.abc import Sequence
from itertools import chain, islice, pairwise, repeat
from typing import overload

from ringtrial.reading import limits
from ringtrial.reading.findings import Findings
from ringtrial.reading.layout import Layout, Request
from ringtrial.reading.outcome import Role
from ringtrial.reading.records import Records
from ringtrial.reading.typography import listing, quote

_KEY = (Role.MEASURAND, Role.LAB, Role.LEVEL, Role.CODE, Role.SAMPLE, Role.REPLICATE)


class Places(Sequence[str]):
    """Where each result stands in the file, put into words only when asked."""

    def __init__(self, rows: Sequence[int], columns: list[int], findings: Findings) -> None:
        self._rows, self._columns, self._findings = rows, columns, findings

    def __len__(self) -> int:
        return len(self._rows) * len(self._columns)

    def position(self, index: int) -> tuple[int, int]:
        record, column = divmod(index, len(self._columns))
        return self._rows[record], self._columns[column]

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        return self._findings.place(*self.position(index))


def label_results(
    layout: Layout, records: Records, request: Request, places: Places, findings: Findings
) -> dict[Role, list[str]]:
    """Return each role's label for every result, row by row."""
    shape = request.shape
    width, count = len(layout.values), len(records.numbers)
    labels: dict[Role, list[str]] = {}
    needed = {Role.CODE} if Role.CODE in records.labels else {Role.LEVEL, Role.SAMPLE}
    needed |= {Role.LAB} if request.require_lab else set()
    needed |= {Role.REPLICATE} if shape.ordered and Role.CODE not in needed else set()
    gappy: dict[Role, list[str]] = {
        r: list(c) for r, c in records.labels.items() if r is not Role.UNIT and "" in c
    }
    for role, column in records.labels.items():
        if role is not Role.UNIT and column:
            if not any(column):
                if role not in needed:
                    continue  # a template's column that was not used
                findings.fault(
                    f"The {role.noun} is not given in any row: {layout.name_columns([layout.labels[role]])} "
                    "is empty. Fill it in."
                )
                column = list(map(str, records.numbers))  # so that no second fault follows
            elif role in gappy:
                _fill_down(role, gappy, layout, records, findings)
            column = _respell(role, column, findings)
        spread = chain.from_iterable(map(repeat, column, repeat(width)))
        labels[role] = column if width == 1 else list(spread)
    for role in layout.across:
        headings = [column.labels[role] for column in layout.values]
        limits.check_labels(role.plural, len(set(headings)))
        labels[role] = headings * count
    key = {role: labels[role] for role in _KEY if role in labels}
    if Role.REPLICATE in labels or not shape.replicate:
        _refuse_repeats(key, places, findings)
    else:
        labels[Role.REPLICATE] = _number(list(key.values()) or [[""] * len(places)])
        _refuse_pooled_tables(key, records, width, findings)
    empty = [""] * len(places)
    if Role.LEVEL not in labels:
        labels[Role.LEVEL] = ["1"] * len(places)
    return {role: labels.get(role, empty) for role in (*_KEY, Role.UNIT)}


def _fill_down(
    role: Role, gappy: dict[Role, list[str]], layout: Layout, records: Records, findings: Findings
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
    if apart and Role.REPLICATE not in records.labels:
        findings.warnings.append(
            f"The {role.noun} was carried down over a gap into row{'s' * (len(apart) > 1)} "
            f"{listing(apart)}. Check that those are results, and not sums or means."
        )


def _respell(role: Role, column: list[str], findings: Findings) -> list[str]:
    """Undo an export that wrote every whole number as 1.0, and point out likely misspellings."""
    distinct = dict.fromkeys(column)
    if all(re.fullmatch(r"(?:0|[1-9]\d*)\.0", label) for label in distinct):
        return list(map({label: label[:-2] for label in distinct}.__getitem__, column))
    if role in (Role.MEASURAND, Role.LAB, Role.LEVEL):
        alike: dict[str, list[str]] = {}
        for label in distinct:
            stem = re.sub(r"[.,]0*$|[ _]|(?<=\D)-", "", label)
            is_code = len(stem) <= 2 and role is not Role.MEASURAND  # studies use both A and a
            alike.setdefault(stem if is_code else stem.casefold(), []).append(quote(label))
        for labels in islice((labels for labels in alike.values() if len(labels) > 1), 5):
            findings.warnings.append(
                f"{listing(labels)} were read as different {role.plural}. If they are one, "
                "spell them alike."
            )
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


def _refuse_repeats(key: dict[Role, list[str]], places: Places, findings: Findings) -> None:
    if len(set(map(hash, zip(*key.values(), strict=True)))) == len(places):
        return
    first: dict[tuple[str, ...], int] = {}
    for index, labels in enumerate(zip(*key.values(), strict=True)):
        if (earlier := first.setdefault(labels, index)) != index:
            named = ", ".join(f"{r.noun} {quote(x)}" for r, x in zip(key, labels, strict=True))
            findings.fault(
                f"the result for {named} is already in {places[earlier]}. Remove one of the two, "
                "or correct its labels.",
                *places.position(index),
            )


def _refuse_pooled_tables(
    key: dict[Role, list[str]], records: Records, width: int, findings: Findings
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
            findings.fault(
                "the results below this title have the same labels as those above it. Add a "
                "column “measurand”, “level” or “replicate” that tells them apart.",
                title,
            )
        seen |= section
        start, title = end, next_title
