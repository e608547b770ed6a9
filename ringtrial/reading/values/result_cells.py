"""The cells of a file's results → their exact values, and each measurand's one unit."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import compress, count, islice, repeat
from operator import not_

from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.errors import InputError
from ringtrial.reading.formats.cells import (
    Date,
    Formatted,
    MaskedZero,
    Number,
    PerCent,
    Repeated,
    Uncomputed,
    UnknownFormat,
    is_error_value,
)
from ringtrial.reading.locations import Locations
from ringtrial.reading.messages import ReadMessages
from ringtrial.reading.typography import is_rule, listing, quote
from ringtrial.reading.values.parsing import (
    EITHER,
    MARKS,
    MISSING,
    UNCOMPUTED,
    AmbiguousError,
    Convention,
    RawValue,
    Value,
    date_error,
    take_apart,
)
from ringtrial.reading.values.units import unit_key

_PLAIN = re.compile(r"-?[0-9]{1,20}(?:\.[0-9]{1,20})?").fullmatch
_PLAIN_COMMA = re.compile(r"-?[0-9]{1,20}(?:,[0-9]{1,20})?").fullmatch
_STORED = Convention([], "point")
_SPECIAL = (Date, Formatted, MaskedZero, Repeated)  # however plain they look


class ResultParser:
    """Reads all the cells together, since each may settle what another's comma means."""

    def __init__(self, cells: list[str], places: Locations, findings: ReadMessages) -> None:
        self.values: list[Decimal | None] = []
        self.qualifiers = [Qualifier.MEASURED] * len(cells)
        self._cells, self._places, self._findings = cells, places, findings
        self._units: dict[int, str] = {}  # written after the number, by result

    def read(self, decimal: str | None, units: Sequence[str]) -> None:
        cells = self._cells
        typed = set(map(type, cells)) <= {str}
        # Most files hold little but plain numbers with one mark. Those skip the careful reading,
        # and two of them speak for the rest when the mark is settled.
        commas = typed and "," in "".join(cells[:1000])
        mark, plain = (",", _PLAIN_COMMA) if commas else (".", _PLAIN)
        careful = list(compress(count(), map(not_, map(plain, cells))))
        if not typed:
            special = (i for i, cell in enumerate(cells) if isinstance(cell, _SPECIAL))
            careful = sorted({*careful, *special})
            for index in careful:
                if isinstance(cells[index], Repeated):
                    cells[index] = ""
        entries = self._take_apart(careful, units)
        marked = (c for c in cells if mark in c and type(c) is str and plain(c))
        spokesmen = [take_apart(cell) for cell in _first_and_first_sure(marked)]
        texts = [e for i, e in entries.items() if not isinstance(cells[i], Number)]
        semicolons = self._findings.understanding.separator == ";"
        convention = Convention([*texts, *spokesmen], decimal, semicolons=semicolons)
        if spokesmen and not (MARKS[decimal] == mark if decimal else convention.settled[mark]):
            rest = [i for i, c in enumerate(cells) if mark in c and type(c) is str and plain(c)]
            entries |= self._take_apart(rest, units)
        easy = list(cells)
        for index in (*careful, *entries):
            easy[index] = "0"
        self.values = list(
            map(Decimal, map(str.replace, easy, repeat(","), repeat(".")) if commas else easy)
        )
        self._settle(entries, convention)
        self._describe(convention, careful)

    def _take_apart(self, indices: list[int], units: Sequence[str]) -> dict[int, RawValue]:
        entries: dict[int, RawValue] = {}
        seen: dict[str, RawValue] = {}
        for index in indices:
            cell = self._cells[index]
            try:
                if isinstance(cell, Uncomputed):
                    raise InputError(UNCOMPUTED.format(quote(cell)))
                if isinstance(cell, Date):
                    raise date_error(cell)
                if isinstance(cell, UnknownFormat):
                    raise _format_error(cell)
                if cell not in seen:
                    seen[cell] = take_apart("" if is_error_value(cell) else cell, units[index])
                entries[index] = take_apart("") if isinstance(cell, MaskedZero) else seen[cell]
            except InputError as error:
                problem = _format_error(cell) if isinstance(cell, Formatted) else error
                self._findings.fault(str(problem), *self._places.position(index))
        return entries

    def _settle(self, entries: dict[int, RawValue], convention: Convention) -> None:
        doubts: list[int] = []
        doubt = ""
        for index, entry in entries.items():
            value: Value = MISSING
            try:
                value = (_STORED if isinstance(self._cells[index], Number) else convention).value(
                    entry
                )
            except AmbiguousError as error:
                doubt = doubt or error.doubt
                doubts.append(index)
            except InputError as error:
                self._findings.fault(str(error), *self._places.position(index))
                if convention.chosen and entry.mark not in ("", MARKS[convention.chosen]):
                    self._findings.choice = "decimal"
            self.values[index], self.qualifiers[index] = value.number, value.qualifier
            if value.unit:
                self._units[index] = value.unit
        if doubts:
            self._findings.choice = "decimal"
            others = f" So too in {self._name(doubts[1:])}." if doubts[1:] else ""
            comma, point = (
                self._findings.interface.choose("decimal", mark, mark.capitalize())
                for mark in ("comma", "point")
            )
            self._findings.fault(
                f"{doubt}{others} If the decimal mark is a comma, {comma}. If it is a point, {point}.",
                *self._places.position(doubts[0]),
            )

    def _name(self, indices: list[int]) -> str:
        return listing([self._places[index] for index in indices[:4]], len(indices), 4)

    def _describe(self, convention: Convention, careful: list[int]) -> None:
        findings, cells = self._findings, self._cells
        shown = [name for name, mark in MARKS.items() if convention.marks == {mark}]
        if findings.choice != "decimal":
            findings.understanding.decimal = convention.chosen or next(iter(shown), None)
        if len(convention.marks) > 1 and not convention.chosen:
            findings.warnings.append(
                "Some results have a decimal point and others a decimal comma. Both were read as "
                "decimal marks."
            )
        if not (convention.chosen or convention.sure) and len(convention.marks) == 1:
            hundreds = (i for i, cell in enumerate(cells) if len(cell) == 3 and cell.isdigit())
            if (index := next(hundreds, None)) is not None:
                findings.warnings.append(
                    f"Numbers such as 1{min(convention.marks)}234 were read as decimals, although "
                    f"{self._places[index]} has {quote(cells[index])}. If they are thousands, "
                    "write them without the mark."
                )
        if errors := [index for index in careful if is_error_value(cells[index])]:
            findings.warnings.append(
                f"A spreadsheet's error value, such as {quote(cells[errors[0]])}, was read as a "
                f"missing result in {self._name(errors)}."
            )
        if per_cent := [index for index in careful if isinstance(cells[index], PerCent)]:
            findings.warnings.append(
                "Cells formatted as per cent were read as displayed, so that "
                f"{quote(cells[per_cent[0]])} is {self.values[per_cent[0]]}: {self._name(per_cent)}."
            )
        if formatted := [index for index in careful if isinstance(cells[index], Formatted)]:
            findings.warnings.append(
                "Cells were read as their number format shows them, such as "
                f"{quote(cells[formatted[0]])}, and not as what they hold: {self._name(formatted)}. "
                "If that is not meant, give them the format General."
            )
        if zeros := [index for index in careful if isinstance(cells[index], MaskedZero)]:
            findings.warnings.append(
                "A zero that the sheet shows as a dash or as nothing was read as missing in "
                f"{self._name(zeros)}. If the result is 0, make the sheet show it."
            )

    def units(self, measurands: list[str], *sources: Sequence[str]) -> dict[str, str]:
        """Return each measurand's unit, from the `sources` for every result and from the cells."""
        first: dict[tuple[str, str], int] = {}
        for source in filter(any, sources):
            backwards = zip(reversed(measurands), reversed(source), strict=True)
            first = dict(zip(backwards, range(len(source) - 1, -1, -1), strict=True)) | first
        for index, unit in self._units.items():
            first.setdefault((measurands[index], unit), index)
        found: dict[str, dict[str, tuple[str, int]]] = {}
        for (measurand, unit), index in sorted(first.items(), key=lambda item: item[1]):
            if unit.lower() not in ("", "na", "n/a") and not is_rule(unit):
                found.setdefault(measurand, {}).setdefault(unit_key(unit), (unit, index))
        units = {}
        for measurand, spellings in found.items():
            (unit, index), *others = spellings.values()
            units[measurand] = unit
            for other, where in others:
                whose = f" of {quote(measurand)}" if measurand else ""
                there = "its heading or unit column" if where == index else self._places[index]
                self._findings.fault(
                    f"the unit{whose} is {quote(other)}, but {quote(unit)} in {there}. "
                    "Convert the results to one unit.",
                    *self._places.position(where),
                )
        return units


def _format_error(cell: str) -> InputError:
    return InputError(
        f"{quote(cell)} has a number format that leaves in doubt what result is meant. Give the "
        "cell the format General, and type the result as it is meant, such as 4.03 or <0.05."
    )


def _first_and_first_sure(marked: Iterator[str]) -> list[str]:
    """Return the first plain number, and the first whose mark cannot be a digit group's."""
    first = next(marked, None)
    if first is None:
        return []
    sure = (cell for cell in marked if not EITHER.fullmatch(cell.lstrip("-")))
    return [first, *islice(sure, 1)]
