import csv
import io
import zipfile
from datetime import date
from xml.sax.saxutils import escape

import pytest
import xlsxwriter
import xlwt

from ringtrial.reading import ReadError, read_results


class Write:
    """Saves rows in each format. A cell is text, a number, a date or (number, format)."""

    @staticmethod
    def text(rows, separator=",", encoding="utf-8", line_end="\n", quoting=csv.QUOTE_MINIMAL):
        out = io.StringIO()
        csv.writer(out, delimiter=separator, lineterminator=line_end, quoting=quoting).writerows(
            rows
        )
        return out.getvalue().encode(encoding)

    @staticmethod
    def xlsx(rows=None, hidden=(), **sheets):
        out = io.BytesIO()
        with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
            for name, content in (sheets or {"Sheet1": rows}).items():
                sheet = book.add_worksheet(name)
                if name in hidden:
                    sheet.hide()
                for r, c, value, code in _cells(content):
                    sheet.write(r, c, value, code and book.add_format({"num_format": code}))
        return out.getvalue()

    @staticmethod
    def xls(rows):
        out, book = io.BytesIO(), xlwt.Workbook()
        sheet = book.add_sheet("Sheet1")
        for r, c, value, code in _cells(rows):
            if value == "#DIV/0!":
                sheet.row(r).set_cell_error(c, value)
            else:
                sheet.write(r, c, value, xlwt.easyxf(num_format_str=code))
        book.save(out)
        return out.getvalue()

    @classmethod
    def ods(cls, rows):
        return cls.raw_ods(
            "".join(
                f"<table:table-row>{''.join(map(_ods_cell, row))}</table:table-row>" for row in rows
            )
        )

    @classmethod
    def raw_ods(cls, rows):
        content = (
            '<office:document-content><number:number-style style:name="N2">'
            '<number:number number:decimal-places="2"/></number:number-style>'
            '<style:style style:name="0.00" style:data-style-name="N2"/><office:spreadsheet>'
            f'<table:table table:name="Sheet1">{rows}</table:table>'
            "</office:spreadsheet></office:document-content>"
        )
        return cls.zip({"content.xml": content})

    @classmethod
    def raw_xlsx(cls, rows, prolog=""):
        with zipfile.ZipFile(io.BytesIO(cls.xlsx([]))) as blank:
            members = {name: blank.read(name) for name in blank.namelist()}
        sheet = f"{prolog}<worksheet><sheetData>{rows}</sheetData></worksheet>"
        return cls.zip(members | {"xl/worksheets/sheet1.xml": sheet})

    @staticmethod
    def zip(members):
        out = io.BytesIO()
        with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(name, content)
        return out.getvalue()


def _cells(rows):
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            if isinstance(cell, tuple):
                yield r, c, *cell
            elif cell != "":
                yield r, c, cell, "d-mmm" if isinstance(cell, date) else None


def _ods_cell(cell):
    value, code = cell if isinstance(cell, tuple) else (cell, "")
    if value == "":
        return "<table:table-cell/>"
    if isinstance(value, str):
        kind = 'office:value-type="string"'
    elif isinstance(value, date):
        kind = f'office:value-type="date" office:date-value="{value}"'
    else:
        name = "percentage" if "%" in code else "float"
        kind = f'office:value-type="{name}" office:value="{value}" table:style-name="{code}"'
    return f"<table:table-cell {kind}><text:p>{escape(str(value))}</text:p></table:table-cell>"


@pytest.fixture(scope="session")
def write():
    return Write


@pytest.fixture(scope="session")
def read():
    """Read bytes, or text whose lines are parted by “ | ”."""

    def read(data, **options):
        data = data.replace(" | ", "\n").encode() if isinstance(data, str) else data
        return read_results(data, **options)

    return read


@pytest.fixture(scope="session")
def results(read):
    """Spell the results out, as measurand/lab/level/sample/replicate=value without the empty."""

    def results(data, **options):
        return " ".join(
            f"{'/'.join(filter(None, row[:5]))}={row.qualifier if row.value is None else row.value}"
            for row in read(data, **options).table.rows()
        )

    return results


@pytest.fixture(scope="session")
def refusal(read):
    def refusal(data, **options):
        with pytest.raises(ReadError) as raised:
            read(data, **options)
        return raised.value

    return refusal
