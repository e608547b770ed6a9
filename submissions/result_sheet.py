"""The form on which one laboratory reports: a slot for each result, shaped by the design.

Grid, template, uploads and receipts are all drawn from a `ResultSheet`. Its names, labels and order come
only from what the laboratory may know, so nothing drawn from it can unblind a sample.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Self

from ringtrial.audit_chain import digest
from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.designs import DESIGNS
from studies.methods import METHODS
from studies.models import Laboratory, Measurand
from studies.models.people import code_order
from studies.places import Place, planned_places
from studies.scope import Scope
from submissions.formatting import as_typed, practice_result
from submissions.models import DETAILS, Result, Submission
from submissions.samples import WHOLE, LaboratorySample, containers_of, hides_levels

MOST_EXTRA = 20  # columns
# Fields beside the slots' own and `DETAILS`.
EXTRA, DECIMAL, WHY_MISSING, WHY_EXTRA = "extra", "decimal", "why-missing", "why-extra"


@dataclass(frozen=True, eq=False)
class Slot:
    """The place of one result."""

    key: str
    measurand: Measurand
    container: LaboratorySample
    part: str  # the day or test, where one sample serves several
    label: str  # the replicate, as the laboratory counts them
    title: str
    inputs: dict[str, str]  # reading → field; "" where the result itself is typed
    occasion: str  # the field of the date, which it shares with those measured together
    extra: bool
    stored: Result | None

    @property
    def practice(self) -> bool:
        return self.container.level is None

    @property
    def note(self) -> str:
        return f"n-{self.key}"

    @property
    def own_date(self) -> str:
        return f"d-{self.key}"

    @property
    def first_input(self) -> str:
        return next(iter(self.inputs.values()))


@dataclass
class SheetRow:
    container: LaboratorySample
    part: str
    caption: str  # beside the sample: "Day 2", or "Test 1, specimen 3"
    slots: list[Slot]


@dataclass
class SheetTable:
    measurand: Measurand
    practice: bool
    headings: list[str]
    extra: list[str]  # the headings beyond the plan
    rows: list[SheetRow] = field(default_factory=list)


class ResultSheet:
    """The form of a laboratory, filled in with `version`, and with room for `extra` results a row.

    A sheet `as_submitted` names the samples that the laboratory had then, not their replacements.
    """

    def __init__(
        self,
        laboratory: Laboratory,
        version: Submission | None,
        extra: int = 0,
        *,
        as_submitted: bool = False,
    ) -> None:
        self.laboratory, self.study, self.version = laboratory, laboratory.study, version
        self.design = DESIGNS[self.study.design]
        self.method = METHODS.get(self.study.built_in)
        self.measurands = list(self.study.measurands.all())
        # A further result would change what the other designs estimate.
        self.takes_extra = not (self.design.places or self.method)
        self.extra = min(extra, MOST_EXTRA) if self.takes_extra else 0
        self.occasions: dict[str, str] = {}  # field → what was measured then
        then = version.submitted_at if version and as_submitted else None
        self.containers = containers_of(laboratory, then)
        self.scope = Scope(self.study, only=laboratory)
        self._planned = planned_places(self.study)
        self._stored: dict[tuple[int, LaboratorySample, str, str], Result] = {}
        self._place_stored()
        self.tables = [
            table
            for practice in (False, True)
            for measurand in self.measurands
            if (table := self._table(measurand, practice)).rows
        ]
        self.slots = [slot for table in self.tables for row in table.rows for slot in row.slots]

    @cached_property
    def fields(self) -> dict[str, str]:
        """Every field of the form, with its text in `version`."""
        texts = dict.fromkeys((EXTRA, DECIMAL, WHY_MISSING, WHY_EXTRA, *self.occasions), "")
        texts |= {
            name: getattr(self.version, name, "").replace("\r", "").strip() for name in DETAILS
        }
        for slot in self.slots:
            if (stored := slot.stored) is None:
                texts |= dict.fromkeys((*slot.inputs.values(), slot.note), "")
                continue
            typed = {"": as_typed(stored), **(stored.readings or {})}
            texts |= {name: typed.get(reading, "") for reading, name in slot.inputs.items()}
            texts[slot.note] = " ".join(stored.note.split())
            if stored.measured_on and not texts[slot.occasion]:
                texts[slot.occasion] = stored.measured_on.isoformat()
        return texts

    @property
    def is_blind(self) -> bool:
        """Whether a code says more than its level does, so that results must be given by code."""
        return any(container.secret != WHOLE for container in self.containers)

    @cached_property
    def superseded(self) -> dict[LaboratorySample, str]:
        """The samples replaced since `version`, each with the code that its results were for."""
        if not (self.version and any(container.codes[1:] for container in self.containers)):
            return {}
        then = {c.code for c in containers_of(self.laboratory, self.version.submitted_at)}
        return {
            slot.container: code
            for slot in self.slots
            if slot.stored and slot.stored.qualifier != Qualifier.MISSING
            for code in then.intersection(slot.container.codes[1:])
        }

    @property
    def results(self) -> dict[str, Result]:
        return {slot.key: slot.stored for slot in self.slots if slot.stored}

    def narrowed(self, measurands: Collection[Measurand]) -> Self:
        """Return the same sheet with the slots of these measurands alone."""
        sheet = copy(self)
        sheet.tables = [table for table in self.tables if table.measurand in measurands]
        sheet.slots = [slot for table in sheet.tables for row in table.rows for slot in row.slots]
        return sheet

    def _place_stored(self) -> None:
        by_place = {(c.level.pk, c.secret): c for c in self.containers if c.level}
        levels = {level.pk: level for level in self.study.levels.all()}
        measurands = {measurand.pk: measurand for measurand in self.measurands}
        bare = set(levels) - {level for level, _ in by_place}
        for result in self.version.results.all() if self.version else ():
            result.measurand, result.level = (
                measurands[result.measurand_id],
                levels[result.level_id],
            )
            secrets = Place(result.sample, ""), Place("", result.replicate.partition(".")[0]), WHOLE
            held = (by_place.get((result.level_id, secret)) for secret in secrets)
            if (container := next(filter(None, held), None)) is None:
                container = LaboratorySample(result.level)
                bare.add(result.level_id)
            labels = container.labels(Place(result.sample, result.replicate))
            self._stored[result.measurand_id, container, *labels] = result
        self.containers += [LaboratorySample(levels[level]) for level in bare]
        self.containers.sort(key=lambda container: container.order)

        by_code = {code: container for container in self.containers for code in container.codes}
        by_name = {measurand.name: measurand for measurand in self.measurands}
        for record in self.version.practice if self.version else ():
            if record["code"] in by_code and record["measurand"] in by_name:
                result = practice_result(record)
                result.measurand = by_name[record["measurand"]]
                self._stored[result.measurand.pk, by_code[record["code"]], "", result.replicate] = (
                    result
                )

    @cached_property
    def _in_use(self) -> tuple[dict[LaboratorySample, set[str]], dict[tuple[int, bool], set[str]]]:
        """The stored parts of each sample, and the stored labels of each table."""
        parts, labels = defaultdict(set), defaultdict(set)
        for measurand, container, part, label in self._stored:
            parts[container].add(part)
            labels[measurand, container.level is None].add(label)
        return parts, labels

    def _table(self, measurand: Measurand, practice: bool) -> SheetTable:
        stored_parts, stored_labels = self._in_use
        containers = [c for c in self.containers if (c.level is None) == practice]
        planned = list(dict.fromkeys(place.replicate for place in self._planned))
        if hides_levels(self.study) and all(container.code for container in containers):
            planned = ["1"]
        labels = _merge(planned, stored_labels[measurand.pk, practice])
        spare = (str(n) for n in range(len(planned) + 1, 1000) if str(n) not in labels)
        while not practice and len(labels) < len(planned) + self.extra:
            labels.append(next(spare))
        title = self.design.replicate_title if self.design.averages_replicates else "Result"
        title = self.method.replicate_title if self.method else title
        names = {label: f"{title} {label}" if len(labels) > 1 else str(title) for label in labels}
        extra = set(labels[len(planned) :])
        headings = self.method.readings.values() if self.method else names.values()
        table = SheetTable(measurand, practice, list(headings), [names[label] for label in extra])
        for container in containers:
            parts = list(dict.fromkeys(container.labels(place)[0] for place in self._planned))
            for part in [""] if practice else _merge(parts, stored_parts[container]):
                caption = part and f"{self.design.sample_title or 'Sample'} {part}"
                slots = [
                    self._slot(measurand, container, part, label, (caption, name), label in extra)
                    for label, name in names.items()
                ]
                if not self.scope.asks(self.laboratory, measurand, container.level) and all(
                    not slot.stored or slot.stored.qualifier == Qualifier.MISSING for slot in slots
                ):
                    continue
                if self.method:
                    table.rows += [
                        SheetRow(container, part, _phrase(caption, names[slot.label]), [slot])
                        for slot in slots
                    ]
                else:
                    table.rows.append(SheetRow(container, part, caption, slots))
        return table

    def _slot(
        self,
        measurand: Measurand,
        container: LaboratorySample,
        part: str,
        label: str,
        words: tuple[str, str],
        extra: bool,
    ) -> Slot:
        key = _key(measurand.pk, container.identity, part, label)
        caption, name = words
        when = ""
        if self.design.replicate_labels:  # Only the first two of a staggered cell are repeats.
            first = self.design.replicate_labels[:2]
            when = f"Results {' and '.join(first)}" if label in first else name
        occasion = f"o-{_key(container.identity, part, when)}"
        if container.level:
            self.occasions[occasion] = _phrase(container.title, caption, when)
        title = _phrase(container.title, caption, name if " " in name else "")
        readings = self.method.readings if self.method else [""]
        return Slot(
            key=key,
            measurand=measurand,
            container=container,
            part=part,
            label=label,
            title=f"{measurand.name}: {title}" if len(self.measurands) > 1 else title,
            inputs={reading: f"v{reading}-{key}" for reading in readings},
            occasion=occasion,
            extra=extra,
            stored=self._stored.get((measurand.pk, container, part, label)),
        )


def _merge(planned: Sequence[str], stored: Iterable[str]) -> list[str]:
    """Return the planned labels and the stored ones. An import may have labels of its own."""
    others = sorted(set(stored).difference(planned), key=code_order)
    if set(stored).isdisjoint(planned):
        return [*others, *planned[len(others) :]]
    return [*planned, *others]


def _phrase(*words: str) -> str:
    first, *rest = filter(None, words)
    return ", ".join([first, *(word[0].lower() + word[1:] for word in rest)])


@lru_cache(maxsize=2**15)
def _key(*names: object) -> str:
    return digest(list(names))[:12]
