"""Reading the results of a homogeneity check, in which containers stand for laboratories."""

import re
from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.errors import InputError
from ringtrial.reading.headings.vocabulary import fold
from ringtrial.reading.outcome import ColumnRole, ReadError, Reading, Understanding
from ringtrial.reading.remedies import Assignment, Interface
from ringtrial.reading.results import read_results
from ringtrial.reading.typography import listing, quote
from ringtrial.reading.values.units import unit_key

_CONTAINER = re.compile(
    r"\b(?:container|bottle|jar|vial|bag|ampoule|sachet|flacon|flasche|behae?lter|frasco|envase)"
)
_SAMPLE = re.compile(r"\b(?:sample|item|echantillon|probe|muestra)")
_LAYOUT = "Head the first column “Container”, and the others “Result 1”, “Result 2” and so on."


class Containers(NamedTuple):
    results: dict[str, list[Decimal]]
    warnings: list[str]


class _HomogeneityPage(Interface):
    """A page with no controls, where the file itself has to be changed."""

    def noun(self, role: ColumnRole) -> str:
        return "container" if role is ColumnRole.LAB else role.noun

    def plural(self, role: ColumnRole) -> str:
        return "containers" if role is ColumnRole.LAB else role.plural

    def assign(self, assignments: Sequence[Assignment]) -> str:
        steps = [
            f"remove column {each.letter}"
            if each.role is ColumnRole.IGNORED
            else f"head column {each.letter} “{each.role}”"
            for each in assignments
        ]
        return listing(steps)

    def choose(self, choice: str, value: str | int, title: str = "") -> str:
        if choice == "decimal":
            return "write it as a point" if value == "comma" else "remove the commas"
        return {
            "columns_are": f"begin each of their headings with “{value}”",
            "encoding": "save the file as “CSV UTF-8”",
            "header_row": "remove the rows above the headings",
        }.get(choice, "save the one table by itself")


def read_containers(data: bytes, *, measurand: str, level: str, unit: str) -> Containers:
    """Read one material's results. A file may hold others too, if it names them as the study does.

    >>> data = b"Container;Result 1;Result 2\\nA;5,0;5,1\\n"
    >>> read_containers(data, measurand="Pb", level="1", unit="").results
    {'A': [Decimal('5.0'), Decimal('5.1')]}
    """
    reading = _read(data, measurand)
    table, results = reading.table, dict[str, list[Decimal]]()
    named = reading.understanding.roles
    for role, labels, wanted in (
        (ColumnRole.MEASURAND, table.measurand, measurand),
        (ColumnRole.LEVEL, table.level, level),
    ):
        if role in named and any(labels) and wanted not in labels:
            found = listing([quote(label) for label in dict.fromkeys(labels)])
            raise InputError(
                f"The file has no results for the {role.noun} {quote(wanted)}, only for {found}. "
                "Name it as the study does, or leave the name out."
            )
    if ColumnRole.LEVEL not in named:
        level = table.level[0]
    measurand = measurand if any(table.measurand) else ""
    if unit and (written := table.units.get(measurand)) and unit_key(written) != unit_key(unit):
        raise InputError(f"The file’s results are in {written}. Convert them to {unit}.")
    for i, row in enumerate(table.rows()):
        if (row.measurand, row.level) != (measurand, level) or row.qualifier == Qualifier.MISSING:
            continue
        if row.value is None or row.qualifier != Qualifier.MEASURED:
            raise InputError(
                f"{quote(reading.texts[i])} in {reading.locations[i]} is a limit, and the check needs "
                "measured values. Give the value, or empty the cell."
            )
        results.setdefault(row.lab, []).append(row.value)
    return Containers(results, list(reading.warnings))


def _read(data: bytes, measurand: str) -> Reading:
    known = {ColumnRole.MEASURAND: [measurand]}
    read = partial(read_results, data, interface=_HomogeneityPage(), known=known)
    try:
        seen = read(require_lab=False).understanding
    except ReadError as error:
        if not (seen := error.understanding).columns:
            raise _for_this_page(error) from None
    columns = {_container_column(seen): ColumnRole.LAB}
    try:
        return read(header_row=seen.header_row, columns=columns)
    except ReadError as error:
        raise _for_this_page(error) from None


def _container_column(seen: Understanding) -> int:
    for words in (_CONTAINER, _SAMPLE):
        for column in seen.columns:
            if words.search(fold(column.heading)):
                return column.index
    raise InputError(f"No column of the file names the containers. {_LAYOUT}")


def _for_this_page(error: ReadError) -> InputError:
    if error.choice == "sheets_are":
        return InputError("Several sheets hold results. Save the one for this material by itself.")
    if error.choice == "columns" and not error.columns:
        return InputError(f"It is not clear which columns hold the results. {_LAYOUT}")
    return InputError(*error.problems)
