"""One sheet or text file → its results."""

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


def read_table(source: TableSource, request: ReadRequest, findings: ReadMessages) -> Reading:
    layout = _lay_out(source, request, findings)
    sheet, records = source.sheet, Records(layout, findings)
    records.gather(sheet.rows())
    remove_statistics(layout, records, findings)
    records.slips.warn()
    places = Locations(records.numbers, [column.index for column in layout.values], findings)
    labels = label_results(layout, records, places, findings)
    findings.understanding.columns = layout.describe()
    if findings.choice == "columns":  # The answer may change which cells are results.
        findings.refuse_if_faulty()
    heading_units = [column.unit for column in layout.values] * len(records.numbers)
    numbers = ResultParser(records.cells, places, findings)
    numbers.read(request.choices.decimal, labels[ColumnRole.UNIT])
    units = numbers.units(labels[ColumnRole.MEASURAND], heading_units, labels[ColumnRole.UNIT])
    if not any(map(clean, records.cells)):
        findings.fault(
            f"There are no results below the headings in row {layout.header.number}: the cells "
            "are empty. Fill them in and save the file."
        )
    findings.refuse_if_faulty()
    findings.warnings += concealed_warnings(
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
        value=numbers.values,
        qualifier=numbers.qualifiers,
        units=units,
    )
    warnings = (*layout.warnings, *findings.warnings)
    return Reading(
        table, warnings, records.cells, places, labels[ColumnRole.CODE], (findings.understanding,)
    )


def _lay_out(source: TableSource, request: ReadRequest, findings: ReadMessages) -> ColumnLayout:
    understanding, head, chosen = findings.understanding, source.head, request.choices.header_row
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
        findings.choice = "header_row"
        found = source.header_row or head[0][0]
        raise InputError(
            f"Row {number} is empty. If the headings are in row {found}, "
            f"{request.interface.choose('header_row', found)}."
        )
    for name in () if understanding.one_of_several else request.choices.columns:
        if not find_columns(name, header.headings):
            findings.choice = "columns"
            raise no_such_column(name, header.headings)
    if layout.doubt:
        findings.choice, findings.columns = layout.doubt.choice, layout.doubt.columns
        problems = [str(layout.doubt)]
        if understanding.encoding_guessed and not "".join(header.headings).isascii():
            problems += findings.warnings  # The headings may be garbled.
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
