"""A script: an Excel 97–2003 workbook on standard input → its cells as lines of JSON.

It runs in a process of its own, because a malformed file can make xlrd loop or exhaust memory.
"""

import io
import json
import sys
from contextlib import suppress
from itertools import pairwise

import xlrd  # type: ignore[import-untyped]

MEMORY = 2**30
SECONDS = 120


def confine() -> None:
    with suppress(ImportError, ValueError, OSError):  # not every system can
        import resource

        resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))


def say(*message: object) -> None:
    sys.stdout.write(json.dumps(message) + "\n")


def runs(text: str, changes: list[tuple[int, int]], book: xlrd.Book) -> list[tuple[str, bool]]:
    """Cut a text where its font changes, and say of each part whether it is superscript."""
    raised = {0: False} | {start: book.font_list[font].escapement == 1 for start, font in changes}
    return [(text[a:b], raised[a]) for a, b in pairwise([*sorted(raised), len(text)])]


def describe(data: bytes) -> None:
    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        logfile=io.StringIO(),
    )
    codes = {key: found.format_str for key, found in book.format_map.items()}
    say("book", book.datemode, [(xf.format_key, codes.get(xf.format_key)) for xf in book.xf_list])
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        say("sheet", sheet.name, bool(sheet.visibility))
        for row in range(sheet.nrows):
            cells = []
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
                cells.append((column, value, sheet.cell_xf_index(row, column)))
            if cells:
                say(
                    "row",
                    row + 1,
                    row in sheet.rowinfo_map and sheet.rowinfo_map[row].hidden,
                    cells,
                )
        book.unload_sheet(index)


if __name__ == "__main__":
    confine()
    try:
        describe(sys.stdin.buffer.read())
    except MemoryError:
        say("memory", MEMORY)
    except xlrd.XLRDError as error:
        say("refused", str(error))
    else:
        say("end")
