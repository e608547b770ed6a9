"""Reading one laboratory's file into the slots of its sheet."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.errors import InputError
from ringtrial.reading import (
    ColumnRole,
    InputFile,
    ReadError,
    Reading,
    ReadOptions,
    ReadRequest,
    Value,
    read_files,
    read_sheets,
)
from ringtrial.reading.choices import name_for
from ringtrial.reading.columns.contents import split_counter
from ringtrial.reading.columns.layout import name_columns
from ringtrial.reading.headings.vocabulary import is_place
from ringtrial.reading.remedies import BROWSER, Assignment, Interface
from ringtrial.reading.typography import listing, quote
from ringtrial.reading.values.units import unit_key
from studies.sample_codes import normalise_code
from submissions.placement import Placement, UnusableEntries, UploadedResult, place_entries
from submissions.result_sheet import ResultSheet
from submissions.samples import withdrawn_codes
from submissions.uploads.excel_template import (
    HEADER_ROW,
    RESULTS,
    is_own_template,
    measurand_columns,
)

_LARGEST_TEMPLATE = 2**21  # bytes; a larger workbook is not unfolded merely to look for the mark


@dataclass
class Upload:
    """How a file was understood. It has either `placement` or `problems`."""

    outcome: Reading | ReadError = field(default_factory=ReadError)
    placement: Placement | None = None
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    is_template: bool = False


def read_upload(
    sheet: ResultSheet,
    file: InputFile,
    choices: ReadOptions,
    *,
    knows_key: bool,
    interface: Interface = BROWSER,
    report: Callable[[int, str], None] = lambda percent, step: None,
) -> Upload:
    """Read a file and place its results. This is slow, so only a job calls it."""
    upload = Upload()
    try:
        pages = read_sheets(file.content) if len(file.content) < _LARGEST_TEMPLATE else []
        upload.is_template = is_own_template(pages, sheet.laboratory)
        if upload.is_template and choices.sheet in (None, RESULTS):
            choices = replace(choices, sheet=RESULTS, header_row=choices.header_row or HEADER_ROW)
            if not choices.columns:
                choices = replace(choices, columns=measurand_columns(pages, sheet))
        request = ReadRequest(sheet.study.design, False, choices, interface, _known(sheet))
        report(20, "Reading the table")
        readings = _read(sheet, file, request, upload)
        report(70, "Finding the place of each result")
        entries = _entries(sheet, readings, upload)
        upload.placement = place_entries(
            sheet, entries, knows_key=knows_key, previewed=interface is BROWSER
        )
        upload.warnings += upload.placement.warnings
        upload.warnings += _warn_of_replaced_samples(sheet, entries) + _warn_of_shared_measurand(
            readings
        )
    except ReadError as error:
        upload.outcome, upload.problems = error, list(error.problems)
    except (InputError, UnusableEntries) as error:
        upload.problems = list(error.problems)
    return upload


def _known(sheet: ResultSheet) -> dict[ColumnRole, list[str]]:
    """Return the labels that the laboratory may know, and so may use under any heading."""
    codes = [code for container in sheet.containers for code in container.codes]
    return {
        ColumnRole.CODE: codes + withdrawn_codes(sheet.laboratory),
        ColumnRole.LEVEL: [each.level_name for each in sheet.containers if each.level_name],
        ColumnRole.MEASURAND: [] if sheet.method else [each.name for each in sheet.measurands],
    }


def _warn_of_shared_measurand(readings: dict[str, Reading]) -> list[str]:
    """Point out columns under unlike headings that were given the same measurand."""
    columns = next(iter(readings.values())).understanding.columns
    headings = [column.heading for column in columns]
    by_measurand = defaultdict(list)
    for column in columns:
        if column.labels.keys() == {ColumnRole.MEASURAND, ColumnRole.REPLICATE} and column.heading:
            by_measurand[column.labels[ColumnRole.MEASURAND]].append(column.index)
    return [
        f"The results in {name_columns(indices, headings)} are all taken for {name}. Check that "
        "this is what you meant."
        for name, indices in by_measurand.items()
        if not any(
            split_counter(headings[index])[1] or is_place(headings[index]) for index in indices
        )
        and len({headings[index] for index in indices}) > 1
    ]


def _warn_of_replaced_samples(sheet: ResultSheet, entries: list[UploadedResult]) -> list[str]:
    named = {normalise_code(label) for entry in entries for label in (entry.code, entry.sample)}
    return [
        f"The file has results for {old}, which was replaced. They will count as those of "
        f"{container.code}. Check that this is the sample that you measured."
        for container in sheet.containers
        for old in container.codes[1:]
        if old in named
    ]


def _read(
    sheet: ResultSheet, file: InputFile, request: ReadRequest, upload: Upload
) -> dict[str, Reading]:
    """Read the file's results or, for a built-in method, each of its columns of readings."""
    choices = request.choices

    def read(columns: Mapping[int | str, str]) -> Reading:
        reading = read_files([file], replace(request, choices=replace(choices, columns=columns)))
        upload.outcome = reading
        upload.warnings += [text for text in reading.warnings if text not in upload.warnings]
        return reading

    if sheet.method is None:
        _require_measurands(sheet, reading := read(choices.columns), request.interface)
        return {"": reading}
    try:
        read(choices.columns)
    except ReadError as error:
        if not error.understanding.columns:
            raise
        upload.outcome = error
    upload.warnings.clear()
    found = {
        reading: column.index
        for reading, heading in sheet.method.readings.items()
        for column in upload.outcome.understanding.columns
        if column.heading.casefold().startswith(heading.casefold())
    }
    if len(found) < len(sheet.method.readings):
        headings = listing([quote(heading) for heading in sheet.method.readings.values()])
        raise UnusableEntries(
            f"The readings must be in columns headed {headings}. The template has them."
        )
    others = dict(choices.columns) | dict.fromkeys(found.values(), ColumnRole.IGNORED)
    readings = {
        reading: read(others | {index: ColumnRole.VALUE}) for reading, index in found.items()
    }
    upload.outcome.understanding.columns = tuple(
        replace(column, role=ColumnRole.VALUE, labels={})
        if column.index in found.values()
        else column
        for column in upload.outcome.understanding.columns
    )
    first, *rest = readings.values()
    if any(_rows(each) != _rows(first) or _units(each) != _units(first) for each in rest):
        raise UnusableEntries(
            "The readings do not pair up. Give them all in each row, and in one unit."
        )
    return readings


def _require_measurands(sheet: ResultSheet, reading: Reading, interface: Interface) -> None:
    """Ask which measurand a column of results holds, where its heading is not the study's name."""
    names = [measurand.name for measurand in sheet.measurands]
    if len(names) == len(set(reading.table.measurand)) == 1:
        return
    in_file = set(map(str.casefold, reading.table.measurand))
    known = set(map(str.casefold, [*names, *_empty_measurands(reading)]))
    example = next((name for name in names if name.casefold() not in in_file), names[0])
    for part in reading.parts:
        results = [column for column in part.columns if column.role is ColumnRole.VALUE]
        if ColumnRole.MEASURAND in part.roles and ColumnRole.MEASURAND not in results[0].labels:
            continue
        unknown = [
            c for c in results if c.labels.get(ColumnRole.MEASURAND, "").casefold() not in known
        ]
        if unknown:
            headings = [column.heading for column in part.columns]
            indices, first = [column.index for column in unknown], unknown[0]
            assignment = Assignment(name_for(first.index, headings), first.letter, ColumnRole.VALUE)
            assignment = assignment._replace(measurand=example if names[1:] else "")
            raise ReadError(
                f"It is not clear which measurand is in {name_columns(indices, headings)}. The "
                f"study has {listing(list(map(quote, names)), most=12)}. Say what each column "
                f"holds. If column {first.letter} holds {quote(example)}, "
                f"{interface.assign([assignment])}.",
                understanding=part,
                choice="columns",
                columns=indices,
            )


def _empty_measurands(reading: Reading) -> set[str]:
    """Return the file's measurands that have no result, so that it does not matter what they are."""
    table = reading.table
    pairs = zip(table.measurand, table.qualifier, strict=True)
    return set(table.measurand) - {"", *(name for name, kind in pairs if kind != Qualifier.MISSING)}


def _rows(reading: Reading) -> list[tuple[object, ...]]:
    return [(code, *row[:5]) for code, row in zip(reading.codes, reading.table.rows(), strict=True)]


def _units(reading: Reading) -> set[str]:
    return set(map(unit_key, reading.table.units.values()))


def _entries(
    sheet: ResultSheet, readings: dict[str, Reading], upload: Upload
) -> list[UploadedResult]:
    first = next(iter(readings.values()))
    _check_laboratory(sheet, first, upload)
    roles = first.understanding.roles
    measurands = _measurands(sheet, first, upload)
    names = {*measurands, *(measurand.name for measurand in sheet.measurands)}
    known = set(map(str.casefold, names))
    idle = {name for name in _empty_measurands(first) if name.casefold() not in known}
    entries = []
    for i, row in enumerate(first.table.rows()):
        texts = {name: str(reading.texts[i]).strip() for name, reading in readings.items()}
        meanings = {
            name: Value(reading.table.value[i], reading.table.qualifier[i])
            for name, reading in readings.items()
        }
        if not any(texts.values()) and meanings[next(iter(texts))].qualifier == Qualifier.MISSING:
            continue  # An empty cell leaves alone what was entered before.
        if row.measurand in idle and not sheet.method:
            continue
        code, level, sample = (
            "" if label == "-" else label for label in (first.codes[i], row.level, row.sample)
        )
        entries.append(
            UploadedResult(
                text=texts.pop("", ""),
                readings=texts,
                code=code,
                level=level if ColumnRole.LEVEL in roles else "",
                measurand=measurands.get(row.measurand, row.measurand),
                sample=sample,
                replicate=row.replicate,
                where=first.locations[i],
                meanings=meanings,
            )
        )
    return entries


def _check_laboratory(sheet: ResultSheet, reading: Reading, upload: Upload) -> None:
    laboratory = sheet.laboratory
    labels = list(filter(None, dict.fromkeys(reading.table.lab)))
    if len(labels) > 1:
        raise UnusableEntries(
            f"The file holds the results of {len(labels):,} laboratories: "
            f"{listing([quote(label) for label in labels], most=5)}. Upload a file with the rows of "
            "your laboratory alone."
        )
    if labels and labels[0].casefold() not in (
        laboratory.code.casefold(),
        laboratory.name.casefold(),
    ):
        upload.warnings.append(
            f"The file calls the laboratory {quote(labels[0])}. Its results will be taken as those "
            f"of {laboratory.name}, whose code is {laboratory.code}."
        )


def _measurands(sheet: ResultSheet, reading: Reading, upload: Upload) -> dict[str, str]:
    """Check the file's units, and return the study's name for a lone measurand that it renames."""
    labels, renamed = set(reading.table.measurand), {}
    if len(labels) == len(sheet.measurands) == 1:
        (label,), name = labels, sheet.measurands[0].name
        renamed[label] = name
        if label and label.casefold() != name.casefold():
            upload.warnings.append(f"The file's {quote(label)} is taken to be {quote(name)}.")
    for label, unit in () if sheet.method else reading.table.units.items():
        for measurand in sheet.measurands:
            meant = renamed.get(label, label).casefold() == measurand.name.casefold()
            if meant and measurand.unit and unit_key(unit) != unit_key(measurand.unit):
                raise UnusableEntries(
                    f"The file gives {measurand.name} in {unit}, but the study wants "
                    f"{measurand.unit}. Convert the results, and correct the unit in the file."
                )
    return renamed
