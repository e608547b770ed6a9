"""Recognising columns derived from the results: counts, means, spreads, biases and scores."""

from collections import defaultdict
from statistics import median

from ringtrial.reading.columns.comparisons import is_statistic, score_likeness
from ringtrial.reading.columns.contents import RoundedNumber, holds_text, rough_number
from ringtrial.reading.columns.layout import ColumnLayout, ValueColumn
from ringtrial.reading.headings.header import Header
from ringtrial.reading.headings.statistic_names import (
    Statistic,
    may_be_level,
    score_subject,
    statistic_of,
)
from ringtrial.reading.headings.vocabulary import fold, is_element, is_place, split_unit
from ringtrial.reading.outcome import ColumnRole

_COMPARED = 20  # Among more columns of results, scores are told by their headings alone.


def counts_results(header: Header, index: int, free: list[int]) -> bool:
    """Tell “N” over the number of results from “N” over nitrogen."""
    return (
        "N" in header.stack(index)
        and all(map(str.isdecimal, header.cells(index)))
        and any("." in cell or "," in cell for other in free for cell in header.cells(other))
        and not all(is_element(split_unit(header.heading(other))[0]) for other in free)
    )


def scores_another(layout: ColumnLayout, column: ValueColumn, columns: list[ValueColumn]) -> bool:
    """Recognise “Sample A z-score” beside “Sample A”, and “z” below it in a header of two rows."""
    if any(score_subject(label) == "" and not label.isupper() for label in column.bare.values()):
        return len({tuple(other.bare.values()) for other in columns}) > 1 and not all(
            is_place(label) for other in columns for label in other.bare.values()
        )
    subject = score_subject(layout.header.heading(column.index))
    return bool(subject) and any(
        fold(split_unit(layout.header.heading(other.index))[0]) == subject for other in columns
    )


def without_scores(
    layout: ColumnLayout, columns: list[ValueColumn], known: list[ValueColumn]
) -> list[ValueColumn]:
    """Leave out a score, a bias or a spread, known by its heading or by its numbers."""
    if len(columns) < 2:
        return columns
    headings = {column.index: layout.header.heading(column.index) for column in columns}
    lettered = all(len(heading) == 1 and heading.isupper() for heading in headings.values())
    scores = set()
    for column in columns:
        others = [fold(heading) for index, heading in headings.items() if index != column.index]
        subject = None if column in known or lettered else score_subject(headings[column.index])
        if subject == "" or (subject and any(f" {subject} " in f" {other} " for other in others)):
            scores.add(column.index)
    scores = {index for index in scores if not _is_measurand(layout.header, index, len(columns))}
    rest = [column for column in columns if column.index not in scores]
    for column in reversed(rest if len(rest) <= _COMPARED else []):
        others_left = [c for c in rest if c is not column and c.index not in scores]
        if column not in known and _is_computed(layout, column, others_left):
            scores.add(column.index)
    layout.statistics |= scores
    return [column for column in columns if column.index not in scores]


def _is_measurand(header: Header, index: int, columns: int) -> bool:
    """Recognise a measurand called Z or Recovery, by numbers that no such score would have."""
    values = [found.value for cell in header.cells(index) if (found := rough_number(cell))]
    name = fold(split_unit(header.heading(index))[0])
    if "temp" in name:  # Among several other measurands, it is one too.
        return columns > 2
    if name in ("z", "en") and len(values) > 2:
        return min(values) > 0 and median(values) > 3
    return name == "recovery" and len(values) > 2 and not 50 < median(values) < 150


def _is_computed(layout: ColumnLayout, column: ValueColumn, others: list[ValueColumn]) -> bool:
    """Recognise the mean or spread of the columns before, or a deviation of one from a target."""
    before = [other for other in others if other.index < column.index]
    for count in range(2, min(len(before), 10) + 1):
        for kind in (Statistic.CENTRE, Statistic.SPREAD):
            if _is_statistic_of(layout, column, before[-count:], kind, least=5):
                return True
    return any(score_likeness(paired(layout, other, column)) > 0.98 for other in others)


def _is_statistic_of(
    layout: ColumnLayout,
    column: ValueColumn,
    others: list[ValueColumn],
    kind: Statistic,
    least: int,
) -> bool:
    informative = 0
    for row in layout.header.records:
        figures = [found for other in others if (found := rough_number(row[other.index]))]
        if (number := rough_number(row[column.index])) and len(figures) == len(others):
            if not is_statistic(number, figures, kind):
                return False
            values = [found.value for found in figures]
            informative += least == 1 or max(values) - min(values) > 8 * number.rounding
    return informative >= least


def paired(
    layout: ColumnLayout, x: ValueColumn, y: ValueColumn
) -> list[list[tuple[RoundedNumber, RoundedNumber]]]:
    """Return the numbers of two columns side by side, level by level."""
    groups = defaultdict(list)
    levels = layout.keys(ColumnRole.LEVEL, ColumnRole.MEASURAND)
    for level, row in zip(levels, layout.header.records, strict=True):
        if (first := rough_number(row[x.index])) and (second := rough_number(row[y.index])):
            groups[level].append((first, second))
    return list(groups.values())


def is_level(layout: ColumnLayout, column: ValueColumn, others: list[ValueColumn]) -> bool:
    """Tell “Media” between “Baja” and “Alta” from the mean of the two."""
    heading, cells = layout.header.heading(column.index), layout.header.cells(column.index)
    kind = statistic_of(heading)
    if kind is None or not may_be_level(heading) or len(set(cells)) < 3 or holds_text(cells):
        return False
    if _is_statistic_of(layout, column, others, kind, least=1):
        return False
    if column.index < max(other.index for other in others):
        return column.index > min(other.index for other in others) or not _is_centred(
            layout, column, others
        )
    return kind is Statistic.CENTRE and not _is_centred(layout, column, others)


def _is_centred(layout: ColumnLayout, column: ValueColumn, others: list[ValueColumn]) -> bool:
    """Say whether a column's numbers lie among the others', as any kind of mean would."""
    among = 0
    for row in layout.header.records:
        values = [found.value for other in others if (found := rough_number(row[other.index]))]
        if values and (number := rough_number(row[column.index])):
            margin = abs(number.value) / 5
            among += 1 if min(values) - margin <= number.value <= max(values) + margin else -1
    return among >= 0
