"""Parsing a table's result cells, and finding each measurand's unit."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import compress, count, islice, repeat
from operator import not_

from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.errors import InputError
from ringtrial.engine.messages import MessageTemplate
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
    AMBIGUOUS,
    MARKS,
    MISSING,
    UNCOMPUTED,
    AmbiguousError,
    DecimalMarks,
    RawValue,
    Value,
    date_error,
    split_value,
)
from ringtrial.reading.values.units import unit_key

_PLAIN = re.compile(r"-?[0-9]{1,20}(?:\.[0-9]{1,20})?").fullmatch
_PLAIN_COMMA = re.compile(r"-?[0-9]{1,20}(?:,[0-9]{1,20})?").fullmatch
_STORED = DecimalMarks([], "point")
_SPECIAL = (Date, Formatted, MaskedZero, Repeated)  # however plain they look

_BOTH_MARKS = MessageTemplate(
    "reading.both_decimal_marks",
    "Some results have a decimal point and others a decimal comma. Both were read as decimal marks.",
)
_THOUSANDS = MessageTemplate(
    "reading.possible_thousands",
    "Numbers such as 1{mark}234 were read as decimals, although {cell} has {text}. If they are "
    "thousands, write them without the mark.",
)
_BY_CELL_TYPE = {
    PerCent: MessageTemplate(
        "reading.per_cent",
        "Cells formatted as per cent were read as displayed, so that {text} is {value}: {cells}.",
    ),
    Formatted: MessageTemplate(
        "reading.formatted",
        "Cells were read as their number format shows them, such as {text}, and not as what they "
        "hold: {cells}. If that is not meant, give them the format General.",
    ),
    MaskedZero: MessageTemplate(
        "reading.masked_zeros",
        "A zero that the sheet shows as a dash or as nothing was read as missing in {cells}. If "
        "the result is 0, make the sheet show it.",
    ),
}
_ERROR_VALUES = MessageTemplate(
    "reading.error_values",
    "A spreadsheet's error value, such as {text}, was read as a missing result in {cells}.",
)


class ResultParser:
    """Reads all the cells together, since each may settle what another's comma means."""

    def __init__(self, cells: list[str], locations: Locations, messages: ReadMessages) -> None:
        self.values: list[Decimal | None] = []
        self.qualifiers = [Qualifier.MEASURED] * len(cells)
        self._cells, self._locations, self._messages = cells, locations, messages
        self._units: dict[int, str] = {}  # written after the number, by result

    def read(self, decimal: str | None, units: Sequence[str]) -> None:
        cells = self._cells
        typed = set(map(type, cells)) <= {str}
        # Most files hold little but plain numbers with one mark. Those skip the full parser,
        # and two examples stand for them all when the mark is decided.
        commas = typed and "," in "".join(cells[:1000])
        mark, plain = (",", _PLAIN_COMMA) if commas else (".", _PLAIN)
        careful = list(compress(count(), map(not_, map(plain, cells))))
        if not typed:
            special = (i for i, cell in enumerate(cells) if isinstance(cell, _SPECIAL))
            careful = sorted({*careful, *special})
            for index in careful:
                if isinstance(cells[index], Repeated):
                    cells[index] = ""
        raw_values = self._split(careful, units)
        marked = (c for c in cells if mark in c and type(c) is str and plain(c))
        examples = [split_value(cell) for cell in _examples(marked)]
        texts = [e for i, e in raw_values.items() if not isinstance(cells[i], Number)]
        semicolons = self._messages.understanding.separator == ";"
        marks = DecimalMarks([*texts, *examples], decimal, semicolons=semicolons)
        if examples and not (MARKS[decimal] == mark if decimal else marks.settled[mark]):
            rest = [i for i, c in enumerate(cells) if mark in c and type(c) is str and plain(c)]
            raw_values |= self._split(rest, units)
        easy = list(cells)
        for index in (*careful, *raw_values):
            easy[index] = "0"
        self.values = list(
            map(Decimal, map(str.replace, easy, repeat(","), repeat(".")) if commas else easy)
        )
        self._convert(raw_values, marks)
        self._report(marks, careful)

    def _split(self, indices: list[int], units: Sequence[str]) -> dict[int, RawValue]:
        raw_values: dict[int, RawValue] = {}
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
                    seen[cell] = split_value("" if is_error_value(cell) else cell, units[index])
                raw_values[index] = split_value("") if isinstance(cell, MaskedZero) else seen[cell]
            except InputError as error:
                problem = _format_error(cell) if isinstance(cell, Formatted) else error
                self._messages.add_error(str(problem), *self._locations.position(index))
        return raw_values

    def _convert(self, raw_values: dict[int, RawValue], marks: DecimalMarks) -> None:
        ambiguous: list[int] = []
        doubt = ""
        for index, raw in raw_values.items():
            value: Value = MISSING
            try:
                value = (_STORED if isinstance(self._cells[index], Number) else marks).value(raw)
            except AmbiguousError as error:
                doubt = doubt or error.readings
                ambiguous.append(index)
            except InputError as error:
                self._messages.add_error(str(error), *self._locations.position(index))
                if marks.chosen and raw.mark not in ("", MARKS[marks.chosen]):
                    self._messages.choice = "decimal"
            self.values[index], self.qualifiers[index] = value.number, value.qualifier
            if value.unit:
                self._units[index] = value.unit
        if ambiguous:
            self._messages.choice = "decimal"
            others = f" So too in {self._name(ambiguous[1:])}." if ambiguous[1:] else ""
            choose = self._messages.interface.choose
            comma, point = choose("decimal", "comma", "Comma"), choose("decimal", "point", "Point")
            self._messages.add_error(
                f"{doubt}{others} If the decimal mark is a comma, {comma}. If it is a point, {point}.",
                *self._locations.position(ambiguous[0]),
            )

    def _name(self, indices: list[int]) -> str:
        return listing([self._locations[index] for index in indices[:4]], len(indices), 4)

    def _report(self, marks: DecimalMarks, careful: list[int]) -> None:
        messages, cells = self._messages, self._cells
        shown = [name for name, mark in MARKS.items() if marks.used == {mark}]
        if messages.choice != "decimal":
            messages.understanding.decimal = marks.chosen or next(iter(shown), None)
        warn = messages.warnings.append
        if len(marks.used) > 1 and not marks.chosen:
            warn(_BOTH_MARKS())
        if not (marks.chosen or marks.sure) and len(marks.used) == 1:
            hundreds = (i for i, cell in enumerate(cells) if len(cell) == 3 and cell.isdigit())
            if (index := next(hundreds, None)) is not None:
                text = quote(cells[index])
                warn(_THOUSANDS(mark=min(marks.used), cell=self._locations[index], text=text))
        if errors := [index for index in careful if is_error_value(cells[index])]:
            warn(_ERROR_VALUES(text=quote(cells[errors[0]]), cells=self._name(errors)))
        for cell_type, template in _BY_CELL_TYPE.items():
            if found := [index for index in careful if isinstance(cells[index], cell_type)]:
                text, value = quote(cells[found[0]]), str(self.values[found[0]])
                warn(template(text=text, value=value, cells=self._name(found)))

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
                there = "its heading or unit column" if where == index else self._locations[index]
                self._messages.add_error(
                    f"the unit{whose} is {quote(other)}, but {quote(unit)} in {there}. "
                    "Convert the results to one unit.",
                    *self._locations.position(where),
                )
        return units


def _format_error(cell: str) -> InputError:
    return InputError(
        f"{quote(cell)} has a number format that leaves in doubt what result is meant. Give the "
        "cell the format General, and type the result as it is meant, such as 4.03 or <0.05."
    )


def _examples(marked: Iterator[str]) -> list[str]:
    """Return the first plain number, and the first whose mark is certainly a decimal mark."""
    first = next(marked, None)
    if first is None:
        return []
    sure = (cell for cell in marked if not AMBIGUOUS.fullmatch(cell.lstrip("-")))
    return [first, *islice(sure, 1)]
