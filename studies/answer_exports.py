"""The table of answers as a workbook and as CSV. Text stays text, and numbers are numbers."""

import csv
from collections.abc import Iterator, Sequence
from decimal import Decimal
from io import BytesIO, StringIO
from typing import Any

from xlsxwriter import Workbook

from ringtrial.documents.facts import NO_NUMBER
from ringtrial.documents.inline_text import printable
from studies.csv_cells import no_formula
from studies.models import Laboratory
from studies.questionnaire import AnswerCell, AnswerGrid

Line = Sequence[str | Decimal]


def _who(laboratory: Laboratory | None, named: bool) -> list[str]:
    """Return the first cells of a laboratory's line or, for None, of the headings."""
    if laboratory is None:
        return ["Laboratory", "Code", "Status"] if named else ["Code"]
    return [laboratory.name, laboratory.code, laboratory.status] if named else [laboratory.code]


def _value(cell: AnswerCell) -> str | Decimal:
    if cell.answer is None:
        return ""
    if not cell.prompt.item.is_number:
        return cell.answer.text
    return NO_NUMBER if cell.answer.value is None else cell.answer.value


def _listed(grid: AnswerGrid, named: bool) -> Iterator[Line]:
    """One line for each answer that is given or asked for."""
    yield [*_who(None, named), "Question", "Measurand", "Answer", "Unit", "As typed"]
    for laboratory in grid.laboratories:
        for cell in grid.row(laboratory):
            if cell.answer or cell.is_asked:
                prompt = cell.prompt
                about = [prompt.item.text, prompt.measurand.name if prompt.measurand else ""]
                typed = cell.answer.text if cell.answer else ""
                yield [*_who(laboratory, named), *about, _value(cell), prompt.unit, typed]


def _by_laboratory(grid: AnswerGrid, named: bool) -> Iterator[Line]:
    titles = (f"{p.title}, {p.unit}" if p.unit else p.title for p in grid.prompts)
    yield [*_who(None, named), *titles]
    for laboratory in grid.laboratories:
        cells = (_value(cell) if cell.measured else "not asked" for cell in grid.row(laboratory))
        yield [*_who(laboratory, named), *cells]


def answers_csv(grid: AnswerGrid, *, named: bool) -> bytes:
    output = StringIO()
    csv.writer(output, quoting=csv.QUOTE_NONNUMERIC).writerows(
        map(no_formula, line) for line in _listed(grid, named)
    )
    return output.getvalue().encode("utf-8-sig")


def answers_workbook(grid: AnswerGrid, *, named: bool) -> bytes:
    output = BytesIO()
    sheets = {"By laboratory": _by_laboratory(grid, named), "List": _listed(grid, named)}
    with Workbook(output, {"in_memory": True}) as book:
        heading = book.add_format({"bold": True, "text_wrap": True, "valign": "top"})
        text = book.add_format({"quote_prefix": True})
        for name, lines in sheets.items():
            sheet = book.add_worksheet(name)
            for row, line in enumerate(lines):
                for column, value in enumerate(line):
                    _write(sheet, row, column, value, text if row else heading)
                if not row:
                    sheet.set_column(0, len(line) - 1, 24)
            sheet.freeze_panes(1, 1)
    return output.getvalue()


def _write(sheet: Any, row: int, column: int, value: str | Decimal, look: Any) -> None:
    if isinstance(value, Decimal):
        sheet.write_number(row, column, value)
    elif value.startswith("<r>"):  # XlsxWriter would take the string for ready-made markup.
        sheet.write_rich_string(row, column, "<", "r", printable(value[2:]), look)
    elif value:
        sheet.write_string(row, column, printable(value), look)
