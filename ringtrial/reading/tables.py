"""Reading one sheet or text file into a table of results."""

from itertools import islice

from ringtrial.engine.data.table import ResultTable
from ringtrial.engine.errors import InputError
from ringtrial.reading.choices import find_columns
from ringtrial.reading.columns.layout import ColumnLayout
from ringtrial.reading.columns.recognition import find_layout
from ringtrial.reading.headings.header import HEAD_ROWS, read_header
from ringtrial.reading.locations import Locations
from ringtrial.reading.messages import ReadMessages
from ringtrial.reading.outcome import ColumnRole, Reading
from ringtrial.reading.request import ReadRequest
from ringtrial.reading.rows.hidden_cells import concealed_warnings
from ringtrial.reading.rows.labelling import label_results
from ringtrial.reading.rows.records import Records
from ringtrial.reading.rows.statistic_rows import remove_statistics
from ringtrial.reading.sources import TableSource
from ringtrial.reading.typography import clean, listing, quote
from ringtrial.reading.values.result_cells import ResultParser

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 15, 200


def read_table(source: TableSource, request: ReadRequest, messages: ReadMessages) -> Reading:
    layout = _read_layout(source, request, messages)
    sheet, records = source.sheet, Records(layout, messages)
    records.read(sheet.rows())
    remove_statistics(layout, records, messages)
    records.length_check.warn()
    locations = Locations(records.numbers, [column.index for column in layout.values], messages)
    labels = label_results(layout, records, locations, messages)
    messages.understanding.columns = layout.describe()
    if messages.choice == "columns":  # The answer may change which cells are results.
        messages.raise_errors()
    heading_units = [column.unit for column in layout.values] * len(records.numbers)
    parser = ResultParser(records.cells, locations, messages)
    parser.read(request.choices.decimal, labels[ColumnRole.UNIT])
    units = parser.units(labels[ColumnRole.MEASURAND], heading_units, labels[ColumnRole.UNIT])
    if not any(map(clean, records.cells)):
        messages.add_error(
            f"There are no results below the headings in row {layout.header.number}: the cells "
            "are empty. Fill them in and save the file."
        )
    messages.raise_errors()
    messages.warnings += concealed_warnings(
        sheet,
        rows=records.numbers,
        results=[column.index for column in layout.values],
        labels=[*layout.labels.values(), *layout.joined],
    )
    table = ResultTable(
        measurand=labels[ColumnRole.MEASURAND],
        lab=labels[ColumnRole.LAB],
        level=labels[ColumnRole.LEVEL],
        sample=labels[ColumnRole.SAMPLE],
        replicate=labels[ColumnRole.REPLICATE],
        value=parser.values,
        qualifier=parser.qualifiers,
        units=units,
    )
    warnings = (*layout.warnings, *messages.warnings)
    return Reading(
        table,
        warnings,
        records.cells,
        locations,
        labels[ColumnRole.CODE],
        (messages.understanding,),
    )


def _read_layout(source: TableSource, request: ReadRequest, messages: ReadMessages) -> ColumnLayout:
    understanding, head, chosen = messages.understanding, source.head, request.choices.header_row
    number = source.header_row if chosen is None else chosen
    if number > head[-1][0] - 20 and len(head) == HEAD_ROWS:
        head = list(islice((row for row in source.sheet.rows() if row[0] > number - 5), HEAD_ROWS))
    above = [row for row in head if row[0] < number]
    shown = head[: len(above) + _PREVIEW_ROWS][-3 * _PREVIEW_ROWS :]
    understanding.preview = {n: [c[:100] for c in row[:_PREVIEW_COLUMNS]] for n, row in shown}
    header = read_header(head, number)
    layout = find_layout(header, request)
    understanding.header_row = header.number
    understanding.layout, understanding.columns = layout.name, layout.describe()
    own = {*layout.labels, *layout.across}
    understanding.given = {r: label for r, label in request.given.items() if r not in own}
    if header.number != number:
        messages.choice = "header_row"
        found = source.header_row or head[0][0]
        raise InputError(
            f"Row {number} is empty. If the headings are in row {found}, "
            f"{request.interface.choose('header_row', found)}."
        )
    for name in () if understanding.one_of_several else request.choices.columns:
        if not find_columns(name, header.headings):
            messages.choice = "columns"
            raise no_such_column(name, header.headings)
    if layout.error:
        messages.choice, messages.columns = layout.error.choice, layout.error.columns
        problems = [str(layout.error)]
        if understanding.encoding_guessed and not "".join(header.headings).isascii():
            problems += messages.warnings  # The headings may be garbled.
        raise InputError(*problems)
    return layout


def no_such_column(name: int | str, headings: list[str]) -> InputError:
    if isinstance(name, int):
        return InputError(f"The table has no column number {name + 1}.")
    known = listing([quote(heading) for heading in dict.fromkeys(headings) if heading], most=20)
    return InputError(
        f"The table has no column {quote(name)}. Give a column's letter, or one of the headings: "
        f"{known or 'there are none'}."
    )
