"""A script that converts an Excel 97–2003 workbook on standard input to lines of JSON.

It runs in a process of its own, because a malformed file can make xlrd loop or exhaust memory.
"""

import io
import json
import struct
import sys
from contextlib import suppress
from itertools import pairwise
from typing import Any

import xlrd  # type: ignore[import-untyped]

MEMORY = 2**30
SECONDS = 120
NARROW = 128  # in 256ths of a character; nothing can be read in a narrower column
LOW = 20  # in 20ths of a point; nor in a lower row

# Conditional formats, as in [MS-XLS] 2.4.56 (CondFmt), 2.4.42 (CF) and 2.5.95 (DXFN).
AREAS, RULE, UNKNOWN = 0x01B0, 0x01B1, 0xFFFF
HAS_FORMAT, HAS_FONT, STRUCK = 1 << 25, 1 << 26, 1 << 7
COMPARISONS = (
    *("", "between", "notBetween", "equal", "notEqual"),
    *("greaterThan", "lessThan", "greaterThanOrEqual", "lessThanOrEqual"),
)


def limit_resources() -> None:
    with suppress(ImportError, ValueError, OSError):  # not every system can
        import resource

        resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))


def emit(*message: object) -> None:
    sys.stdout.write(json.dumps(message) + "\n")


def font(book: xlrd.Book, index: int) -> tuple[bool, bool]:
    """Say whether a font is superscript, and whether it is struck through."""
    if index >= len(book.font_list):
        return False, False
    return book.font_list[index].escapement == 1, bool(book.font_list[index].struck_out)


def runs(text: str, changes: list[tuple[int, int]], book: xlrd.Book) -> list[tuple[Any, ...]]:
    """Cut a text where its font changes. Before the first change, the cell's font holds."""
    fonts = {0: (False, None)} | {start: font(book, index) for start, index in changes}
    return [(text[a:b], *fonts[a]) for a, b in pairwise([*sorted(fonts), len(text)])]


def constant(formula: bytes) -> float | None:
    """Return the value of a formula that is one number, with or without a minus sign."""
    for token, layout in ((b"\x1e", "<H"), (b"\x1f", "<d")):
        end = 1 + struct.calcsize(layout)
        if formula[:1] == token and len(formula) >= end and formula[end:] in (b"", b"\x13"):
            (number,) = struct.unpack(layout, formula[1:end])
            return float(-number if formula[end:] else number)
    return None


def conditional_format(record: bytes, codes: dict[int, str]) -> dict[str, Any]:
    kind, operator, first, second, flags, more_flags = struct.unpack_from("<BBHHIH", record)
    number_format: tuple[int, str | None] | None = None
    position, struck = 12, False
    if flags & HAS_FORMAT and more_flags & 1:
        size, length, wide = struct.unpack_from("<HHB", record, position)
        code = record[position + 5 :].decode("utf-16-le" if wide else "latin-1", "replace")
        number_format, position = (0, code[:length]), position + size
    elif flags & HAS_FORMAT:
        number = record[position + 1]
        number_format, position = (number, codes.get(number)), position + 2
    if flags & HAS_FONT:
        style, unset = struct.unpack_from("<68xI16xI", record, position)
        struck = bool(style & ~unset & STRUCK)
    formulas = record[len(record) - first - second :]
    bounds = [constant(formula) for formula in (formulas[:first], formulas[first:]) if formula]
    known = kind == 1 and operator < len(COMPARISONS) and None not in bounds
    return {
        "comparison": COMPARISONS[operator] if known else "",
        "bounds": bounds,
        "format": number_format,
        "struck": struck,
    }


def divert_rules(book: xlrd.Book, codes: dict[int, str]) -> list[dict[str, Any]]:
    """Return a list that gains each sheet's conditional formats as the sheet is loaded.

    xlrd must not see them: it discards them, and fails on one that has a number format.
    """
    rules: list[dict[str, Any]] = []
    areas: list[tuple[int, ...]] = []
    next_record = book.get_record_parts

    def diverted() -> tuple[int, int, bytes]:
        nonlocal areas
        kind, length, record = next_record()
        if kind == AREAS:
            edges = struct.iter_unpack("<4H", record[14:])
            areas = [(top + 1, left, bottom + 1, right) for top, bottom, left, right in edges]
        elif kind == RULE:
            rules.append(conditional_format(record, codes) | {"areas": areas})
        return (UNKNOWN if kind in (AREAS, RULE) else kind), length, record

    book.get_record_parts = diverted
    return rules


def outline(sheet: xlrd.sheet.Sheet, rules: list[dict[str, Any]]) -> dict[str, Any]:
    columns = sheet.colinfo_map.items()
    return {
        "hidden_columns": [i for i, column in columns if column.hidden or column.width < NARROW],
        "merges": [
            (top + 1, left, end, beyond - 1) for top, end, left, beyond in sheet.merged_cells
        ],
        "rules": rules,
        "shows_zeros": bool(sheet.show_zero_values),
    }


def cells(book: xlrd.Book, sheet: xlrd.sheet.Sheet, row: int) -> list[tuple[int, Any, int]]:
    found = []
    for column, value in enumerate(sheet.row_values(row)):
        if value == "":
            continue
        kind = sheet.cell_type(row, column)
        if kind == xlrd.XL_CELL_ERROR:
            value = xlrd.error_text_from_code.get(value, "#N/A")
        elif kind == xlrd.XL_CELL_BOOLEAN:
            value = "TRUE" if value else "FALSE"
        elif changes := sheet.rich_text_runlist_map.get((row, column)):
            value = runs(value, changes, book)
        found.append((column, value, sheet.cell_xf_index(row, column)))
    return found


def is_hidden(sheet: xlrd.sheet.Sheet, row: int) -> bool:
    found = sheet.rowinfo_map.get(row)
    return bool(found and (found.hidden or (found.height_mismatch and found.height < LOW)))


def emit_workbook(data: bytes) -> None:
    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        logfile=io.StringIO(),
    )
    codes = {key: found.format_str for key, found in book.format_map.items()}
    styles = [
        (xf.format_key, codes.get(xf.format_key), font(book, xf.font_index)[1])
        for xf in book.xf_list
    ]
    emit("book", book.datemode, styles)
    rules = divert_rules(book, codes)
    for index in range(book.nsheets):
        rules.clear()
        sheet = book.sheet_by_index(index)
        emit("sheet", sheet.name, bool(sheet.visibility), outline(sheet, rules))
        for row in range(sheet.nrows):
            if found := cells(book, sheet, row):
                emit("row", row + 1, is_hidden(sheet, row), found)
        book.unload_sheet(index)


if __name__ == "__main__":
    limit_resources()
    try:
        emit_workbook(sys.stdin.buffer.read())
    except MemoryError:
        emit("memory", MEMORY)
    except xlrd.XLRDError as error:
        emit("refused", str(error))
    else:
        emit("end")
