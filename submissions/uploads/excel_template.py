"""A laboratory's own Excel template, and recognising one that comes back."""

from io import BytesIO

from django.utils.crypto import salted_hmac
from xlsxwriter import Workbook

from ringtrial.reading import RawSheet
from studies.models import Laboratory
from submissions.placement import UnusableEntries
from submissions.result_sheet import ResultSheet, SheetRow, SheetTable

RESULTS, IDENTITY = "Results", "Ringtrial"  # the sheets' names
HEADER_ROW = 5  # as the user counts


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
    rows = [(table, row) for table in sheet.tables for row in table.rows]
    stubs = [_stubs(sheet, table, row) for table, row in rows]
    used = [name for name in stubs[0] if any(each[name] for each in stubs)]
    headings = list(dict.fromkeys(name for table in sheet.tables for name in table.headings))
    for column, name in enumerate([*used, *headings]):
        page.write_string(HEADER_ROW - 1, column, name, head)
        texts = [name, *(each.get(name, "") for each in stubs)]
        page.set_column(column, column, min(40, max(10, *map(len, texts)) + 3))
    for number, ((table, _), texts_of) in enumerate(zip(rows, stubs, strict=True), HEADER_ROW):
        for column, name in enumerate(used):
            page.write_string(number, column, texts_of[name] or "-", label)
        for heading in table.headings:
            page.write_blank(number, len(used) + headings.index(heading), None, entry)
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


def _stubs(sheet: ResultSheet, table: SheetTable, row: SheetRow) -> dict[str, str]:
    stubs = {
        "Sample code": row.container.code,
        "Level": "Practice" if table.practice else row.container.level_name,
        "Measurand": table.measurand.name,
        "Unit": "" if sheet.method else table.measurand.unit,
        sheet.design.sample_title or "Sample": row.part,
    }
    if sheet.method:
        stubs[sheet.method.replicate_title] = row.slots[0].label
    return stubs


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
