"""The options with which a user overrides what the reader detects in a file."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ringtrial.engine.errors import InputError
from ringtrial.reading.formats.cells import column_letter
from ringtrial.reading.headings.vocabulary import split_unit
from ringtrial.reading.outcome import ColumnRole
from ringtrial.reading.typography import clean, quote

# What the name of a sheet, or the heading of a column of results, can stand for.
LABEL_ROLES = ("lab", "level", "measurand", "sample", "day", "replicate")
COLUMN_ROLES = (*LABEL_ROLES, "unit", "value", "value:MEASURAND", "ignore")
_SYNONYMS = {
    "day": ColumnRole.SAMPLE,
    "test": ColumnRole.SAMPLE,
    "ignore": ColumnRole.IGNORED,
    "laboratory": ColumnRole.LAB,
    "result": ColumnRole.VALUE,
}


@dataclass(frozen=True)
class ReadOptions:
    sheet: str | None = None
    decimal: str | None = None  # point or comma
    header_row: int | None = None  # from 1; 0 if there is none
    columns: Mapping[int | str, str] = field(default_factory=dict)  # by index, heading or letter
    encoding: str | None = None
    columns_are: str | None = None  # what the headings of the results name
    sheets_are: str | None = None  # what the names of the sheets stand for
    sheets: Sequence[str] = ()  # with `sheets_are`, those to read; all if empty

    def __post_init__(self) -> None:
        for role in self.columns.values():
            parse_role(role)
        for role in filter(None, (self.columns_are, self.sheets_are)):
            if role not in LABEL_ROLES:
                raise InputError(
                    f"Sheets and headings cannot name {quote(str(role))}. Choose from "
                    f"{', '.join(LABEL_ROLES)}."
                )


def parse_role(text: str) -> tuple[ColumnRole, str]:
    """Return a column's role and, for a column of results, the measurand if one is named.

    >>> parse_role("value: Ochratoxin A")
    (<ColumnRole.VALUE: 'value'>, 'Ochratoxin A')
    """
    name, colon, measurand = str(text).partition(":")
    name, measurand = name.strip().lower(), clean(measurand)
    role = _SYNONYMS.get(name) or next((role for role in ColumnRole if role == name), None)
    if role is None or (colon and not (role is ColumnRole.VALUE and measurand)):
        raise InputError(
            f"A column cannot hold {quote(str(text))}. Choose from {', '.join(COLUMN_ROLES)}."
        )
    return role, measurand


def parse_columns(assignments: Iterable[str]) -> dict[int | str, str]:
    """Parse HEADING=ROLE. Either side may itself hold an equals sign.

    >>> parse_columns(["U (k=2)=ignore", "C=value:pH=7"])
    {'U (k=2)': 'ignore', 'C': 'value:pH=7'}
    """
    columns: dict[int | str, str] = {}
    for text in assignments:
        found = re.fullmatch(r"(?s)(.*?)=\s*(value:.*)", text) or re.fullmatch(
            r"(?s)(.*)=(.*)", text
        )
        if not found:
            raise InputError(
                f"{quote(text)} does not say what a column holds. Write its heading or letter, an "
                "equals sign and its role, as in B=level."
            )
        if columns.setdefault(found[1], found[2]) != found[2]:
            raise InputError(f"Column {quote(found[1])} is given two roles. Give it one.")
    return columns


def find_columns(name: int | str, headings: Sequence[str]) -> list[int]:
    """Return the columns that an index, a heading or a letter names. A heading comes first.

    >>> [find_columns(name, ["", "A", "Pb (mg/kg)"]) for name in ("A", "A:A", "c", "pb", "Zn")]
    [[1], [0], [2], [2], []]
    """
    if isinstance(name, int):
        return [name] if 0 <= name < len(headings) else []
    name = clean(name)
    without_units = [split_unit(heading)[0].casefold() for heading in headings]
    letters = list(map(column_letter, range(len(headings))))
    for wanted, names in (
        (name, headings),
        (name, letters),
        (name.casefold(), [heading.casefold() for heading in headings]),
        (name.casefold(), without_units),
        (name.upper(), letters),
        (name.upper(), [f"{letter}:{letter}" for letter in letters]),
    ):
        if found := [index for index, each in enumerate(names) if each == wanted]:
            return found
    return []


def name_for(index: int, headings: Sequence[str], longest: int = 40) -> str:
    """Return the simplest name that `find_columns` resolves to this column alone."""
    letter, heading = column_letter(index), headings[index]
    names = [heading, letter] if 0 < len(heading) <= longest else [letter]
    return next((n for n in names if find_columns(n, headings) == [index]), f"{letter}:{letter}")
