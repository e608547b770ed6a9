"""Summarising how a file was read, as text and as JSON."""

from collections import Counter, defaultdict
from itertools import compress
from typing import Any

from ringtrial.engine.data.table import CENSORED, Qualifier
from ringtrial.reading.outcome import ColumnRole, FileColumn, Reading, Understanding
from ringtrial.reading.typography import listing, quote

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "spaces", "|": "bars"}
_TITLES = {
    ColumnRole.LAB: "Laboratory",
    ColumnRole.CODE: "Sample code",
    ColumnRole.LEVEL: "Level",
    ColumnRole.MEASURAND: "Measurand",
    ColumnRole.SAMPLE: "Sample",
    ColumnRole.REPLICATE: "Replicate",
    ColumnRole.UNIT: "Unit",
}
_MOST_LAYOUTS = 5


def counts(reading: Reading) -> dict[str, int]:
    """Count the labels that have a result. A form may list laboratories that sent none."""
    table, kinds = reading.table, Counter(reading.table.qualifier)
    given = [qualifier is not Qualifier.MISSING for qualifier in table.qualifier]
    return {
        "laboratories": len(set(compress(table.lab, given))),
        "levels": len(set(compress(table.level, given))),
        "measurands": len(set(compress(table.measurand, given))),
        "results": kinds[Qualifier.MEASURED],
        "censored": sum(kinds[kind] for kind in CENSORED),
        "missing": kinds[Qualifier.MISSING],
    }


def summarise(reading: Reading) -> list[str]:
    """Say where the results were found, which column is what, and how many that gave."""
    return [*describe_layout(reading), describe_counts(reading)]


def describe_layout(reading: Reading) -> list[str]:
    alike = defaultdict(list)
    for part in reading.parts:
        alike[describe_columns(part)].append(part)
    lines = []
    for columns, parts in list(alike.items())[:_MOST_LAYOUTS]:
        lines += [_source(parts), columns]
    if rest := [part for parts in list(alike.values())[_MOST_LAYOUTS:] for part in parts]:
        lines.append(f"Laid out in further ways: {_names(rest)}.")
    return lines


def as_data(reading: Reading) -> dict[str, Any]:
    tables = [
        {
            "file": part.file,
            "sheet": part.sheet,
            "format": part.format,
            "encoding": part.encoding or None,
            "separator": part.separator or None,
            "decimal": part.decimal,
            "header_row": part.header_row,
            "labels": _plain(part.given),
            "columns": [
                {
                    "letter": column.letter,
                    "heading": column.heading,
                    "role": _role_name(column),
                    "labels": _plain(column.labels),
                }
                for column in part.columns
                if column.filled
            ],
        }
        for part in reading.parts
    ]
    return {"summary": summarise(reading), **counts(reading), "tables": tables}


def _plain(labels: dict[ColumnRole, str]) -> dict[str, str]:
    return {role.value: label for role, label in labels.items()}


def _role_name(column: FileColumn) -> str:
    if column.qualifies:
        return "qualifier"
    return "ignore" if column.role is ColumnRole.IGNORED else column.role.value


def _names(parts: list[Understanding]) -> str:
    files = list(dict.fromkeys(quote(part.file) for part in parts if part.file))
    sheets = list(dict.fromkeys(quote(part.sheet) for part in parts if part.sheet))
    source = listing(files) or "the table"
    if not sheets:
        return source
    return f"{source}, {'sheet' if len(sheets) == 1 else 'sheets'} {listing(sheets)}"


def _source(parts: list[Understanding]) -> str:
    details = [
        (
            f"{part.encoding} text with {SEPARATORS.get(part.separator, quote(part.separator))}"
            if part.separator and part.file
            else "",
            f"decimal {part.decimal}" if part.decimal == "comma" else "",
            f"headings in row {part.header_row}" if part.header_row else "no headings",
        )
        for part in parts
    ]
    common = [each[0] for each in zip(*details, strict=True) if each[0] and len(set(each)) == 1]
    return f"Read {_names(parts)}: {', '.join(common)}." if common else f"Read {_names(parts)}."


def describe_columns(part: Understanding) -> str:
    sentences = []
    results = [column for column in part.columns if column.role is ColumnRole.VALUE]
    for role, title in _TITLES.items():
        sources = [_name(column) for column in part.columns if column.role is role]
        if any(role in column.labels for column in results):
            labels = dict.fromkeys(column.labels[role] for column in results)
            sources.append(f"across the columns ({listing(list(map(quote, labels)))})")
        if role in part.given:
            sources.append(
                "the sheet’s name" if part.given[role] == part.sheet else "one for each file"
            )
        if sources:
            sentences.append(f"{title}: {listing(sources)}.")
    renamed = [
        c for c in results if c.heading and c.labels.get(ColumnRole.MEASURAND, "") not in c.heading
    ]
    if len(results) == 1:
        sentences.append(f"Results: {_name(results[0])}.")
    elif renamed and len(results) <= 12:
        named = [f"{_name(c)} for {c.labels.get(ColumnRole.MEASURAND, '')}" for c in results]
        sentences.append(f"Results: {listing(named, most=12)}.")
    elif results and results[-1].index - results[0].index == len(results) - 1 > 1:
        sentences.append(f"Results: columns {results[0].letter} to {results[-1].letter}.")
    elif results:
        sentences.append(f"Results: columns {listing([c.letter for c in results], most=12)}.")
    sentences += [f"Signs of limits: {_name(c)}." for c in part.columns if c.qualifies]
    unused = [
        c for c in part.columns if c.role is ColumnRole.IGNORED and c.filled and not c.qualifies
    ]
    if unused:
        sentences.append(f"Not used: {listing(list(map(_name, unused)), most=12)}.")
    return " ".join(sentences)


def _name(column: FileColumn) -> str:
    heading = f" ({quote(column.heading)})" if column.heading else ""
    return f"column {column.letter}{heading}"


def describe_counts(reading: Reading) -> str:
    found = counts(reading)
    codes = len(set(reading.codes) - {""})  # One laboratory's file may not say which are one level.
    totals = [
        f"{count:,} {singular if count == 1 else plural}"
        for count, singular, plural, applies in (
            (found["laboratories"], "laboratory", "laboratories", any(reading.table.lab)),
            (codes, "sample", "samples", codes),
            (found["levels"], "level", "levels", not codes),
            (found["measurands"], "measurand", "measurands", True),
            (found["results"], "measured result", "measured results", True),
        )
        if applies
    ]
    others = [f"{found[kind]:,} {kind}" for kind in ("censored", "missing") if found[kind]]
    if others:
        return f"That gives {listing(totals)}, with {listing(others)} besides."
    return f"That gives {listing(totals)}."
