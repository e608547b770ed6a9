"""Detecting a file's format from its content, and opening it."""

import re
from dataclasses import dataclass

from ringtrial.engine.errors import InputError
from ringtrial.reading import limits
from ringtrial.reading.formats.cells import Sheet

_REMEDY = "Save the table of results as CSV, xlsx, xls or ods."
# A compound file, or the bare records of any version of Excel.
_XLS = re.compile(rb"\xd0\xcf\x11\xe0|\x09\0\x04\0|\x09[\x02\x04]\x06\0|\x09\x08[\x06\x08\x10]\0")
_UNSUPPORTED = {
    rb"\s*%PDF-": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*": "a picture",
    rb"\{\\rtf": "a word processor's document",
    rb"\x1f\x8b|7z\xbc\xaf|Rar!|BZh\d1AY|\xfd7zXZ": "a compressed archive",
    rb"(?i)(?:\xef\xbb\xbf)?\s*<(?:!doctype|html|table|head|meta)": "a web page",
    rb"(?:\xef\xbb\xbf)?\s*<\?xml": "an XML document",
    rb'\s*(?:\[\s*)?\{\s*"': "JSON",
}
_UNSUPPORTED_MEMBERS = {
    "xl/workbook.bin": "a binary Excel workbook (xlsb)",
    "word/document.xml": "a Word document",
    "Index/Document.iwa": "an Apple Numbers or Pages document",
}


@dataclass(frozen=True)
class RawSheet:
    """A sheet's rows that hold anything, by their number from 1, with every cell as text."""

    name: str
    hidden: bool
    rows: dict[int, list[str]]


def read_sheets(data: bytes) -> list[RawSheet]:
    """Return a workbook's sheets uninterpreted, within the limits; none if `data` is text."""
    budget = limits.Budget()
    found = []
    for sheet in open_workbook(data)[1]:
        rows = {}
        for number, row in sheet.rows():
            budget.spend(cells=len(row), characters=sum(map(len, row)), rows=1)
            rows[number] = row
        found.append(RawSheet(sheet.name, sheet.hidden, rows))
    return found


def open_workbook(data: bytes) -> tuple[str, list[Sheet]]:
    """Return the format's name and the sheets, or "text" and none. Imports only what it needs."""
    if len(data) > limits.FILE_BYTES:
        raise limits.LimitError(f"{limits.FILE_BYTES >> 20} MB")
    if data.startswith((b"PK\3\4", b"PK\5\6")):
        return _open_zipped(data)
    if _XLS.match(data):
        return _open_binary(data)
    for start, kind in _UNSUPPORTED.items():
        if re.match(start, data[:1000]):
            raise _unsupported(kind)
    return "text", []


def _open_binary(data: bytes) -> tuple[str, list[Sheet]]:
    from ringtrial.reading.formats.xls import xls_sheets
    from ringtrial.reading.formats.zipped_xml import PROTECTED

    def has_stream(name: str) -> bool:
        return name.encode("utf-16-le") in data

    if has_stream("EncryptedPackage"):
        raise InputError(PROTECTED)
    if has_stream("WordDocument") and not has_stream("Workbook"):
        raise _unsupported("a Word document")
    return "xls", xls_sheets(data)


def _open_zipped(data: bytes) -> tuple[str, list[Sheet]]:
    from ringtrial.reading.formats import ods, xlsx
    from ringtrial.reading.formats.xlsx_package import find_workbook
    from ringtrial.reading.formats.zipped_xml import PROTECTED, Archive, reporting_damage

    with reporting_damage():
        archive = Archive(data)
        if workbook := find_workbook(archive):
            return "xlsx", xlsx.xlsx_sheets(archive, workbook)
        if ods.is_encrypted(archive):
            raise InputError(PROTECTED)
        if ods.CONTENT in archive:
            return "ods", ods.ods_sheets(archive)
    kinds = (kind for member, kind in _UNSUPPORTED_MEMBERS.items() if member in archive)
    raise _unsupported(next(kinds, "a zip archive"))


def _unsupported(kind: str) -> InputError:
    return InputError(f"The file is {kind}, whatever its name says. {_REMEDY}")
