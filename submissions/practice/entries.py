"""Reading what a laboratory typed for its practice samples."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from decimal import Decimal
from typing import Any, NamedTuple, Self

from accounts.exceptions import Refused
from ringtrial.engine.data.table import Qualifier
from ringtrial.reading import Value, parse_values
from ringtrial.reading.typography import clean
from studies.methods import METHODS
from studies.models import Laboratory, Measurand
from studies.scope import Scope
from submissions.entry_checks import compute, entry_fault, without_unit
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
    return Scope(laboratory.study, only=laboratory).measurands_of(laboratory)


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
    units = {cell: "" if method else cell.measurand.unit for cell in texts}
    values = parse_values(without_unit(text, units[cell]) for cell, text in texts.items())
    read, faults = {}, {}
    for (cell, text), value in zip(texts.items(), values, strict=True):
        if fault := entry_fault(text, value, units[cell]):
            faults[cell] = fault
        elif isinstance(value, Value):
            read[cell] = value
    results = []
    for group in (group for group in groups if all(cell in read for cell in group)):
        code, measurand, _ = first = group[0]
        try:
            value = compute(method, {c.reading: read[c] for c in group}) if method else read[first]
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
