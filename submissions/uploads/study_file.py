"""Converting a coordinator's file of many laboratories' results for import into a design."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Self

from ringtrial.engine.data.arrangement import Arrangement, place_of
from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.designs import DESIGNS
from ringtrial.engine.errors import InputError
from ringtrial.reading import Reading
from studies.actions.plan import NewMeasurand
from studies.models.people import code_order
from studies.planning.rules import MOST_DECIMALS


@dataclass(frozen=True, slots=True)
class ImportedResult:
    lab: str
    measurand: str
    level: str
    sample: str
    replicate: str
    text: str
    value: Decimal | None
    qualifier: Qualifier


@dataclass(frozen=True)
class ImportedResults:
    design: str
    entries: list[ImportedResult]
    units: dict[str, str]
    renumbered: bool  # The file's own labels for samples or replicates became 1, 2, 3 in each cell.

    @classmethod
    def of(cls, reading: Reading, design_name: str) -> Self:
        """Raise `InputError` if the results do not fit the design."""
        design = DESIGNS[design_name]
        Arrangement(reading.table, design)
        entries = [
            ImportedResult(
                row.lab,
                row.measurand,
                row.level,
                _place(row.sample, design.sample_title, design.sample_labels),
                _place(row.replicate, design.replicate_title, design.replicate_labels),
                " ".join(str(text).split())[:100],
                row.value,
                row.qualifier,
            )
            for row, text in zip(reading.table.rows(), reading.texts, strict=True)
            if row.qualifier != Qualifier.MISSING or str(text).strip()
        ]
        if not any(entry.qualifier == Qualifier.MEASURED for entry in entries):
            raise InputError("The file holds no measured result. Check which column is read.")
        numbered = entries
        if design.sample_title and not design.sample_labels:
            numbered = _counted(numbered, "sample", _cell)
        if design.replicate_title and not design.replicate_labels:
            numbered = _counted(numbered, "replicate", _sample)
        return cls(design_name, numbered, dict(reading.table.units), numbered is not entries)

    @property
    def labs(self) -> list[str]:
        return list(dict.fromkeys(entry.lab for entry in self.entries))

    @property
    def levels(self) -> list[str]:
        """Keep the file's order, unless the levels are plain numbers."""
        levels = list(dict.fromkeys(entry.level for entry in self.entries))
        return sorted(levels, key=code_order) if all(map(str.isdecimal, levels)) else levels

    @property
    def measurands(self) -> list[NewMeasurand]:
        decimals: dict[str, Counter[int]] = defaultdict(Counter)
        for entry in self.entries:
            seen = decimals[entry.measurand]
            if entry.value is not None and entry.qualifier == Qualifier.MEASURED:
                seen[max(0, -int(entry.value.as_tuple().exponent))] += 1
        return [
            NewMeasurand(name, self.units.get(name, ""), _usual_decimals(seen))
            for name, seen in decimals.items()
        ]

    @property
    def counts(self) -> dict[str, int]:
        """Return the plan's `samples` and `replicates`: those most usual, or all the fixed places."""
        design = DESIGNS[self.design]
        samples = _most_usual(_labels(self.entries, "sample", _cell).values())
        replicates = _most_usual(_labels(self.entries, "replicate", _sample).values())
        if design.replicate_labels:
            last = max(design.replicate_labels.index(entry.replicate) for entry in self.entries)
            replicates = max(last + 1, design.least_places)
        return {"samples": len(design.sample_labels) or samples, "replicates": replicates}


Key = Callable[[ImportedResult], tuple[str, ...]]


def _cell(entry: ImportedResult) -> tuple[str, ...]:
    return entry.lab, entry.measurand, entry.level


def _sample(entry: ImportedResult) -> tuple[str, ...]:
    return *_cell(entry), entry.sample


def _place(label: str, title: str | None, fixed: tuple[str, ...]) -> str:
    return "" if title is None else fixed[place_of(label, fixed)] if fixed else label


def _labels(
    entries: list[ImportedResult], column: str, within: Key
) -> dict[tuple[str, ...], set[str]]:
    found = defaultdict(set)
    for entry in entries:
        found[within(entry)].add(getattr(entry, column))
    return found


def _counted(entries: list[ImportedResult], column: str, within: Key) -> list[ImportedResult]:
    """Return the entries with this column running 1, 2, 3; the same list if it already does."""
    labels = _labels(entries, column, within)
    if set().union(*labels.values()) <= {str(n + 1) for n in range(max(map(len, labels.values())))}:
        return entries
    numbers = {
        (*key, label): str(number)
        for key, found in labels.items()
        for number, label in enumerate(sorted(found, key=code_order), start=1)
    }
    return [replace(e, **{column: numbers[*within(e), getattr(e, column)]}) for e in entries]  # type: ignore[arg-type]


def _most_usual(groups: Iterable[set[str]]) -> int:
    sizes = Counter(map(len, groups))
    return max(sizes, key=lambda size: (sizes[size], size))


def _usual_decimals(seen: Counter[int]) -> int | None:
    """A spreadsheet drops trailing zeros, so take the most decimals that a fifth of results have."""
    usual = max(
        (decimals for decimals, count in seen.items() if count * 5 >= seen.total()), default=None
    )
    return usual if usual is not None and usual <= MOST_DECIMALS else None
