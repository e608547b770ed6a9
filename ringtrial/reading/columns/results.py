"""Finding the columns that hold results, as opposed to text, numeric labels and statistics."""

import re
from collections import Counter

from ringtrial.reading.columns.contents import (
    counts_up,
    holds_measurements,
    holds_text,
    is_factor,
    is_fraction,
    rough_number,
    split_counter,
)
from ringtrial.reading.columns.derived import (
    counts_results,
    is_level,
    scores_another,
    without_scores,
)
from ringtrial.reading.columns.layout import ColumnLayout, UnclearError, ValueColumn
from ringtrial.reading.columns.replicate_groups import replicate_families
from ringtrial.reading.headings.header import HEAD_ROWS, Header
from ringtrial.reading.headings.statistic_names import names_statistic, score_subject
from ringtrial.reading.headings.vocabulary import (
    Metadata,
    Word,
    is_corner,
    is_element,
    is_identifier,
    is_place,
    is_plural,
    metadata_of,
    parse_heading,
    split_unit,
    word_of,
)
from ringtrial.reading.outcome import ColumnRole
from ringtrial.reading.values.parsing import is_result

_FOOTNOTE = re.compile(r"(?<=\S) ?[*†‡]+\)?$")


def find_results(layout: ColumnLayout) -> list[ValueColumn]:
    """Return the columns that the user chose or, failing that, those that the file supports.

    To name the measurand of some columns leaves the others as they would be read.
    """
    header = layout.header
    chosen = sorted(index for index, role in layout.chosen.items() if role is ColumnRole.VALUE)
    free = [index for index in layout.unassigned() if not _counts_one_replicate(header, index)]
    stacks = _heading_stacks(header, sorted({*free, *chosen}))
    columns = {index: _parse(layout, index, stack) for index, stack in stacks.items()}
    layout.statistics = {
        i for i in free if header.heading(i) and any(map(names_statistic, stacks[i]))
    }
    if set(chosen) - layout.measurands.keys():
        return [columns[index] for index in chosen]
    layout.statistics |= {index for index in free if counts_results(header, index, free)}
    metadata = {
        i: {_metadata_of(layout, i, cell) for cell in stacks[i] if cell} - {None} for i in free
    }
    usable = [
        column
        for index, column in columns.items()
        if index in chosen
        or _is_known(layout, column)
        or (any(stacks[index]) and not metadata[index])
    ]
    picked = _pick(layout, [column for column in usable if column.headed and column.index in free])
    if not picked and not chosen:  # “Setting time” sounded like the time of a measurement.
        timed = [i for i in free if metadata[i] == {Metadata.CIRCUMSTANCE} and columns[i].headed]
        timed = [index for index in timed if any(map(is_fraction, header.cells(index)))]
        picked = _pick(layout, [columns[index] for index in timed])
    picked = sorted([*picked, *(columns[index] for index in chosen)], key=lambda c: c.index)
    unheaded = {
        c.index: c for c in usable if not c.headed and c.index in free and not _is_factor(layout, c)
    }
    found = _with_merged(header, picked, unheaded)
    layout.statistics -= {column.index for column in found}
    return found


def _metadata_of(layout: ColumnLayout, index: int, heading: str) -> Metadata | None:
    """As `metadata_of`, but “Operator 1” in a nested design and “U” among elements head results."""
    metadata, headings = metadata_of(heading), layout.header.headings
    if (
        metadata is Metadata.CIRCUMSTANCE
        and layout.request.shape.sample
        and split_counter(heading)[1]
    ):
        return None
    beside = [split_unit(each)[0] for each in headings[max(0, index - 1) : index + 2]]
    return None if len(set(beside)) == 3 and all(map(is_element, beside)) else metadata


def _counts_one_replicate(header: Header, index: int) -> bool:
    """Recognise a replicate column that is always 1, as in a split-level file."""
    return word_of(header.heading(index)) is Word.REPLICATE and set(header.cells(index)) == {"1"}


def _heading_stacks(header: Header, free: list[int]) -> dict[int, list[str]]:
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


def _parse(layout: ColumnLayout, index: int, stack: list[str]) -> ValueColumn:
    header = layout.header
    column = ValueColumn(index, headed=any(header.stack(index)))
    pending_word = None
    for tier, (cell, (number, row)) in enumerate(zip(stack, header.tiers.items(), strict=True)):
        margin = next(filter(None, row[:index]), "")
        if is_corner(margin):
            pending_word = Word.LEVEL
        elif number != header.number and margin == row[0] and word_of(margin) is not Word.LAB:
            pending_word = word_of(margin) or pending_word  # the row is labelled at its start
        if not cell:
            continue
        rest, parts, unit = parse_heading(cell := _FOOTNOTE.sub("", cell))
        for name in (cell, split_unit(cell)[0]):
            if any(
                layout.request.knows(role, name) for role in (ColumnRole.MEASURAND, ColumnRole.CODE)
            ):
                rest, parts = name, ()
        column.unit = unit or column.unit
        if rest and pending_word not in (None, Word.VALUE, Word.UNIT):
            parts = ((pending_word, rest), *parts)
        elif rest:
            column.bare[2 * tier] = rest
        pending_word = None if rest or parts else pending_word
        for word, label in parts:
            column.says_result |= word in (Word.VALUE, Word.REPLICATE)
            if not label:
                pending_word = word
            elif word is Word.VALUE:
                column.bare[2 * tier + 1] = label
            else:
                column.named.append((word, label))
    return column


def _is_known(layout: ColumnLayout, column: ValueColumn) -> bool:
    return any(layout.request.knows(ColumnRole.MEASURAND, label) for label in column.bare.values())


def _pick(layout: ColumnLayout, columns: list[ValueColumn]) -> list[ValueColumn]:
    header = layout.header
    known = [column for column in columns if _is_known(layout, column)]
    like_levels = [c for c in columns if c.index in layout.statistics and c not in known]
    columns = [column for column in columns if column not in like_levels]
    numeric = [column for column in columns if not holds_text(header.cells(column.index))]
    if any(not _is_factor(layout, column) and header.cells(column.index) for column in numeric):
        counters = [c for c in numeric if c.says_result and _counts_repeats(layout, c)]
        columns, numeric = ([c for c in each if c not in counters] for each in (columns, numeric))
    plain = [c for c in columns if c.says_result and not c.named and not c.bare]
    plain = [column for column in plain if column in numeric] or plain
    labelled = _labelled_columns(layout, columns, numeric)
    if len({header.heading(c.index).casefold() for c in plain}) > 1:
        raise _unclear(layout, "More than one column could hold the results.", plain)
    if plain and (numbered := [c for c in labelled if c.says_result and c not in plain]):
        reason = "One column of results is numbered and another is not."
        raise _unclear(layout, reason, [*plain, *numbered])
    if plain and plain[0] not in numeric and numeric:
        raise _unclear(
            layout, f"“{header.heading(plain[0].index)}” holds text.", [*numeric, *plain]
        )
    if plain or (labelled and not known):
        return plain or labelled
    measured = [column for column in numeric if column in known or _is_measured(layout, column)]
    measured = _informative(layout, measured, known)
    for column in measured:
        if column.named and column not in labelled:  # “Day length” and “Level of fat” name no place
            tier = 2 * list(header.tiers).index(header.number)
            column.says_result = False
            column.named, column.bare = [], {tier: split_unit(header.heading(column.index))[0]}
    if not known and (families := replicate_families(layout, measured)):
        measured = families
    measured = without_scores(layout, measured, known)
    if not known and (worded := [column for column in measured if column.says_result]):
        if len(measured) - len(worded) > max(2, len(worded)):
            reason = "Many columns hold measured numbers, and few are headed as results."
            raise _unclear(layout, reason, [*worded, *(c for c in measured if c not in worded)])
        return worded
    measured += [c for c in like_levels if measured and is_level(layout, c, measured)]
    return _on_one_side(layout, measured)


def _labelled_columns(
    layout: ColumnLayout, columns: list[ValueColumn], numeric: list[ValueColumn]
) -> list[ValueColumn]:
    """Return the columns whose headings give a place in the design: “Level A”, “Result 2”."""
    kinds = Counter(column.named[0][0] for column in numeric if column.named)
    labelled = []
    for column in columns:
        counted = column.says_result and any(
            is_place(label)
            and not (tier % 2 == 0 and score_subject(label) == "" and label.islower())
            for tier, label in column.bare.items()
        )
        placed = any(len(label) < 3 or label[-1].isdigit() for _, label in column.named)
        siblings = bool(column.named) and kinds[column.named[0][0]] > (column in numeric)
        if column in numeric:
            placed = placed or (siblings and not _is_factor(layout, column))
        if counted or (placed and (column in numeric or siblings)):
            labelled.append(column)
    scores = [column for column in labelled if scores_another(layout, column, labelled)]
    layout.statistics |= {column.index for column in scores}
    return [column for column in labelled if column not in scores]


def _is_factor(layout: ColumnLayout, column: ValueColumn) -> bool:
    header = layout.header
    cells = header.cells(column.index)
    if column.unit and any(map(is_element, column.bare.values())):
        return False
    if header.counts_rows(column.index):
        return True
    if cells and is_identifier(header.heading(column.index)) and all(map(str.isdecimal, cells)):
        return True
    return is_factor(header.column(column.index), layout.keys(ColumnRole.LAB))


def _counts_repeats(layout: ColumnLayout, column: ValueColumn) -> bool:
    """Recognise “Measurement” or “Result no.” over 1, 2, 1, 2."""
    cells = layout.header.cells(column.index)
    counts = len(cells) > 3 and (
        counts_up(list(set(cells))) or layout.header.counts_rows(column.index)
    )
    return (
        counts
        and not column.named
        and not any(map(is_place, column.bare.values()))
        and _is_factor(layout, column)
    )


def _is_measured(layout: ColumnLayout, column: ValueColumn) -> bool:
    header = layout.header
    worded = any(map(word_of, header.stack(column.index)))
    return not worded and not _is_factor(layout, column)


def _informative(
    layout: ColumnLayout, columns: list[ValueColumn], known: list[ValueColumn]
) -> list[ValueColumn]:
    """Leave out a constant, such as a nominal value, and an empty column beside the results."""
    header = layout.header
    varied = [column.index for column in columns if len(set(header.cells(column.index))) > 1]

    def is_uninformative(column: ValueColumn) -> bool:
        cells = header.cells(column.index)
        if not varied or column in known or column.unit or is_element(header.heading(column.index)):
            return False
        if not cells:  # Its results may begin below the rows that are looked at.
            return not varied[0] < column.index < varied[-1] and len(header.body) < HEAD_ROWS * 0.9
        found = rough_number(cells[0])
        return len(cells) > 3 and len(set(cells)) == 1 and found is not None and found.value != 0

    return [column for column in columns if not is_uninformative(column)]


def _on_one_side(layout: ColumnLayout, columns: list[ValueColumn]) -> list[ValueColumn]:
    """Keep the columns to the right of the labels or, if those are empty, to the left."""
    header = layout.header
    first = min(layout.labels.values(), default=-1)
    before = [c for c in columns if c.index < first and header.cells(c.index)]
    after = [column for column in columns if column.index > first]
    if not any(header.cells(column.index) for column in after):
        return before or after
    if doubtful := [c for c in before if holds_measurements(header.cells(c.index))]:
        reason = "There are measured numbers on both sides of the labels."
        raise _unclear(layout, reason, [*doubtful, *after])
    return after


def _unclear(layout: ColumnLayout, reason: str, columns: list[ValueColumn]) -> UnclearError:
    indices = sorted(column.index for column in columns)
    first = columns[0].index
    return UnclearError(
        f"Row {layout.header.number}, {layout.name_columns(indices)}: {reason} Say which hold "
        f"them. For {layout.name_columns([first])} alone, {layout.remedy({first: ColumnRole.VALUE})}.",
        indices,
    )


def _with_merged(
    header: Header, picked: list[ValueColumn], unheaded: dict[int, ValueColumn]
) -> list[ValueColumn]:
    """Add the columns under merged headings, but not a stray one after the last."""
    groups = []
    for column in picked:
        group = [column]
        while (following := unheaded.get(group[-1].index + 1)) and any(
            map(is_result, header.cells(following.index))
        ):
            group.append(following)
        groups.append(group)
    if len(groups) > 1:
        del groups[-1][max(map(len, groups[:-1])) :]
    elif groups and not (picked[0].named or is_plural(header.heading(picked[0].index))):
        del groups[0][1:]
    return [column for group in groups for column in group]
