"""A laboratory's own Excel template, and recognising one that comes back."""

from io import BytesIO
from typing import NamedTuple

from django.utils.crypto import salted_hmac
from xlsxwriter import Workbook

from ringtrial.reading import RawSheet
from studies.models import Laboratory, Measurand
from submissions.grid_layout import NOT_ASKED, grids
from submissions.placement import UnusableEntries
from submissions.result_sheet import ResultSheet
from submissions.samples import LaboratorySample

RESULTS, IDENTITY = "Results", "Ringtrial"  # the sheets' names
HEADER_ROW = 5  # as the user counts


class _TemplateRow(NamedTuple):
    stubs: dict[str, str]  # its labels, by heading
    asked: dict[str, bool]  # whether it takes a result, by heading


def build_template(sheet: ResultSheet) -> bytes:
    """Return a workbook in which only the entry cells can change. They are text, to keep zeros."""
    laboratory = sheet.laboratory
    output = BytesIO()
    book = Workbook(output, {"in_memory": True})
    book.set_properties({"title": sheet.study.title, "author": "Ringtrial"})
    ruled = {"border": 1, "border_color": "#B4BCC8", "num_format": "@"}
    head = book.add_format(ruled | {"bold": True, "bg_color": "#EAF0F8"})
    label = book.add_format(ruled | {"bg_color": "#F4F6F9"})
    entry = book.add_format(ruled | {"locked": False, "align": "right"})

    page = book.add_worksheet(RESULTS)
    page.write_string(0, 0, sheet.study.title, book.add_format({"bold": True, "font_size": 14}))
    page.write_string(1, 0, f"Form of {laboratory}")
    advice = "Fill in the white cells, save the file and upload it. Leave a missing result empty."
    page.write_string(2, 0, f"{advice} {sheet.method.guidance}" if sheet.method else advice)
    rows = _measurands_across(sheet) if _fits_across(sheet) else _measurands_down(sheet)
    stubs = [row.stubs for row in rows]
    used = [name for first in stubs[:1] for name in first if any(each[name] for each in stubs)]
    headings = list(dict.fromkeys(heading for row in rows for heading in row.asked))
    for column, name in enumerate([*used, *headings]):
        page.write_string(HEADER_ROW - 1, column, name, head)
        texts = [name, *(each.get(name, "") for each in stubs)]
        page.set_column(column, column, min(40, max(10, *map(len, texts)) + 3))
    for number, row in enumerate(rows, HEADER_ROW):
        for column, name in enumerate(used):
            page.write_string(number, column, row.stubs[name] or "-", label)
        for column, heading in enumerate(headings, len(used)):
            if row.asked.get(heading):
                page.write_blank(number, column, None, entry)
            elif heading in row.asked:
                page.write_string(number, column, NOT_ASKED, label)
    page.freeze_panes(HEADER_ROW, 0)
    page.set_selection(HEADER_ROW, len(used), HEADER_ROW, len(used))
    page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    page.set_paper(9)
    page.fit_to_pages(1, 0)
    page.protect(options={"format_columns": True})

    identity = book.add_worksheet(IDENTITY)
    for number, text in enumerate((_mark(laboratory), sheet.study.title, laboratory.code)):
        identity.write_string(number, 0, text)
    identity.protect()
    identity.hide()
    book.close()
    return output.getvalue()


def _fits_across(sheet: ResultSheet) -> bool:
    """Say whether each of several measurands needs just one column."""
    headings = {_heading(measurand) for measurand in sheet.measurands}
    return len(headings) == len(sheet.measurands) > 1 and all(
        len(table.headings) == 1 and not sheet.method for table in sheet.tables
    )


def _heading(measurand: Measurand) -> str:
    return f"{measurand.name} ({measurand.unit})" if measurand.unit else measurand.name


def _measurands_across(sheet: ResultSheet) -> list[_TemplateRow]:
    return [
        _TemplateRow(
            _sample_stubs(row.container) | {sheet.design.sample_title or "Sample": row.part},
            {_heading(column.measurand): bool(slot) for column, slot in row.slots.items()},
        )
        for grid in grids(sheet)
        for row in grid.rows
    ]


def _measurands_down(sheet: ResultSheet) -> list[_TemplateRow]:
    rows = []
    for table in sheet.tables:
        for row in table.rows:
            stubs = _sample_stubs(row.container) | {
                "Measurand": table.measurand.name,
                "Unit": "" if sheet.method else table.measurand.unit,
                sheet.design.sample_title or "Sample": row.part,
            }
            if sheet.method:
                stubs[sheet.method.replicate_title] = row.slots[0].label
            rows.append(_TemplateRow(stubs, dict.fromkeys(table.headings, True)))
    return rows


def _sample_stubs(container: LaboratorySample) -> dict[str, str]:
    level = container.level_name if container.level else "Practice"
    return {"Sample code": container.code, "Level": level}


def measurand_columns(pages: list[RawSheet], sheet: ResultSheet) -> dict[int | str, str]:
    """Return the roles of a template's columns of measurands, whatever their names sound like."""
    rows = next((page.rows for page in pages if page.name == RESULTS), {})
    headings = rows.get(HEADER_ROW, ())
    names = {_heading(measurand): measurand.name for measurand in sheet.measurands}
    if "Measurand" in headings:
        return {}
    return {i: f"value:{names[heading]}" for i, heading in enumerate(headings) if heading in names}


def is_own_template(sheets: list[RawSheet], laboratory: Laboratory) -> bool:
    """Say whether a workbook is this laboratory's template, and refuse anyone else's by name."""
    rows = next((sheet.rows for sheet in sheets if sheet.name == IDENTITY), {})
    mark, title, code = (next(iter(rows.get(number, ())), "")[:200] for number in (1, 2, 3))
    if not mark.startswith("template "):
        return False
    if mark != _mark(laboratory):
        raise UnusableEntries(
            f"This file is the template of laboratory {code} in the study “{title}”. You are "
            f"reporting for {laboratory} in “{laboratory.study.title}”. Download its own template "
            "and fill that in."
        )
    return True


def _mark(laboratory: Laboratory) -> str:
    owner = f"{laboratory.study_id} {laboratory.pk}"
    return f"template {salted_hmac('submissions.template', owner, algorithm='sha256').hexdigest()}"
