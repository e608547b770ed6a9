"""A laboratory's draft: its entries, parsed and checked."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import groupby
from typing import NamedTuple, Self

from django.utils.crypto import salted_hmac

from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.errors import InputError
from ringtrial.reading import Value, parse_values
from ringtrial.reading.values.parsing import MARKS, AmbiguousError
from studies.models import Laboratory, Measurand
from submissions.entry_checks import compute, entry_fault, without_unit
from submissions.formatting import format_result
from submissions.models import DETAILS, Attachment, Draft, Result
from submissions.result_sheet import DECIMAL, EXTRA, WHY_EXTRA, WHY_MISSING, ResultSheet, Slot


class FieldMessage(NamedTuple):
    """A fault or a warning on one field."""

    field: str
    where: str
    text: str

    def __str__(self) -> str:
        return f"{self.where}: {self.text}" if self.where else self.text


@dataclass
class NextVersion:
    """The results that submitting the draft would store, and what prevents that."""

    results: dict[str, Result] = field(default_factory=dict)  # unsaved, by slot
    faults: list[FieldMessage] = field(default_factory=list)  # entries that cannot be read
    to_explain: list[Slot] = field(default_factory=list)  # missing or extra
    unexplained: list[FieldMessage] = field(default_factory=list)
    ambiguous: bool = False  # choosing a decimal mark would help

    @property
    def problems(self) -> list[FieldMessage]:
        return self.faults + self.unexplained


class ParsedDraft:
    """A laboratory's last version, overlaid with `changes`. What they leave alone is carried over."""

    def __init__(
        self,
        sheet: ResultSheet,
        changes: dict[str, str],
        meanings: dict[str, list[str | None]],
        revision: int = 0,
    ) -> None:
        self.sheet, self.meanings, self.revision = sheet, meanings, revision
        self.laboratory, self.study = sheet.laboratory, sheet.study
        known = sheet.fields | {slot.own_date: "" for slot in sheet.slots}
        self.changes = {n: text for n, text in changes.items() if known.get(n, text) != text}
        self.fields = sheet.fields | self.changes
        self.just_saved: frozenset[str] = frozenset()  # what its revision changed, if that is known

    @classmethod
    def of(cls, laboratory: Laboratory) -> Self:
        """Return the laboratory's draft as it now is."""
        draft = Draft.objects.filter(laboratory=laboratory).first() or Draft()
        sheet = ResultSheet(
            laboratory, laboratory.submissions.last(), int(draft.fields.get(EXTRA) or 0)
        )
        return cls(sheet, draft.fields, draft.meanings, draft.revision)

    def narrowed(self, measurands: Collection[Measurand]) -> Self:
        """Return the draft of these measurands alone. No measurand's results bear on another's."""
        return type(self)(
            self.sheet.narrowed(measurands), self.changes, self.meanings, self.revision
        )

    @cached_property
    def attachments(self) -> list[Attachment]:
        """The files that will join the next version."""
        waiting = self.laboratory.attachments.filter(submission=None)
        kept = waiting.exclude(kind=Attachment.Kind.UNCONFIRMED)
        return list(kept.select_related("file").defer("file__content"))

    @property
    def has_changes(self) -> bool:
        return has_unsubmitted(self.changes) or bool(self.attachments)

    @property
    def details(self) -> dict[str, str]:
        last = self.sheet.version
        return {name: self.changes.get(name, getattr(last, name, "")) for name in DETAILS}

    @property
    def seal(self) -> str:
        """An HMAC of exactly what would be submitted. It is keyed, since the places in it are secret."""
        content = [
            self.laboratory.pk,
            self.sheet.version and self.sheet.version.number,
            self.revision,
            self.details,
            [attachment.pk for attachment in self.attachments],
            [
                (key, r.sample, r.replicate, r.text, r.value, r.qualifier, r.note, r.measured_on)
                for key, r in self.outcome.results.items()
            ],
        ]
        return salted_hmac("submissions.seal", repr(content), algorithm="sha256").hexdigest()

    @cached_property
    def outcome(self) -> NextVersion:
        outcome = NextVersion()
        dates = self._dates(outcome)
        for _, group in groupby(self.sheet.slots, lambda slot: (slot.practice, slot.measurand.pk)):
            slots = list(group)
            values = self._values(slots)
            for slot in slots:
                if (result := self._result(slot, values, outcome)) is None:
                    continue
                outcome.results[slot.key] = result
                if not slot.practice:
                    self._annotate(slot, result, dates, outcome)
        return outcome

    def is_new_gap(self, slot: Slot) -> bool:
        return _is_new(slot, self.outcome.results[slot.key])

    def retyped(self, slot: Slot) -> bool:
        return any(name in self.changes or self._meaning(name) for name in slot.inputs.values())

    def _meaning(self, name: str) -> Value | None:
        text, number, qualifier = self.meanings.get(name, (None, None, None))
        if text != self.fields[name]:
            return None
        return Value(None if number is None else Decimal(number), Qualifier(str(qualifier)))

    def _unit(self, slot: Slot) -> str:
        """Return the unit of what is typed. A built-in method's readings may be in any."""
        return "" if self.sheet.method else slot.measurand.unit

    def _values(self, slots: list[Slot]) -> dict[str, Value | InputError]:
        """Read a table's entries together, since one may settle what another's comma means."""
        names = [name for slot in slots for name in slot.inputs.values()]
        chosen = self.fields[DECIMAL] if self.fields[DECIMAL] in MARKS else None
        texts = [without_unit(self.fields[name], self._unit(slots[0])) for name in names]
        values = parse_values(texts, decimal=chosen)
        return {n: self._meaning(n) or value for n, value in zip(names, values, strict=True)}

    def _result(
        self, slot: Slot, values: dict[str, Value | InputError], outcome: NextVersion
    ) -> Result | None:
        texts = {reading: self.fields[name] for reading, name in slot.inputs.items()}
        if slot.stored and not self.retyped(slot):
            return _copy_for_slot(slot.stored, slot)
        owed = slot.stored or not (slot.extra or self.sheet.version)
        if not any(texts.values()) and (slot.practice or not owed):
            return None
        read: dict[str, Value] = {}
        for reading, name in slot.inputs.items():
            value = values[name]
            outcome.ambiguous |= isinstance(value, AmbiguousError)
            if fault := entry_fault(self.fields[name], value, self._unit(slot)):
                outcome.faults.append(FieldMessage(name, slot.title, fault))
            elif isinstance(value, Value):
                read[reading] = value
        if len(read) < len(slot.inputs):
            return None
        result = _copy_for_slot(slot.stored or Result(), slot)
        if self.sheet.method is None:
            result.text, result.value, result.qualifier = texts[""], *read[""][:2]
            return result
        try:
            result.value = compute(self.sheet.method, read).number
        except ValueError as error:
            odd = (name for r, name in slot.inputs.items() if (read[r].number or 0) <= 0)
            outcome.faults.append(FieldMessage(next(odd, slot.first_input), slot.title, str(error)))
            return None
        missing = result.value is None
        result.qualifier = Qualifier.MISSING if missing else Qualifier.MEASURED
        result.readings = None if missing else texts
        result.text = "" if missing else format_result(result)
        return result

    def _dates(self, outcome: NextVersion) -> dict[str, date | None]:
        """Return the dates that were changed, by field."""
        titles = self.sheet.occasions | {slot.own_date: slot.title for slot in self.sheet.slots}
        dates: dict[str, date | None] = {}
        for name in filter(titles.__contains__, self.changes):
            try:
                dates[name] = date.fromisoformat(text) if (text := self.changes[name]) else None
            except ValueError:
                fault = f"“{text}” is not a date. Write it as year-month-day."
                outcome.faults.append(FieldMessage(name, titles[name], fault))
        return dates

    def _annotate(
        self, slot: Slot, result: Result, dates: dict[str, date | None], outcome: NextVersion
    ) -> None:
        result.measured_on = dates.get(slot.own_date, dates.get(slot.occasion, result.measured_on))
        missing, newly = result.qualifier == Qualifier.MISSING, _is_new(slot, result)
        result.note = self.changes.get(slot.note, "" if newly else result.note)
        if not (missing or slot.extra):
            if newly:
                result.note = ""
            return
        outcome.to_explain.append(slot)
        if newly and not result.note:
            general = WHY_MISSING if missing else WHY_EXTRA
            result.note = self.fields[general]
            if not result.note:
                why = "Enter it, or say why it is missing." if missing else "Say why it is extra."
                outcome.unexplained.append(FieldMessage(general, slot.title, why))


def has_unsubmitted(changes: dict[str, str]) -> bool:
    """Say whether a draft's fields hold anything that is not submitted."""
    return bool(changes.keys() - {EXTRA, DECIMAL})


def _is_new(slot: Slot, result: Result) -> bool:
    """Say whether a result has come or gone. Its note says why it is missing or extra, so it lapses."""
    missing = Qualifier.MISSING
    return not slot.stored or (slot.stored.qualifier == missing) != (result.qualifier == missing)


def _copy_for_slot(stored: Result, slot: Slot) -> Result:
    names = ("text", "value", "qualifier", "note", "measured_on", "readings")
    sample, replicate = slot.container.place(slot.part, slot.label)
    result = Result(measurand=slot.measurand, sample=sample, replicate=replicate)
    if slot.container.level:
        result.level = slot.container.level
    for name in names:
        setattr(result, name, getattr(stored, name))
    return result
