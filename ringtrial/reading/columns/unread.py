"""Checking the unread columns, so that one that groups the results is never dropped silently."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import islice, pairwise

from ringtrial.engine.messages import Message, MessageTemplate
from ringtrial.reading.columns.comparisons import GroupedValue, effect_of_groups, relative_spread
from ringtrial.reading.columns.contents import (
    counts_up,
    fill_down,
    holds_measurements,
    is_row_counter,
    rough_number,
    split_counter,
)
from ringtrial.reading.columns.layout import ColumnLayout, column_label
from ringtrial.reading.formats.cells import column_letter
from ringtrial.reading.headings.designs import designs_sampled_by
from ringtrial.reading.headings.vocabulary import (
    Metadata,
    Word,
    is_metadata,
    is_treatment,
    metadata_of,
    split_unit,
    word_of,
)
from ringtrial.reading.messages import ReadMessages
from ringtrial.reading.outcome import ColumnRole
from ringtrial.reading.rows.records import Records
from ringtrial.reading.typography import clean, listing, quote
from ringtrial.reading.values.parsing import is_result
from ringtrial.reading.values.units import unit_key

_CELL = (ColumnRole.LAB, ColumnRole.MEASURAND, ColumnRole.LEVEL, ColumnRole.CODE, ColumnRole.SAMPLE)
_COMPARED = 10_000  # results
_Key = tuple[str, ...]

_PART_OF_LEVEL = MessageTemplate("reading.part_of_level", "Took {column} for a part of the level.")
_SKIPPED = MessageTemplate("reading.skipped_columns", "Skipped {columns}.")
_STATISTICS = MessageTemplate(
    "reading.statistic_columns", "Skipped {columns}: statistics, not results."
)
_VARYING = MessageTemplate(
    "reading.varying_columns",
    "Skipped {columns}. Results that differ there were taken for repeats.",
)
_TO_READ = MessageTemplate(
    "reading.skipped_results", "{warning} If column {letter} holds results too, {remedy}."
)
_TO_READ_MANY = MessageTemplate(
    "reading.skipped_results_of_many",
    "{warning} If column {letter} holds results too, {remedy}, and likewise for the others.",
)


def clean_labels(cells: list[str]) -> list[str]:
    """Clean a column's labels, and fill them down if none is repeated in consecutive rows."""
    tidy = {cell: clean(cell) for cell in set(cells)}
    labels = list(map(tidy.__getitem__, cells))
    if "" in tidy.values() and not any(a and a == b for a, b in pairwise(labels)):
        return fill_down(labels) if labels[0] else labels
    return labels


class _Division:
    """How a column groups the results that would otherwise be taken for replicates."""

    def __init__(self, labels: list[str], cells: list[_Key]) -> None:
        self.labels, self.cells = labels, cells
        pairs = Counter(zip(cells, labels, strict=True))
        self.sizes = Counter(cells)
        self.divided: dict[_Key, dict[str, int]] = {}
        for (cell, label), size in pairs.items():
            if size < self.sizes[cell]:
                self.divided.setdefault(cell, {})[label] = size
        self._several = sum(size > 1 for size in self.sizes.values())

    def _most(self, count: int) -> bool:
        return count * 3 >= self._several * 2

    @cached_property
    def is_shared(self) -> bool:
        """Whether most laboratories have the same groups at a level."""
        sets = Counter((cell[1:], frozenset(found)) for cell, found in self.divided.items())
        alone = len({cell[0] for cell in self.sizes}) == 1
        return self._most(sum(count for count in sets.values() if count > 1 or alone))

    @property
    def has_subgroups(self) -> bool:
        """Whether most cells fall into groups of several results, as bottles and days give."""
        return self._most(sum(sorted(found.values())[-2] > 1 for found in self.divided.values()))

    @property
    def has_second_sets(self) -> bool:
        """Whether the cells that it divides hold a whole second set of results."""
        undivided = Counter(n for cell, n in self.sizes.items() if cell not in self.divided)
        usual = max(undivided, key=undivided.__getitem__, default=0)
        return (
            usual > 1
            and undivided[usual] > 1
            and all(set(found.values()) == {usual} for found in self.divided.values())
        )

    @property
    def is_numeric(self) -> bool:
        return all(is_result(label) or not label for label in set(self.labels))

    @property
    def only_counts(self) -> bool:
        """Whether it says 1, 2, 3 in each cell, as a column of replicates would."""
        if any(size > 1 for found in self.divided.values() for size in found.values()):
            return False
        labels = list({label for found in self.divided.values() for label in found})
        stems, counters = zip(*map(split_counter, labels), strict=True)
        return counts_up(labels) or (len(set(stems)) == 1 and counts_up(counters))


def check_unread(
    layout: ColumnLayout,
    records: Records,
    labels: dict[ColumnRole, list[str]],
    messages: ReadMessages,
) -> dict[int, ColumnRole]:
    """Warn of skipped columns, and add an error for any that matter. Return those joined to a label."""
    header, count = layout.header, len(records.numbers)
    columns = [labels.get(role) or [""] * count for role in _CELL]
    varied = [i for i in layout.unassigned() if len(set(records.others.get(i, ()))) > 1]
    joined: dict[int, ColumnRole] = {}
    varying: list[int] = []
    found = {index: clean_labels(records.others[index]) for index in varied}
    found = {index: each for index, each in found.items() if not is_row_counter(each)}
    _check_units(layout, labels, found, messages)
    labs = len(set(columns[0])) if found else 0
    found = {
        i: each for i, each in found.items() if len(set(zip(columns[0], each, strict=True))) > labs
    }
    cells = list(zip(*columns, strict=True)) if found else []
    divisions = {index: _Division(each, cells) for index, each in found.items()}
    dividing = [index for index, division in divisions.items() if division.divided]
    if dividing[1:]:  # What explains most comes first, and may explain the others.
        dividing.sort(key=lambda index: -_explained_share(layout, records, divisions[index]))
    for index in dividing:
        if (division := divisions[index]).cells is not cells:
            division = _Division(found[index], cells)
        if index in messages.columns or not division.divided:
            continue
        if _is_level(layout, index, division):
            joined[index] = ColumnRole.LEVEL
            layout.joined[index] = ColumnRole.LEVEL
            layout.warnings.append(_PART_OF_LEVEL(column=layout.name_columns([index])))
        elif _matters(layout, records, labels, index, division):
            _add_error(layout, index, division, messages)
        else:
            if metadata_of(header.heading(index)) not in (Metadata.REMARK, Metadata.INDEX):
                varying.append(index)
            continue
        cells = [(*cell, label) for cell, label in zip(cells, found[index], strict=True)]
    _warn(layout, records, varying)
    return joined


def _explained_share(layout: ColumnLayout, records: Records, division: _Division) -> float:
    effect = effect_of_groups(_observations(layout, records, division))
    return effect.share if effect and division.is_shared else 0


def _check_units(
    layout: ColumnLayout,
    labels: dict[ColumnRole, list[str]],
    found: dict[int, list[str]],
    messages: ReadMessages,
) -> None:
    """Add an error if the unit varies with an unread column, which may hold the measurands."""
    units = labels.get(ColumnRole.UNIT, [])
    if ColumnRole.MEASURAND in layout.roles or len(set(map(unit_key, set(units))) - {""}) < 2:
        return
    for index in sorted(found, key=lambda index: len(set(found[index]))):
        pairs = set(zip(found[index], units, strict=True))
        if len(pairs) == len(set(found[index])) <= len(units) / 3 and not is_metadata(
            layout.header.heading(index)
        ):
            messages.choice, messages.columns = "columns", [index]
            messages.add_error(
                f"the unit goes with {layout.name_columns([index])}. If that holds the measurands, "
                f"{layout.remedy({index: ColumnRole.MEASURAND})}.",
                layout.header.number or 1,
            )
            return


def _is_level(layout: ColumnLayout, index: int, division: _Division) -> bool:
    """Say whether a column is part of the level, as a spiking level beside a material is."""
    word, level = word_of(layout.header.heading(index)), layout.labels.get(ColumnRole.LEVEL)
    displaced = word is Word.SAMPLE and level in layout.chosen and not division.only_counts
    materials = word in (Word.LEVEL, Word.MATERIAL) or displaced
    return materials and level is not None and division.is_shared


def _matters(
    layout: ColumnLayout,
    records: Records,
    labels: dict[ColumnRole, list[str]],
    index: int,
    division: _Division,
) -> bool:
    heading = layout.header.heading(index)
    metadata, word = metadata_of(heading), word_of(heading)
    if metadata is Metadata.INDEX and not division.is_numeric:
        metadata = None
    effect = effect_of_groups(observations := _observations(layout, records, division))
    if effect and effect.is_clear and (division.is_shared or not division.is_numeric):
        return True
    if division.is_shared and len(layout.values) > 1:  # One column may show what the rest hide.
        firsts = [each for each in observations if each.level == observations[0].level]
        if (alone := effect_of_groups(firsts)) and alone.is_clear and alone.size > 0.1:
            return True
    if metadata is Metadata.REMARK:
        return False
    if division.has_subgroups or division.has_second_sets or _says_a_or_b(layout, index, division):
        return True
    if ColumnRole.REPLICATE in layout.roles:  # Without the column, many rows may be duplicates.
        places = labels.get(ColumnRole.REPLICATE) or [""] * len(division.cells)
        return len(set(zip(division.cells, places, strict=True))) * 3 <= len(places) * 2
    if (
        not division.is_shared
        or metadata in (Metadata.CIRCUMSTANCE, Metadata.INDEX)
        or "" in division.labels
    ):
        return False
    if word is Word.DAY or is_treatment(heading):
        return True
    if not (division.only_counts or division.is_numeric):
        return True
    return effect is None and _spread(observations) > 0.15


def _says_a_or_b(layout: ColumnLayout, index: int, division: _Division) -> bool:
    sample = word_of(layout.header.heading(index)) is Word.SAMPLE
    return sample and {label.lower() for label in set(division.labels)} == {"a", "b"}


def _observations(
    layout: ColumnLayout, records: Records, division: _Division
) -> list[GroupedValue]:
    width = len(layout.values)
    across = [tuple(column.labels.get(role, "") for role in _CELL) for column in layout.values]
    divided = (r for r, cell in enumerate(division.cells) if cell in division.divided)
    return [
        GroupedValue(
            (division.cells[record][1:], across[column][1:]),
            (division.cells[record][0], across[column][0]),
            division.labels[record],
            found.value,
        )
        for record in islice(divided, _COMPARED // width + 2)
        for column in range(width)
        if (found := rough_number(records.cells[record * width + column]))
    ]


def _spread(observations: list[GroupedValue]) -> float:
    cells = defaultdict(list)
    for each in observations:
        cells[each.level, each.cell].append(each.value)
    return relative_spread(cells.values())


def _add_error(
    layout: ColumnLayout, index: int, division: _Division, messages: ReadMessages
) -> None:
    request, heading = layout.request, layout.header.heading(index)
    groups = listing([quote(label) for label in next(iter(division.divided.values()))], most=4)
    sentences = [
        f"Column {column_label(index, heading)} sorts the results into groups ({groups}). They are "
        "not pooled unless you say so."
    ]
    designs = designs_sampled_by(word_of(heading))
    if _says_a_or_b(layout, index, division) and not request.shape.sample:
        sentences.append("If they are two materials, the study needs the split-level design.")
    elif designs and not request.shape.sample:
        sentences.append(f"The {designs[-1]} design keeps them apart.")
    elif not request.shape.sample and division.has_subgroups and not division.is_shared:
        sentences.append("The heterogeneous and nested designs keep bottles or days apart.")
    if division.is_shared:
        levels = dict.fromkeys((*_levels_to_name(layout), index), ColumnRole.LEVEL)
        sentences.append(f"If each group is a level of its own, {layout.remedy(levels)}.")
        if ColumnRole.MEASURAND not in layout.roles:
            sentences.append(
                f"If it is a measurand, {layout.remedy({index: ColumnRole.MEASURAND})}."
            )
    elif (lab := layout.labels.get(ColumnRole.LAB)) is not None and not division.has_subgroups:
        both, noun = dict.fromkeys((lab, index), ColumnRole.LAB), request.interface.noun
        sentences.append(f"To count each group as a {noun(ColumnRole.LAB)}, {layout.remedy(both)}.")
    sentences.append(
        f"If the results are all repeats on one material, {layout.remedy({index: ColumnRole.IGNORED})}."
    )
    messages.choice, messages.columns = "columns", [*messages.columns, index]
    messages.add_error(" ".join(sentences))


def _levels_to_name(layout: ColumnLayout) -> list[int]:
    """Return the column of levels, if it would not stay one once the user names another."""
    index = layout.labels.get(ColumnRole.LEVEL)
    if index is None or index in layout.chosen:
        return []
    word, labels = word_of(layout.header.heading(index)), list(set(layout.header.cells(index)))
    stays = word in (Word.LEVEL, Word.MATERIAL) or (word is Word.SAMPLE and not counts_up(labels))
    return [] if stays else [index]


def _warn(layout: ColumnLayout, records: Records, varying: list[int]) -> None:
    header = layout.header
    filled = [
        index
        for index in layout.unassigned()
        if any(row[index] for row in header.body) or any(records.others.get(index, ()))
    ]
    statistics = [index for index in filled if index in layout.statistics]
    # Where results are known only by being numbers, any numbers left out deserve a word.
    by_numbers = not any(column.says_result for column in layout.values)
    guessed = by_numbers and not any(column.named for column in layout.values)
    unknown = [
        index
        for index in filled
        if index not in (*statistics, *varying)
        and not header.counts_rows(index)
        and not (
            header.heading(index)
            and metadata_of(header.heading(index))
            and not (by_numbers and any(map(is_result, header.cells(index))))
        )
    ]
    for indices, template in ((statistics, _STATISTICS), (unknown, _SKIPPED), (varying, _VARYING)):
        if indices:
            warning = template(columns=layout.name_columns(sorted(indices)))
            if measured := [i for i in indices if guessed and holds_measurements(header.cells(i))]:
                warning = _with_remedy(layout, warning, measured[0])
            layout.warnings.append(warning)


def _with_remedy(layout: ColumnLayout, warning: Message, index: int) -> Message:
    template, columns, measurand = _TO_READ, [index], ""
    if ColumnRole.MEASURAND in layout.across:
        measurand = split_unit(layout.header.heading(index))[0]
    elif len(layout.values) < 8:
        columns = [*(column.index for column in layout.values), index]
    else:
        template = _TO_READ_MANY
    remedy = layout.remedy(dict.fromkeys(columns, ColumnRole.VALUE), measurand)
    return template(warning=warning, letter=column_letter(index), remedy=remedy)


def differing_columns(layout: ColumnLayout, records: Records) -> Callable[[int, int], list[int]]:
    """Return a function that gives the unread columns in which two records differ."""
    columns: dict[int, Sequence[str]] = {
        index: labels
        for index in layout.unread()
        if index in records.others
        and not is_row_counter(labels := clean_labels(records.others[index]))
    }
    return lambda a, b: [index for index, labels in columns.items() if labels[a] != labels[b]]
