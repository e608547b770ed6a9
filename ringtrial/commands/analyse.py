"""`ringtrial analyse`: the engine on a file, with no server or database."""

import argparse
import atexit
import gc
import json
import re
import sys
from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import TextIO

from ringtrial.commands.failures import cannot_write
from ringtrial.commands.transliteration import Transliteration, escape_bytes
from ringtrial.engine import Exclusion, Options, Reference, analyse
from ringtrial.engine.data.label_checks import require_matches
from ringtrial.engine.data.table import Qualifier, ResultTable
from ringtrial.engine.designs import DESIGNS
from ringtrial.engine.errors import InputError
from ringtrial.engine.estimators import ESTIMATORS
from ringtrial.engine.evaluation.horwitz import mass_fraction_of
from ringtrial.engine.options import INCOMPLETE_CELLS, NEGATIVE_VARIANCE
from ringtrial.engine.outcome import Analysis
from ringtrial.engine.procedures import PROCEDURES
from ringtrial.reading import Reading, ReadOptions, ReadRequest, parse_value
from ringtrial.reading.choices import COLUMN_ROLES, LABEL_ROLES, parse_columns
from ringtrial.reading.design_hint import read_in_design
from ringtrial.reading.files import load
from ringtrial.reading.summary import as_data, summarise


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        type=Path,
        nargs="+",
        metavar="FILE",
        help="results as CSV, text, xlsx, xls or ods. Several files, or a zip archive of them, are"
        " read as one table, each named for its laboratory unless it says otherwise",
    )
    for name, choices, summary in (
        ("design", DESIGNS, "the layout of the experiment"),
        ("estimator", ESTIMATORS, "how the variance components are estimated"),
        ("outliers", PROCEDURES, "what becomes of the outliers that the tests find"),
        (
            "incomplete_cells",
            INCOMPLETE_CELLS,
            "whether a cell with fewer results than most is used",
        ),
        ("negative_variance", NEGATIVE_VARIANCE, "how a negative component enters s_I and s_R"),
    ):
        flag, default = f"--{name.replace('_', '-')}", getattr(Options, name)
        add(flag, choices=list(choices), default=default, help=f"{summary} (default: {default})")
    add(
        "--exclude",
        action="append",
        default=[],
        metavar="LAB[:LEVEL]",
        help="leave out a laboratory, or one of its cells; may be repeated",
    )
    add(
        "--reference",
        action="append",
        default=[],
        metavar="LEVEL=VALUE",
        help="test trueness against an accepted value; may be repeated."
        " In full: [MEASURAND:]LEVEL=VALUE[+-EXPANDED_UNCERTAINTY]",
    )
    add(
        "--mass-fraction",
        metavar="F",
        help="for an analyte's concentration, give the HorRat. F is the mass fraction that a"
        " result of 1 stands for (0.01 for per cent), or a usual unit such as mg/kg",
    )
    add(
        "--format",
        choices=["table", "json"],
        default="table",
        help="what is printed (default: table)",
    )
    add("--report", type=Path, metavar="FILE", help="also write a report, as .pdf, .docx or .xlsx")
    _add_choices(parser)


def _add_choices(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("overruling how a file is read").add_argument
    add(
        "--column",
        action="append",
        default=[],
        metavar="HEADING|LETTER=ROLE",
        help=f"what a column holds; may be repeated. The roles are {', '.join(COLUMN_ROLES)}",
    )
    for flag, summary in (
        ("--columns-are", "what the headings of the results name"),
        ("--sheets-are", "read every sheet, and take its name for this"),
    ):
        add(flag, choices=LABEL_ROLES, metavar="ROLE", help=f"{summary}: {', '.join(LABEL_ROLES)}")
    add(
        "--sheet",
        action="append",
        default=[],
        metavar="NAME",
        help="the sheet to read, if several hold results; may be repeated with --sheets-are",
    )
    add("--header-row", type=int, metavar="N", help="the row of the headings; 0 if there is none")
    add("--decimal", choices=["point", "comma"], help="the decimal mark, if it is in doubt")
    add("--encoding", metavar="NAME", help="the encoding of a text file, such as windows-1250")


def run(arguments: argparse.Namespace) -> int:
    atexit.register(gc.freeze)  # Collecting garbage on leaving would outlast a usual analysis.
    try:
        reading = _read(arguments)
        table = reading.table
        _tell("Warning", *reading.warnings)
        options = _options(arguments, table)
        require_matches(table, options)
        analysis = analyse(table, options)
        if arguments.report:
            _write_report(analysis, reading, arguments.report, arguments.files)
    except InputError as error:
        _tell("Error", *error.problems)
        return 2
    _print(analysis, reading, arguments.format)
    _tell("Warning", *map(_spelling(sys.stderr, table), analysis.warnings))
    return 0


def _tell(kind: str, *messages: str) -> None:
    for message in messages:
        # Labels come from the file, and must not be able to steer the terminal.
        print(f"{kind}:", re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", message), file=sys.stderr)


def _spelling(stream: TextIO, table: ResultTable) -> Transliteration:
    return Transliteration(stream.encoding, {*table.lab, *table.level, *table.measurand})


def _read(arguments: argparse.Namespace) -> Reading:
    choices = ReadOptions(
        sheet=arguments.sheet[-1] if arguments.sheet else None,
        sheets=arguments.sheet,
        sheets_are=arguments.sheets_are,
        header_row=arguments.header_row,
        columns=parse_columns(arguments.column),
        columns_are=arguments.columns_are,
        decimal=arguments.decimal,
        encoding=arguments.encoding,
    )
    files = [file._replace(name=escape_bytes(file.name)) for file in load(arguments.files)]
    return read_in_design(files, ReadRequest(arguments.design, choices=choices))


def _options(arguments: argparse.Namespace, table: ResultTable) -> Options:
    return Options(
        design=arguments.design,
        estimator=arguments.estimator,
        outliers=arguments.outliers,
        exclusions=tuple(_exclusion(text, set(table.lab)) for text in arguments.exclude),
        references=tuple(
            _reference(text, table, arguments.decimal) for text in arguments.reference
        ),
        incomplete_cells=arguments.incomplete_cells,
        negative_variance=arguments.negative_variance,
        mass_fraction=_mass_fraction(arguments.mass_fraction),
    )


def _mass_fraction(text: str | None) -> Decimal | None:
    try:
        return None if text is None else mass_fraction_of(text) or Decimal(text.replace(",", "."))
    except InvalidOperation:
        raise InputError(
            f"--mass-fraction {text}: give a number, such as 0.01 for results in per cent, or one"
            " of %, g/kg, mg/kg and µg/kg."
        ) from None


def _halves(text: str) -> Iterator[tuple[str, str]]:
    """Yield each way to cut at a colon, since a label may itself hold one."""
    return ((text[:i], text[i + 1 :]) for i, character in enumerate(text) if character == ":")


def _exclusion(text: str, labs: set[str]) -> Exclusion:
    if text in labs or ":" not in text:
        return Exclusion(text)
    return Exclusion(*max(_halves(text), key=lambda halves: halves[0] in labs))


def _reference(text: str, table: ResultTable, decimal: str | None) -> Reference:
    level, equals, figures = text.rpartition("=")
    if not equals:
        raise InputError(f"--reference {text}: write it as LEVEL=VALUE, such as 3=0.10.")
    measurand, measurands = None, set(table.measurand)
    if level not in table.level and ":" in level:
        measurand, level = max(_halves(level), key=lambda halves: halves[0] in measurands)
    elif len(measurands) > 1:
        raise InputError(
            f"--reference {text}: the file has several measurands. Say which it is for, as in"
            f" {table.measurand[0]}:{text}."
        )
    value, *uncertainty = (
        _number(x, text, decimal) for x in re.split(r"±|\+/?-", figures, maxsplit=1)
    )
    return Reference(level, value, uncertainty[0] if uncertainty else None, measurand)


def _number(figure: str, text: str, decimal: str | None) -> Decimal:
    try:
        value = parse_value(figure, decimal=decimal if "," in figure else None)
    except InputError as error:
        raise InputError(f"--reference {text}: {error}") from error
    if value.number is None or value.qualifier is not Qualifier.MEASURED or value.unit:
        raise InputError(f"--reference {text}: give a plain number, in the unit of the results.")
    return value.number


def _write_report(analysis: Analysis, reading: Reading, path: Path, sources: list[Path]) -> None:
    from ringtrial.documents import write_report
    from ringtrial.documents.facts import SourceFacts

    try:
        if path.exists() and any(map(path.samefile, sources)):
            raise InputError(f"--report {path} would overwrite the results. Choose another name.")
        write_report(analysis, path, source=SourceFacts(summarise(reading), reading.warnings))
    except OSError as error:
        raise InputError(cannot_write(path, error)) from error


def _print(analysis: Analysis, reading: Reading, form: str) -> None:
    if form == "table":
        from ringtrial.documents.command_output import describe

        spell = _spelling(sys.stdout, reading.table)
        print(describe(analysis, source=summarise(reading), spell=spell))
    else:
        # One measurand at a time: a large study's dictionaries would not all fit in memory.
        print(f'{{"warnings": {json.dumps(reading.warnings)},')
        print(f'"reading": {json.dumps(as_data(reading))},\n"measurands": [')
        for i, measurand in enumerate(analysis.measurands, 1):
            stored = json.dumps(measurand.to_dict(), allow_nan=False, separators=(",", ":"))
            print(stored, end=",\n" if i < len(analysis.measurands) else "\n]}\n")
    sys.stdout.flush()
