"""Reading what a laboratory typed for its practice samples."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from decimal import Decimal
from typing import Any, NamedTuple, Self

from accounts.exceptions import Refused
from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.errors import InputError
from ringtrial.reading import Value, parse_values
from ringtrial.reading.typography import clean, quote
from ringtrial.reading.values.units import unit_key
from studies.methods import METHODS, Method
from studies.models import Laboratory, Measurand
from studies.scope import Scope
from submissions.drafts import LONGEST_ENTRY
from submissions.formatting import format_result
from submissions.models import Result


class PracticeCell(NamedTuple):
    """The place of one typed number."""

    code: str
    measurand: Measurand
    reading: str = ""  # of a built-in method


class UnreadableTry(Refused):
    def __init__(self, faults: dict[PracticeCell, str]) -> None:
        super().__init__(
            "\n".join(f"{cell.measurand}, {cell.code}: {text}" for cell, text in faults.items())
        )
        self.faults = faults


@dataclass(frozen=True)
class PracticeResult:
    """One result of a try, with the name and the unit that its measurand had then."""

    code: str
    measurand_id: int
    measurand: str
    unit: str
    text: str  # as typed; empty where a built-in method computed it
    value: Decimal | None
    qualifier: str
    readings: dict[str, str] | None = None

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Self:
        fields: dict[str, Any] = record | {"value": record["value"] and Decimal(record["value"])}
        return cls(**fields)

    def record(self) -> dict[str, Any]:
        return asdict(self) | {"value": None if self.value is None else str(self.value)}

    @property
    def shown(self) -> str:
        """A number as it was understood. A limit stays as typed, so that n.d. is not <LOQ."""
        if self.qualifier not in (Qualifier.MEASURED, Qualifier.MISSING):
            return self.text
        return format_result(
            Result(value=self.value, qualifier=self.qualifier, readings=self.readings)
        )


def measurands_of(laboratory: Laboratory) -> list[Measurand]:
    scope = Scope(laboratory.study, only=laboratory)
    return [each for each in laboratory.study.measurands.all() if scope.measures(laboratory, each)]


def readings_of(laboratory: Laboratory) -> Mapping[str, str]:
    """Return the heading of each number that is typed for one result, by its name."""
    method = METHODS.get(laboratory.study.built_in)
    return method.readings if method else {"": ""}


def read_try(
    laboratory: Laboratory, codes: Sequence[str], typed: Mapping[PracticeCell, str]
) -> list[PracticeResult]:
    """Return a result for each sample and each of the laboratory's measurands, or every fault."""
    method, measurands = METHODS.get(laboratory.study.built_in), measurands_of(laboratory)
    groups = [
        [PracticeCell(code, measurand, reading) for reading in readings_of(laboratory)]
        for code in codes
        for measurand in measurands
    ]
    texts = {cell: clean(typed.get(cell, "")) for group in groups for cell in group}
    if any(text for cell, text in typed.items() if cell not in texts):
        raise Refused("Some results are for samples or measurands that are not asked of you.")
    # They are read together, since one may settle what another's comma means.
    values = parse_values(_without_unit(text, cell) for cell, text in texts.items())
    read, faults = {}, {}
    for (cell, text), value in zip(texts.items(), values, strict=True):
        if isinstance(value, InputError):
            faults[cell] = str(value)
        elif fault := _fault(text, value, "" if method else cell.measurand.unit):
            faults[cell] = fault
        else:
            read[cell] = value
    results = []
    for group in (group for group in groups if all(cell in read for cell in group)):
        code, measurand, _ = first = group[0]
        try:
            value = _compute(method, {c.reading: read[c] for c in group}) if method else read[first]
        except ValueError as error:
            faults[first] = str(error)
            continue
        results.append(
            PracticeResult(
                code=code,
                measurand_id=measurand.pk,
                measurand=measurand.name,
                unit=measurand.unit,
                text="" if method else texts[first],
                value=value.number,
                qualifier=value.qualifier.value,
                readings={cell.reading: texts[cell] for cell in group} if method else None,
            )
        )
    if faults:
        raise UnreadableTry(faults)
    return results


def _without_unit(text: str, cell: PracticeCell) -> str:
    """The study's own unit is understood, however unusual."""
    unit = cell.measurand.unit
    return text.removesuffix(f" {unit}") if unit[:1].isalpha() and not cell.reading else text


def _fault(text: str, value: Value, unit: str) -> str:
    if len(text) > LONGEST_ENTRY:
        return f"This is longer than {LONGEST_ENTRY} characters. Enter the result alone."
    if value.unit and unit and unit_key(value.unit) != unit_key(unit):
        return f"{quote(text)} is in {value.unit}, but results are wanted in {unit}. Convert it."
    return ""


def _compute(method: Method, readings: dict[str, Value]) -> Value:
    kinds = {value.qualifier for value in readings.values()}
    if kinds == {Qualifier.MISSING}:
        return Value(None, Qualifier.MISSING)
    if kinds != {Qualifier.MEASURED}:
        raise ValueError("Enter every reading as a plain number, or leave them all empty.")
    if len({unit_key(value.unit) for value in readings.values()} - {""}) > 1:
        raise ValueError("The readings are in different units. Convert them to one.")
    return Value(method.compute(**{name: value.number for name, value in readings.items()}))
