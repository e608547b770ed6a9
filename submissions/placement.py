"""Matching each result from a file or the API to its slot on the laboratory's result sheet."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import TypeVar

from django.utils.text import capfirst
from django.utils.translation import ngettext

from accounts.exceptions import Refused
from ringtrial.engine.data.arrangement import place_of
from ringtrial.engine.data.table import Qualifier
from ringtrial.reading import Value
from ringtrial.reading.typography import listing, quote
from ringtrial.reading.values.parsing import is_missing
from studies.models import Measurand
from studies.sample_codes import is_code, normalise_code
from submissions.result_sheet import EXTRA, MOST_EXTRA, ResultSheet, Slot
from submissions.samples import WHOLE, LaboratorySample, withdrawn_codes

T = TypeVar("T")
MOST_PROBLEMS = 50


class UnusableEntries(Refused):
    """Entries that cannot be taken, with every fault among them."""

    def __init__(self, *problems: str, field: str | None = None) -> None:
        self.problems = list(problems[:MOST_PROBLEMS])
        if more := len(problems[MOST_PROBLEMS:]):
            text = ngettext("There is 1 more problem.", "There are {count:,} more problems.", more)
            self.problems.append(text.format(count=more))
        super().__init__("\n".join(self.problems), field=field)


@dataclass(frozen=True, kw_only=True)
class TypedResult:
    """One result as typed, named by its sample's code, or by its level where that is enough."""

    text: str = ""
    readings: Mapping[str, str] = field(default_factory=dict)  # instead, for a built-in method
    code: str = ""
    level: str = ""
    measurand: str = ""  # needed if the study has several
    sample: str = ""  # the day or test
    replicate: str = ""  # counted in order if empty
    note: str = ""  # why it is missing or extra
    measured_on: date | None = None


@dataclass(frozen=True, kw_only=True)
class UploadedResult(TypedResult):
    where: str
    meanings: Mapping[str, Value]  # by reading, as the file's own decimal mark has them


@dataclass
class Placement:
    """Entries as changes to a sheet's fields."""

    sheet: ResultSheet
    slots: list[Slot] = field(default_factory=list)
    changes: dict[str, str] = field(default_factory=dict)
    meanings: dict[str, list[str | None]] = field(default_factory=dict)
    unasked: list[TypedResult] = field(default_factory=list)  # and so not placed
    warnings: list[str] = field(default_factory=list)


class NoSlot(Exception):
    """An entry has no slot. The text follows a place and a colon."""


def place_entries(
    sheet: ResultSheet,
    entries: Sequence[TypedResult],
    *,
    knows_key: bool,
    previewed: bool = False,
) -> Placement:
    """Raise `UnusableEntries` unless each entry has a slot of its own.

    Only someone who `knows_key` may name a coded sample by its place in the design. A result
    that is not asked for is a fault too, unless the placement is `previewed` with its warnings.
    """
    finder = SlotFinder(ResultSheet(sheet.laboratory, sheet.version, MOST_EXTRA), knows_key)
    problems: dict[str, list[str]] = defaultdict(list)
    samples: dict[tuple[int, LaboratorySample], dict[str, TypedResult]] = defaultdict(dict)
    unasked: list[TypedResult] = []
    left_out: dict[str, list[str]] = defaultdict(list)
    for number, entry in enumerate(entries, 1):
        where = entry.where if isinstance(entry, UploadedResult) else f"entry {number}"
        try:
            measurand, container = finder.measurand(entry), finder.container(entry)
        except NoSlot as no_slot:
            problems[str(no_slot)].append(where)
            continue
        if (measurand.pk, container) in finder.grid:
            samples[measurand.pk, container][where] = entry
            continue
        unasked.append(entry)
        if not all(map(is_missing, _texts(entry).values())):
            left_out[why_not_asked(sheet, measurand, container)].append(where)
    if not (previewed and samples):
        problems |= {f"{why} Leave it out.": places for why, places in left_out.items()}
    found: dict[str, tuple[Slot, TypedResult, str]] = {}
    for sample, group in samples.items():
        for (where, entry), slot in zip(group.items(), finder.slots(sample, group), strict=True):
            if isinstance(slot, str):
                problems[slot].append(where)
            elif (first := found.setdefault(slot.key, (slot, entry, where))[2]) != where:
                problems[f"this result is already in {first}. Remove one of them."].append(where)
            elif set(_texts(entry)) - set(slot.inputs):
                wanted = listing(list(slot.inputs)) if sheet.method else "the result, not readings"
                problems[f"give {wanted}."].append(where)
    if problems:
        sentences = (f"{listing(places, most=3)}: {text}" for text, places in problems.items())
        raise UnusableEntries(*map(capfirst, sentences))
    extra = max([sheet.extra, *(finder.beyond[key] for key in found)])
    placement = Placement(ResultSheet(sheet.laboratory, sheet.version, extra))
    placement.unasked = unasked
    placement.warnings = [
        capfirst(f"{listing(places, most=3)}: {why} What the file gives there is left out.")
        for why, places in left_out.items()
    ]
    placement.changes[EXTRA] = str(extra or "")
    for slot, entry, _ in found.values():
        _enter(placement, slot, entry)
    return placement


def why_not_asked(sheet: ResultSheet, measurand: Measurand, container: LaboratorySample) -> str:
    if not sheet.scope.measures(sheet.laboratory, measurand):
        return f"{measurand.name} is not asked of this laboratory."
    if container.code:
        return f"{measurand.name} is not asked in the sample {container.code}."
    return f"{measurand.name} is not asked at level {quote(container.level_name)}."


def _texts(entry: TypedResult) -> dict[str, str]:
    return {**({"": entry.text} if entry.text else {}), **entry.readings}


def _enter(placement: Placement, slot: Slot, entry: TypedResult) -> None:
    placement.slots.append(slot)
    for reading, name in slot.inputs.items():
        text = placement.changes[name] = " ".join(_texts(entry).get(reading, "").split())
        if isinstance(entry, UploadedResult):
            number, qualifier, _ = entry.meanings[reading]
            exact = None if number is None else str(number)
            placement.meanings[name] = [text, exact, Qualifier(qualifier).value]
    if entry.note:
        placement.changes[slot.note] = entry.note
    if entry.measured_on:
        placement.changes[slot.own_date] = entry.measured_on.isoformat()


class SlotFinder:
    """Finds the measurand, sample and slot that an entry's labels name."""

    def __init__(self, sheet: ResultSheet, knows_key: bool) -> None:
        self.sheet, self.needs_code = sheet, sheet.is_blind and not knows_key
        self.by_code = {code: c for c in sheet.containers for code in c.codes}
        self.by_level: dict[str, list[LaboratorySample]] = defaultdict(list)
        for container in sheet.containers:
            if container.level:
                self.by_level[container.level.name].append(container)
        self.grid: dict[tuple[int, LaboratorySample], dict[str, dict[str, Slot]]] = defaultdict(
            dict
        )
        self.beyond: dict[str, int] = {}  # how many extra columns a slot needs
        for slot in sheet.slots:
            row = self.grid[slot.measurand.pk, slot.container].setdefault(slot.part, {})
            row[slot.label] = slot
            self.beyond[slot.key] = sum(each.extra for each in row.values())

    def measurand(self, entry: TypedResult) -> Measurand:
        measurands = {measurand.name: measurand for measurand in self.sheet.measurands}
        if not entry.measurand and len(measurands) == 1:
            return self.sheet.measurands[0]
        if found := find_named(entry.measurand, measurands):
            return found
        names = _names(measurands)
        if not entry.measurand:
            raise NoSlot(f"the measurand is not given. The study has {names}.")
        raise NoSlot(f"there is no measurand {quote(entry.measurand)}. The study has {names}.")

    def container(self, entry: TypedResult) -> LaboratorySample:
        at_level = find_named(entry.level, self.by_level)
        # A column headed “Sample” may well hold the codes.
        labels = (entry.sample, "" if at_level else entry.level)
        if code := entry.code or next(filter(self._looks_coded, labels), ""):
            return self.coded(code, entry.level if at_level else "")
        if self.needs_code:
            raise NoSlot(
                "the sample code is not given. In this study every result needs the code on its "
                "sample's label, in a column “Sample code”. The template has them all."
            )
        if not entry.level and len(self.by_level) == 1:
            (at_level,) = self.by_level.values()
        if not entry.level and not at_level:
            raise NoSlot("neither the level nor the sample code is given. Add one of them.")
        if not at_level:
            raise NoSlot(
                f"there is no level {quote(entry.level)}. The study has {_names(self.by_level)}."
            )
        for container in sorted(at_level, key=lambda container: container.secret == WHOLE):
            sample, replicate = container.secret
            if sample in ("", entry.sample.lower()) and replicate in ("", entry.replicate):
                return container
        raise NoSlot("no sample has this place in the design. Give its code instead.")

    @cached_property
    def _withdrawn(self) -> set[str]:
        return set(withdrawn_codes(self.sheet.laboratory))

    def _looks_coded(self, label: str) -> bool:
        return bool(self.by_code and re.fullmatch(r"[A-Za-z]\w\w-\w\w\w", label)) or is_code(label)

    def coded(self, code: str, level: str) -> LaboratorySample:
        if (container := self.by_code.get(normalise_code(code))) is None:
            if normalise_code(code) in self._withdrawn:
                raise NoSlot(
                    f"the sample {normalise_code(code)} was withdrawn when the plan changed, so it takes no "
                    "results. Leave them out, and ask the coordinator if you lack a sample."
                )
            if is_code(code):
                raise NoSlot(
                    f"{normalise_code(code)} is not one of this laboratory's samples. Check the label."
                )
            raise NoSlot(
                f"{quote(code)} is not a sample code: a character is wrong. Check the label."
            )
        if level and container.level_name and not find_named(level, {container.level_name: True}):
            raise NoSlot(
                f"the sample {container.code} belongs to level {quote(container.level_name)}, "
                f"not {quote(level)}. Check which is right."
            )
        return container

    def slots(
        self, sample: tuple[int, LaboratorySample], group: dict[str, TypedResult]
    ) -> list[Slot | str]:
        """Return the slot of each entry on one sample, or what is wrong with it."""
        rows, design, container = self.grid[sample], self.sheet.design, sample[1]
        entries = list(group.values())
        parts = ["" if "" in rows else entry.sample for entry in entries]
        if "" not in rows and "" in parts:
            return [f"the {str(design.sample_title).lower()} is not given."] * len(entries)
        parts = _fitted(parts, list(rows), design.sample_labels)
        slots: dict[int, Slot | str] = {}
        for part in dict.fromkeys(parts):
            indices = [i for i, each in enumerate(parts) if each == part]
            row = rows.get(part, {})
            # A coded replicate has one planned result, whatever the file calls it.
            counted = container.secret.replicate or "" in row
            labels = ["" if counted else entries[i].replicate for i in indices]
            if not any(labels) and not design.replicate_labels:
                labels = [*row, *["?"] * len(labels)][: len(labels)]
            for i, label in zip(
                indices, _fitted(labels, list(row), design.replicate_labels), strict=True
            ):
                slots[i] = row.get(label) or self._no_room(part, rows)
        return [slots[i] for i in range(len(entries))]

    def _no_room(self, part: str, rows: dict[str, dict[str, Slot]]) -> str:
        if part not in rows:
            noun = str(self.sheet.design.sample_title).lower()
            return f"there is no {noun} {quote(part)}. The study has {_names(rows)}."
        labels = [label for label, slot in rows[part].items() if label and not slot.extra]
        planned = f"the results {_names(labels)}" if len(labels) > 1 else "one result"
        return (
            f"this result has no place: the study asks only for {planned} on this sample. Check its "
            "label, or remove it."
        )


def _fitted(labels: list[str], known: list[str], fixed: tuple[str, ...]) -> list[str]:
    """Map a file's labels to the sheet's. Unknown ones are matched in order, unless `fixed`."""
    if fixed and known != [""]:
        return [fixed[i] if (i := place_of(label, fixed)) >= 0 else label for label in labels]
    distinct = list(dict.fromkeys(labels))
    numbered = all(label.isdecimal() and int(label[:9]) for label in distinct)
    if numbered:
        return [label if label in known else label.lstrip("0") for label in labels]
    if not set(distinct).isdisjoint(known) and "0" not in distinct:
        return labels
    translation = dict(zip(distinct, known, strict=False))
    return [translation.get(label, f"{label} ") for label in labels]


def find_named(label: str, named: Mapping[str, T]) -> T | None:
    """Find a name exactly or, if only one is like it, regardless of case and of “Level”."""
    if label in named:
        return named[label]
    alike = [item for name, item in named.items() if _plain(name) == _plain(label)]
    return alike[0] if len(alike) == 1 else None


def _plain(name: str) -> str:
    return name.casefold().removeprefix("level").strip()


def _names(names: Iterable[str]) -> str:
    return listing([quote(name) for name in names], most=12)
