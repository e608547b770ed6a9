"""Numbered columns whose results agree as replicates do, such as “Fat 1” and “Fat 2”."""

from collections import defaultdict
from collections.abc import Sequence

from ringtrial.reading.columns.comparisons import (
    GroupedValue,
    GroupEffect,
    effect_of_groups,
    relative_spread,
)
from ringtrial.reading.columns.contents import counts_up, rough_number, split_counter
from ringtrial.reading.columns.layout import ColumnLayout, ValueColumn
from ringtrial.reading.outcome import ColumnRole

_COMPARED = 24  # columns


def effect_of_columns(
    layout: ColumnLayout, families: Sequence[Sequence[ValueColumn]]
) -> GroupEffect | None:
    """Compare the columns of each family with one another, row by row."""
    levels = layout.keys(ColumnRole.LEVEL, ColumnRole.MEASURAND)
    columns = [(at, column) for at, family in enumerate(families) for column in family]
    return effect_of_groups(
        GroupedValue((level, family), number, column.index, found.value)
        for number, (level, row) in enumerate(zip(levels, layout.header.records, strict=True))
        for family, column in columns[:_COMPARED]
        if (found := rough_number(row[column.index]))
    )


def agree(layout: ColumnLayout, families: Sequence[Sequence[ValueColumn]]) -> bool:
    if effect := effect_of_columns(layout, families):
        return not effect.is_clear and effect.size < 0.25
    rows = [  # One laboratory's file has a single row for each level.
        [found.value for column in family if (found := rough_number(row[column.index]))]
        for row in layout.header.records
        for family in families
    ]
    return len(rows) > 1 and relative_spread(rows) < 0.05


def numbered(columns: Sequence[ValueColumn]) -> list[list[ValueColumn]]:
    """Group the columns whose headings are alike but for a counter at the end."""
    families = defaultdict(list)
    for column in columns:
        *outer, last = [*column.bare.values()] or [""]
        stem, counter = ("", last) if len(last) < 4 and _is_counter(last) else split_counter(last)
        if counter:
            families[(*outer, stem, *column.named, *column.labels.values())].append(
                (counter, column)
            )
    found = []
    for family in families.values():
        counters = [counter for counter, _ in family]
        count = next((n for n in range(len(family), 1, -1) if counts_up(counters[:n])), 0)
        if count:
            found.append([column for _, column in family[:count]])
    return found


def _is_counter(label: str) -> bool:
    return (
        label.isdecimal() or label in ("I", "II", "III", "IV") or label.lower() in tuple("abcdef")
    )


def replicate_families(layout: ColumnLayout, columns: list[ValueColumn]) -> list[ValueColumn]:
    """Return the columns that are replicates of one another. Any beside them are something else."""
    families = numbered(columns)
    members = [column for family in families for column in family]
    return (
        members
        if len(members) * 3 >= len(columns) > len(members) and agree(layout, families)
        else []
    )
