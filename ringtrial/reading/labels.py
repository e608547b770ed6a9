"""Records → every result's own labels, each result in one place only."""

from collections.abc import Sequence
from itertools import chain, islice, pairwise, repeat
from typing import overload

from ringtrial.reading import limits
from ringtrial.reading.designs import Shape
from ringtrial.reading.findings import Findings
from ringtrial.reading.layout import Layout
from ringtrial.reading.outcome import Role
from ringtrial.reading.records import Records
from ringtrial.reading.typography import quote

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
    layout: Layout, records: Records, shape: Shape, places: Places, findings: Findings
) -> dict[Role, list[str]]:
    """Return each role's label for every result, row by row."""
    width, count = len(layout.values), len(records.numbers)
    labels: dict[Role, list[str]] = {}
    for role, column in records.labels.items():
        if role is not Role.UNIT and "" in column:
            if not any(column) and role in (Role.REPLICATE, Role.MEASURAND) and not shape.ordered:
                continue  # a template's column that was not needed
            if not any(column) and role is Role.LAB and Role.CODE in records.labels:
                continue
            _fill_down(role, column, layout, records, findings)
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
    role: Role, column: list[str], layout: Layout, records: Records, findings: Findings
) -> None:
    """Carry labels into the empty cells below, if the column is written that way throughout."""
    blanks = column.count("")
    restated = sum(1 for above, label in pairwise(column) if label and label == above)
    habit = blanks * 4 > len(column) and restated < blanks
    width, above = len(layout.values), ""
    for record, label in enumerate(column):
        if label:
            above = label
        elif habit and above:
            column[record] = above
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
