"""Finding the samples, days or replicates that a design needs when no heading names them."""

from collections import defaultdict

from ringtrial.reading.columns.comparisons import GroupedValue, effect_of_groups, relative_spread
from ringtrial.reading.columns.contents import fill_down, holds_measurements, rough_number
from ringtrial.reading.columns.heading_labels import is_stacked
from ringtrial.reading.columns.layout import ColumnLayout, UnclearError
from ringtrial.reading.headings.vocabulary import Word, hinted_word, is_metadata, is_place
from ringtrial.reading.outcome import ColumnRole

_CELL = (ColumnRole.LAB, ColumnRole.LEVEL, ColumnRole.MEASURAND, ColumnRole.CODE)


def dividing_columns(layout: ColumnLayout) -> list[int]:
    """Return the unread columns of labels that differ within most cells."""
    return [
        index
        for index in layout.unassigned()
        if not (index in layout.statistics or holds_measurements(layout.header.cells(index)))
        and layout.varies_within(index, *_CELL)
    ]


def find_places(layout: ColumnLayout) -> None:
    """Use the only column that varies within cells as the design's samples or days."""
    header, shape = layout.header, layout.request.shape
    role = ColumnRole.REPLICATE if shape.ordered else ColumnRole.SAMPLE
    stated = layout.request.choices.columns_are in ("sample", "day")
    if not (shape.sample or shape.ordered) or {role, ColumnRole.CODE} & layout.roles:
        return
    if stated or layout.heading_words & set(shape.sample):
        return
    found = [i for i in dividing_columns(layout) if not is_metadata(header.heading(i))]
    if shape.ordered or not shape.replicate:
        found = [
            i for i in found if all(map(is_place, header.cells(i))) and len(layout.values) == 1
        ]
    if shape.ordered:
        found = [index for index in found if hinted_word(header.heading(index)) is Word.REPLICATE]
    if len(found) != 1:
        return
    if shape.sample and shape.replicate and not _are_samples(layout, found[0]):
        return
    layout.infer_role(found[0], role)


def _are_samples(layout: ColumnLayout, index: int) -> bool:
    """Say whether each label has several results, and none is high in every laboratory."""
    labels, cells = fill_down(layout.header.column(index)), layout.keys(*_CELL)
    several = len(set(zip(cells, labels, strict=True))) * 3 <= len(cells) * 2
    if not several and not (len(layout.values) > 1 and _rows_are_samples(layout)):
        return False
    levels = layout.keys(ColumnRole.LEVEL, ColumnRole.MEASURAND)
    effect = effect_of_groups(
        GroupedValue((level, column.index), cell, label, found.value)
        for level, cell, label, row in zip(
            levels, cells, labels, layout.header.records, strict=True
        )
        for column in layout.values
        if (found := rough_number(row[column.index]))
    )
    return not (effect and effect.is_clear and effect.size > 0.1)


def _spreads(layout: ColumnLayout) -> tuple[float, float]:
    """Return the usual spread of a cell's results along its rows, and down its columns."""
    along, down = defaultdict(list), defaultdict(list)
    rows = zip(layout.keys(*_CELL), layout.header.records, strict=True)
    for number, (cell, row) in enumerate(rows):
        for column in layout.values:
            if found := rough_number(row[column.index]):
                labels = [column.labels.get(role) for role in _CELL]
                along[number, *labels].append(found.value)
                down[cell, column.index].append(found.value)
    return relative_spread(along.values()), relative_spread(down.values())


def _rows_are_samples(layout: ColumnLayout) -> bool:
    along, down = _spreads(layout)
    if all(column.says_result for column in layout.values):
        return not along > 2 * down
    return down > 2 * along


def check_orientation(layout: ColumnLayout) -> None:
    """Raise `UnclearError` if the result columns could be either samples or replicates."""
    shape, stated = layout.request.shape, layout.request.choices.columns_are
    if len(shape.places) < 2 or {ColumnRole.CODE, *shape.places} & layout.labels.keys():
        return
    across = layout.across & set(shape.places)
    if not is_stacked(layout) or len(across) != 1:
        return
    if across == {ColumnRole.REPLICATE}:
        if stated == ColumnRole.REPLICATE and not dividing_columns(layout):
            layout.numbered = ColumnRole.SAMPLE
        return
    if stated or all(column.named for column in layout.values) or not _rows_are_samples(layout):
        return
    columns = layout.name_columns([column.index for column in layout.values])
    raise UnclearError(
        f"Row {layout.header.number}: {columns} could be the replicates of one sample in each row, "
        f"or different samples. If they are replicates, {layout.heading_remedy(ColumnRole.REPLICATE)}. If "
        f"they are samples, days or tests, {layout.heading_remedy(ColumnRole.SAMPLE)}.",
        choice="columns_are",
    )
