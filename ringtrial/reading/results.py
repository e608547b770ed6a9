"""The reader's entry points, which read one or more files into a table of results."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

from ringtrial.engine.errors import InputError
from ringtrial.reading import limits
from ringtrial.reading.choices import ReadOptions, find_columns, parse_role
from ringtrial.reading.combining import combine
from ringtrial.reading.files import InputFile, short_names, stems, unpack
from ringtrial.reading.formats.detection import open_workbook
from ringtrial.reading.headings.vocabulary import Word, word_of
from ringtrial.reading.messages import ReadMessages
from ringtrial.reading.outcome import ColumnRole, ReadError, Reading
from ringtrial.reading.remedies import COMMAND, Interface
from ringtrial.reading.request import ReadRequest
from ringtrial.reading.rows.spelling import label_split_samples, misspelling_warnings
from ringtrial.reading.sources import TableSource, text_source, workbook_sources
from ringtrial.reading.tables import no_such_column, read_table
from ringtrial.reading.typography import clean, quote

_UNNAMED_SHEET = re.compile(r"(?i)(?:sheet|tabelle|feuil(?:le)?|hoja|foglio|blad|list) ?\d*|")


def read_results(
    data: bytes,
    *,
    name: str = "",
    design: str = "uniform",
    require_lab: bool = True,
    interface: Interface = COMMAND,
    known: Mapping[ColumnRole, Collection[str]] | None = None,
    **choices: Any,
) -> Reading:
    """Read one file as `read_files` does. The further arguments are those of `ReadOptions`.

    >>> table = read_results("Labor;Niveau;Wert\\n01;A;4,40\\n01;A;<0,5\\n".encode()).table
    >>> table.lab, table.replicate, table.value
    (['01', '01'], ['1', '2'], [Decimal('4.40'), Decimal('0.5')])
    """
    with _as_read_error(ReadMessages()):
        request = ReadRequest(design, require_lab, ReadOptions(**choices), interface, known or {})
    return read_files([InputFile(name, data)], request)


def read_files(files: Sequence[InputFile], request: ReadRequest) -> Reading:
    """Read files as one table, or raise `ReadError` (an `InputError`) with the faults found.

    A format is told from the content. Each of several files is named for its laboratory, unless
    it says otherwise.
    """
    with _as_read_error(ReadMessages()):
        files = [
            each for file in files for each in (unpack(file) if request.require_lab else [file])
        ]
    parts: dict[str, Reading] = {}
    errors: list[ReadError] = []
    for name, stem, file in zip(short_names(files), stems(files), files, strict=True):
        try:
            for part in _parts(InputFile(name, file.content), stem if files[1:] else "", request):
                where = part.name if part.name not in parts else f"{part.name} (again)"
                with _as_read_error(part.messages, part.name):
                    parts[where] = read_table(part.source, part.request, part.messages)
                    if sum(len(each.table) for each in parts.values()) > limits.RESULTS:
                        raise limits.LimitError(f"{limits.RESULTS:,} results")
        except ReadError as error:
            if len(errors := [*errors, error]) == 5 or error.choice:
                break  # One answer may well serve for all the files.
    if errors:
        first, problems = errors[0], [p for error in errors for p in error.problems]
        raise ReadError(
            *problems[: limits.PROBLEMS + 1],
            understanding=first.understanding,
            choice=first.choice,
            columns=first.columns,
        )
    return _finish(parts, request)


class _Part(NamedTuple):
    name: str  # in messages; empty for a file with one table
    source: TableSource
    request: ReadRequest
    messages: ReadMessages


@contextmanager
def _as_read_error(messages: ReadMessages, where: str = "") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        problems = (f"In {where}: {problem}" if where else problem for problem in error.problems)
        raise messages.as_error(*problems) from None


def _parts(file: InputFile, stem: str, request: ReadRequest) -> Iterator[_Part]:
    """Yield a file's tables. `stem` is given if it is one of several files."""
    messages, choices = ReadMessages(request.interface), request.choices
    understanding = messages.understanding
    understanding.file, understanding.one_of_several = file.name, bool(stem)
    with _as_read_error(messages, quote(file.name) if stem else ""):
        understanding.format, sheets = open_workbook(file.content)
        if understanding.format == "text":
            sources = [text_source(file.content, request, messages)]
        else:
            named = replace(request, given={ColumnRole.LAB: stem}) if stem else request
            sources = workbook_sources(sheets, named, messages)
        if empty := next((source for source in sources if not source.head), None):
            what = f"The file {quote(file.name)}" if file.name and not stem else "The file"
            what = f"The sheet {quote(empty.sheet.name)}" if sheets[1:] else what
            raise InputError(f"{what} is empty. Check that it is the right one, and was saved.")
    for source in sources:
        own = messages if source is sources[-1] else deepcopy(messages)
        own.understanding.sheet = source.sheet.name if sheets else None
        given = {ColumnRole.LAB: _lab_above_table(source) or stem} if stem else {}
        if choices.sheets_are and (stem or sheets):
            unnamed = stem and not sources[1:] and _UNNAMED_SHEET.fullmatch(source.sheet.name)
            role, label = parse_role(choices.sheets_are)[0], clean(source.sheet.name)
            given = {role: stem} if unnamed else given | {role: label[: limits.LABEL]}
        names = [f"sheet {quote(source.sheet.name)}"] if sheets[1:] else []
        names += [quote(file.name)] if stem else []
        own.understanding.one_of_several = bool(stem or sources[1:])
        yield _Part(" of ".join(names), source, replace(request, given=given), own)


def _lab_above_table(source: TableSource) -> str:
    """Return the name after “Laboratory:” above the table, if there is one."""
    for number, row in source.head:
        cells = [clean(cell) for cell in row[:20] if cell.strip()]
        if number >= source.header_row:
            break
        heading, colon, name = "".join(cells[:1]).partition(":")
        if word_of(heading) is Word.LAB and (colon or len(cells) == 2):
            return (name.strip() or "".join(cells[1:2]))[: limits.LABEL]
    return ""


def _finish(parts: dict[str, Reading], request: ReadRequest) -> Reading:
    reading = next(iter(parts.values()))
    messages = ReadMessages(understanding=reading.understanding, choice="columns")
    if len(parts) > 1:
        headings = [[c.heading for c in part.understanding.columns] for part in parts.values()]
        for name in request.choices.columns:
            if not any(find_columns(name, each) for each in headings):
                raise messages.as_error(*no_such_column(name, list(chain(*headings))).problems)
        try:
            reading = combine(parts, request)
        except limits.LimitError as error:
            raise ReadError(*error.problems, understanding=reading.understanding) from None
    if request.require_lab and not request.shape.replicate:
        reading = label_split_samples(reading)
    misspelt = misspelling_warnings(reading.table, request.interface)
    return replace(reading, warnings=(*reading.warnings, *misspelt))
