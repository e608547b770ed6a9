"""Finding the table in a file: a text file's separator, or a workbook's sheets of results."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import NamedTuple

from ringtrial.engine.errors import InputError
from ringtrial.engine.messages import MessageTemplate
from ringtrial.reading.columns.contents import holds_measurements, is_fraction, is_row_counter
from ringtrial.reading.columns.recognition import find_layout
from ringtrial.reading.formats.cells import NumberedRow, Sheet
from ringtrial.reading.formats.decoding import decode, decode_as
from ringtrial.reading.formats.delimited_text import text_sheets
from ringtrial.reading.headings.header import CLEAR_SCORE, HEAD_ROWS, find_header_row, read_header
from ringtrial.reading.headings.vocabulary import fold, word_of
from ringtrial.reading.limits import Budget
from ringtrial.reading.messages import ReadMessages
from ringtrial.reading.outcome import ColumnRole
from ringtrial.reading.remedies import ROLE_TITLES
from ringtrial.reading.request import ReadRequest
from ringtrial.reading.typography import clean, listing, quote
from ringtrial.reading.values.parsing import is_result

_OVERVIEW = re.compile(
    r"\b(?:summary|overview|statistics|stats|legend|key|notes|read ?me|instructions|participants"
    r"|resume|synthese|legende|zusammenfassung|ue?bersicht|auswertung|resumen|leyenda)\b"
)

_GUESSED_ENCODING = MessageTemplate(
    "reading.guessed_encoding",
    "The file is not in UTF-8, and was read as {encoding}. If names or units look wrong, name its "
    "encoding: for Polish or Czech, {remedy}.",
)
_UNREAD_SHEETS = MessageTemplate(
    "reading.unread_sheets",
    "Only the sheet {read} was read, not {unread}.",
    "Only the sheets {read} were read, not {unread}.",
)


class TableSource(NamedTuple):
    """A sheet with its first rows, and the one among them that is most like a header."""

    sheet: Sheet
    head: list[NumberedRow]
    score: int
    header_row: int

    @property
    def below(self) -> list[list[str]]:
        return [row for number, row in self.head if number > self.header_row]

    @property
    def fractions(self) -> int:
        return sum(is_fraction(cell.strip()) for _, row in self.head for cell in row[:200])

    @property
    def has_numbers(self) -> bool:
        return sum(any(map(is_result, row[:200])) for _, row in self.head) > 1


def _read_head(sheet: Sheet, request: ReadRequest, budget: Budget) -> TableSource:
    head = []
    for number, row in islice(sheet.rows(), HEAD_ROWS):
        budget.spend(cells=len(row), characters=sum(map(len, row)))
        head.append((number, row))
    if not any(clean(cell) for _, row in head for cell in row):
        head = []
    return TableSource(sheet, head, *find_header_row(head, request.names))


def text_source(data: bytes, request: ReadRequest, messages: ReadMessages) -> TableSource:
    understanding, text = messages.understanding, _decode(data, request, messages)
    sheets = text_sheets(text)
    sources: dict[str, TableSource] = {}
    errors: list[InputError] = []
    for separator, sheet in sheets.items():
        if separator == " " and any(map(_is_table, sources.values())):
            continue  # the last resort, since spaces split any title into words
        try:
            sources[separator] = _read_head(sheet, request, Budget())
        except InputError as error:
            errors.append(error)

    def rank(separator: str) -> tuple[bool, bool, int, bool, int]:
        source = sources[separator]
        split = sum(len(row) > 1 for _, row in source.head)
        return _is_table(source), _heads_numbers(source), source.score, separator != " ", split

    if errors and not any(
        source.score > CLEAR_SCORE or _is_table(source) for source in sources.values()
    ):
        raise errors[0]
    understanding.separator = max(sources, key=rank)
    messages.long_rows = sheets[understanding.separator].long_rows
    source = sources[understanding.separator]
    if understanding.separator != "," and _has_row_names(source):
        shifted = partial(_shifted, source.sheet, source.header_row)
        return _read_head(replace(source.sheet, rows=shifted), request, Budget())
    return source


def _decode(data: bytes, request: ReadRequest, messages: ReadMessages) -> str:
    understanding = messages.understanding
    if encoding := request.choices.encoding:
        messages.choice, understanding.encoding = "encoding", encoding
        text = decode_as(data, encoding)
        messages.choice = None
        return text
    text, understanding.encoding, understanding.encoding_guessed = decode(data)
    if understanding.encoding_guessed:
        remedy = request.interface.choose("encoding", "windows-1250", "Central European")
        messages.warnings.append(_GUESSED_ENCODING(encoding=understanding.encoding, remedy=remedy))
    return text


def _headings(source: TableSource) -> list[str]:
    return next((row for number, row in source.head if number == source.header_row), [])


def _heads_numbers(source: TableSource) -> bool:
    several = not source.header_row or len(_headings(source)) > 1
    return several and any(len(row) > 1 and any(map(is_result, row[:200])) for row in source.below)


def _is_table(source: TableSource) -> bool:
    """Say whether a separator splits the headings, and the rows below them alike."""
    width, widths = len(_headings(source)), [len(row) for row in source.below[:10]]
    alike = width > 1 and sum(each >= width for each in widths) * 2 > len(widths) and widths[0] > 1
    if source.score > CLEAR_SCORE:
        return width > 1 and (not widths or sum(each > 1 for each in widths) * 2 >= len(widths))
    return alike and (source.score > 0 or _heads_numbers(source))


def _has_row_names(source: TableSource) -> bool:
    """Recognise a table from R, which writes no heading at all for the names of the rows."""
    headings, below = _headings(source), [row for row in source.below if len(row) > 1]
    if not headings or len(below) < 3 or any(len(row) != len(headings) + 1 for row in below):
        return False
    names = [row[0] for row in below]
    unworded = not word_of(headings[0]) and not any(map(is_result, names))
    numbered = is_row_counter(names) and not holds_measurements([row[1] for row in below])
    return (
        all(row[-1] for row in below) and len(set(names)) == len(names) and (unworded or numbered)
    )


def _shifted(sheet: Sheet, header_row: int) -> Iterator[NumberedRow]:
    return ((n, ["", *row] if n == header_row else row) for n, row in sheet.rows())


def workbook_sources(
    sheets: list[Sheet], request: ReadRequest, messages: ReadMessages
) -> list[TableSource]:
    """Return the sheet of results or, if the user said what the sheets are, all such."""
    choices, budget = request.choices, Budget()
    messages.understanding.sheets = tuple(sheet.name for sheet in sheets)
    if not sheets:
        raise InputError("The file has no sheets. Save the table of results as CSV, xlsx or ods.")
    wanted = list(choices.sheets) if choices.sheets_are else []
    if wanted := wanted or ([] if choices.sheet is None else [choices.sheet]):
        named = {sheet.name: sheet for sheet in (_named(sheets, n, messages) for n in wanted)}
        return [_read_head(sheet, request, budget) for sheet in named.values()]
    sources = [_read_head(sheet, request, budget) for sheet in sheets]
    chosen = _all_sheets(sources, request) if choices.sheets_are else []
    chosen = chosen or [_one_sheet(sources, request, messages)]
    names = [source.sheet.name for source in chosen]
    if others := [
        quote(s.sheet.name) for s in sources if s.sheet.name not in names and s.has_numbers
    ]:
        read, unread = listing(list(map(quote, names))), listing(others)
        messages.warnings.append(_UNREAD_SHEETS(read=read, unread=unread, count=len(names)))
    return chosen


def _named(sheets: list[Sheet], wanted: str, messages: ReadMessages) -> Sheet:
    named = [s for s in sheets if s.name == wanted] or [
        s for s in sheets if clean(s.name).casefold() == clean(wanted).casefold()
    ]
    if not named:
        messages.choice = "sheet"
        names = listing([quote(sheet.name) for sheet in sheets], most=20)
        raise InputError(
            f"There is no sheet {quote(wanted)}; the workbook has {names}. For the first, "
            f"{messages.interface.choose('sheet', sheets[0].name)}."
        )
    return named[0]


def _all_sheets(sources: list[TableSource], request: ReadRequest) -> list[TableSource]:
    """Return every sheet of measurements, even an unreadable one, so that its error is reported."""
    return [
        source
        for source in sources
        if not source.sheet.hidden
        and not _OVERVIEW.search(fold(source.sheet.name))
        and (source.fractions > 1 or _grade(source, request))
    ]


def _one_sheet(
    sources: list[TableSource], request: ReadRequest, messages: ReadMessages
) -> TableSource:
    if len(sources) == 1:
        return sources[0]
    grades = [_grade(source, request) for source in sources]
    most = max(sources, key=lambda s: (not s.sheet.hidden, s.fractions, s.score, len(s.head)))
    if max(grades) < 2 and most.fractions > 3:
        holding = [s for s in sources if s.fractions * 2 > most.fractions and not s.sheet.hidden]
    else:
        holding = [s for s, grade in zip(sources, grades, strict=True) if grade == max(grades) > 0]
    holding = [source for source in holding if not source.sheet.hidden] or holding
    holding = [s for s in holding if not _OVERVIEW.search(fold(s.sheet.name))] or holding
    if len(holding) > 1:
        raise _unclear_sheet(holding, request, messages)
    return holding[0] if holding else most


def _unclear_sheet(
    holding: list[TableSource], request: ReadRequest, messages: ReadMessages
) -> InputError:
    messages.choice, interface = "sheets_are", request.interface
    roles = find_layout(read_header(holding[0].head, holding[0].header_row), request).roles
    possible = (ColumnRole.LAB, ColumnRole.MEASURAND, ColumnRole.LEVEL)[not request.require_lab :]
    names = listing([quote(source.sheet.name) for source in holding], most=20)
    together = [
        f"If each is another {role.noun}, "
        f"{interface.choose('sheets_are', role.value, ROLE_TITLES[role])}."
        for role in [role for role in possible if role not in roles][:2] or [ColumnRole.MEASURAND]
    ]
    first = holding[0].sheet.name
    alone = f"To read {quote(first)} alone, {interface.choose('sheet', first)}."
    return InputError(" ".join([f"The sheets {names} each hold results.", *together, alone]))


def _grade(source: TableSource, request: ReadRequest) -> int:
    """Return 2 if a sheet holds results, 1 if it has only whole numbers that may be, and else 0."""
    if not source.head:
        return 0
    header = read_header(source.head, source.header_row)
    layout = find_layout(header, request)
    if not layout.holds_results:
        return 0
    plain = any(column.says_result or column.named for column in layout.values)
    measured = any(is_fraction(cell) for c in layout.values for cell in header.cells(c.index))
    named = ColumnRole.LAB in layout.roles or request.choices.sheets_are == "lab"
    keyed = named or not request.require_lab
    return 2 if keyed and (plain or measured) else int(keyed or plain)
