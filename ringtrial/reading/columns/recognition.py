"""Recognising a table's layout from its header and first rows."""

from ringtrial.reading.choices import find_columns, parse_role
from ringtrial.reading.columns.contents import holds_measurements, holds_text, is_row_counter
from ringtrial.reading.columns.heading_labels import label_columns
from ringtrial.reading.columns.labels import (
    check_label_columns,
    find_hinted_laboratories,
    find_hinted_levels,
    find_labels,
    infer_laboratories,
    possible_laboratories,
)
from ringtrial.reading.columns.layout import ColumnLayout, UnclearError
from ringtrial.reading.columns.places import check_orientation, dividing_columns, find_places
from ringtrial.reading.columns.qualifiers import holds_qualifiers
from ringtrial.reading.columns.results import find_results
from ringtrial.reading.headings.header import Header
from ringtrial.reading.headings.statistic_names import Statistic, statistic_of
from ringtrial.reading.headings.vocabulary import Word, is_identifier, is_treatment
from ringtrial.reading.outcome import ColumnRole
from ringtrial.reading.request import ReadRequest
from ringtrial.reading.typography import listing, quote


def find_layout(header: Header, request: ReadRequest) -> ColumnLayout:
    """Give every column its role. If that fails, the layout's `error` says why."""
    layout = ColumnLayout(header, request)
    for name, text in request.choices.columns.items():
        role, measurand = parse_role(text)
        for index in find_columns(name, header.headings):
            layout.chosen[index] = role
            if measurand:
                layout.measurands[index] = measurand
    try:
        find_labels(layout)
        find_hinted_laboratories(layout)
        layout.values = find_results(layout)
        find_hinted_levels(layout)
        infer_laboratories(layout)
        _require_results(layout)
        _require_laboratories(layout)
        check_label_columns(layout)
        find_places(layout)
        label_columns(layout)
        check_orientation(layout)
        _require_places(layout)
        _find_qualifier(layout)
    except UnclearError as error:
        layout.error = error
    return layout


def _headings(header: Header) -> str:
    return listing([quote(cell) for cell in header.main if cell])


def _require_results(layout: ColumnLayout) -> None:
    if layout.values:
        return
    header = layout.header
    numeric = [
        index
        for index in layout.unassigned()
        if (cells := header.cells(index)) and not holds_text(cells) and not is_row_counter(cells)
    ]
    numeric.sort(key=lambda index: not holds_measurements(header.cells(index)))
    lacking = "The file has no header, so it is not clear which column holds the results."
    if headings := _headings(header):
        lacking = f"Row {header.number} has {headings}, but it is not clear which column holds the results."
    if not numeric:
        row = header.number + 1
        raise UnclearError(
            f"{lacking} Put a row of headings such as lab, level, replicate, value above the "
            "results, each in a cell of its own. If the headings are in another row, name it: for "
            f"row {row}, {layout.request.interface.choose('header_row', row)}."
        )
    means = [i for i in numeric if statistic_of(header.heading(i)) is Statistic.CENTRE]
    if means:
        raise UnclearError(
            f"Row {header.number}: {layout.name_columns(means[:1])} holds a statistic, and no column "
            "holds single results. Repeatability can only be found from those. To analyse each "
            f"number there as one result, {layout.remedy({means[0]: ColumnRole.VALUE})}.",
            means[:1],
        )
    roles, column = {numeric[0]: ColumnRole.VALUE}, layout.name_columns(numeric[:1])
    remedy = f"If they are in {column}, {layout.remedy(roles)}."
    labs = [index for index in possible_laboratories(layout) if index not in roles]
    if labs and _lacks_laboratories(layout):
        roles[labs[0]], other = ColumnRole.LAB, layout.name_columns(labs[:1])
        remedy = f"If they are in {column} and the laboratories in {other}, {layout.remedy(roles)}."
    raise UnclearError(f"{lacking} {remedy}", list(roles))


def _lacks_laboratories(layout: ColumnLayout) -> bool:
    across = Word.LAB in layout.heading_words
    stated = layout.request.choices.columns_are == ColumnRole.LAB
    return layout.request.require_lab and not (ColumnRole.LAB in layout.roles or across or stated)


def _require_laboratories(layout: ColumnLayout) -> None:
    if not _lacks_laboratories(layout):
        return
    header = layout.header
    counting = [index for index in layout.unassigned() if header.counts_rows(index)]
    found = sorted(possible_laboratories(layout), key=lambda i: is_identifier(header.heading(i)))
    found = sorted(found, key=lambda index: is_treatment(header.heading(index))) or counting
    found = found or [index for index in layout.unassigned() if header.cells(index)]
    sentences = [
        f"Row {header.number} has {headings}, but there is no heading for the laboratory."
        if (headings := _headings(header))
        else "The file has no header, so there is no heading for the laboratory."
    ]
    if found:
        sentences.append(
            f"If the laboratories are in {layout.name_columns(found[:1])}, "
            f"{layout.remedy({found[0]: ColumnRole.LAB})}."
        )
    if len(layout.values) > 1:
        sentences.append(
            f"If each column of results is one, {layout.heading_remedy(ColumnRole.LAB)}."
        )
    if len(sentences) == 1:
        sentences.append("Add a column “lab” that says whose each result is.")
    raise UnclearError(" ".join(sentences), found[:1])


def _require_places(layout: ColumnLayout) -> None:
    request, shape, roles = layout.request, layout.request.shape, layout.roles
    lacks_sample = shape.sample and ColumnRole.SAMPLE not in roles
    has_order = ColumnRole.REPLICATE in roles or ColumnRole.LEVEL in layout.across
    lacks_order = shape.ordered and not has_order
    if ColumnRole.CODE in roles or not (lacks_sample or lacks_order):
        return
    needs = f"The {request.design} design needs {shape.needs}."
    level = layout.labels.get(ColumnRole.LEVEL)
    found = dividing_columns(layout)[:1] if lacks_sample else []
    two_levels = level is not None and len(set(layout.header.cells(level))) == 2
    if level is not None and two_levels and not (found or shape.replicate):
        found = [level]  # the two materials of one split level
    if lacks_order:
        found = [index for index in dividing_columns(layout) if _names_each_row(layout, index)][:1]
    if found:
        role = ColumnRole.SAMPLE if lacks_sample else ColumnRole.REPLICATE
        remedy = f"If {layout.name_columns(found)} says that, {layout.remedy({found[0]: role})}."
        raise UnclearError(f"{needs} {remedy} If not, add one, or check the design.", found)
    raise UnclearError(f"{needs} Add that, or check the design.", choice="design")


def _names_each_row(layout: ColumnLayout, index: int) -> bool:
    keys = layout.keys(*layout.labels)
    return len(set(zip(keys, layout.header.column(index), strict=True))) == len(keys)


def _find_qualifier(layout: ColumnLayout) -> None:
    found = [index for index in layout.unassigned() if holds_qualifiers(layout.header, index)]
    if len(found) == len(layout.values) == 1:
        layout.qualifier = found[0]
    elif found:
        raise UnclearError(
            f"Row {layout.header.number}: it is not clear to which results the signs in "
            f"{layout.name_columns(found)} belong. Write each sign in its result's cell, as in "
            "<0.05, and remove what held the signs.",
            found,
        )
