"""The practice round's forms: its plan, its parcels, a try and a verdict."""

from collections.abc import Sequence
from datetime import datetime, time
from decimal import Decimal
from typing import Any

from django import forms
from django.utils import timezone

from accounts.conflicts import SharedForm
from accounts.exceptions import Refused
from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.errors import InputError
from ringtrial.reading import Value, parse_values
from ringtrial.reading.typography import quote
from ringtrial.reading.values.parsing import AmbiguousError
from ringtrial.reading.values.units import unit_key
from studies.actions.samples import MOST_PRACTICE_SAMPLES
from studies.forms.fields import (
    day_field,
    deadline_from,
    deadline_parts,
    long_text,
    time_field,
    whole,
)
from studies.forms.table_field import InputColumn, RowsField
from studies.models import Measurand, PracticeRound, PracticeTarget, Study
from studies.practice import practice_targets, round_of
from studies.validators import LONGEST
from submissions.actions.practice_round import TargetAndTolerance
from submissions.practice.entries import PracticeCell, PracticeResult, measurands_of, readings_of
from submissions.practice.standing import PracticeStanding


class PracticePlanForm(SharedForm):
    unshared = ("usual_tolerance", "tell")
    together = ("day", "time")

    samples = whole("Practice samples for each laboratory", 1, MOST_PRACTICE_SAMPLES)
    day = day_field("Deadline")
    time = time_field()
    tell = forms.BooleanField(
        label="If the deadline changes, tell the laboratories that are practising",
        required=False,
        initial=True,
    )
    tolerances = forms.ChoiceField(
        label="Tolerances are given",
        choices=[
            ("relative", "In per cent of the target"),
            ("absolute", "In the unit of the result"),
        ],
        widget=forms.RadioSelect,
    )
    targets = RowsField(
        [
            InputColumn("value", "Target", width="narrow", inputmode="decimal"),
            InputColumn("tolerance", "Tolerance (±)", width="narrow", inputmode="decimal"),
        ],
        noun="measurand",
        spare=None,
        label="What the practice material holds",
        help_text="A result further from its target than the tolerance is marked. You give the verdict.",
    )
    usual_tolerance = forms.CharField(
        label="Tolerance for every target that has none above",
        required=False,
        max_length=100,
        widget=forms.TextInput({"inputmode": "decimal"}),
    )
    shows_targets = forms.BooleanField(
        label="Show the targets to a laboratory when it has passed",
        required=False,
        help_text="It could then tell them to a laboratory that is still practising.",
    )

    def __init__(self, data: Any, study: Study) -> None:
        self.study, self.round = study, round_of(study) or PracticeRound()
        known = practice_targets(study)
        rows = [
            {
                "id": each.pk,
                "label": f"{each.name} ({each.unit})" if each.unit else each.name,
                "value": _plain(target.value),
                "tolerance": _plain(target.tolerance),
            }
            for each in study.measurands.all()
            for target in [known.get(each.pk, PracticeTarget())]
        ]
        initial = {
            "samples": self.round.samples,
            "tolerances": "relative" if self.round.relative else "absolute",
            "targets": rows,
            "shows_targets": self.round.shows_targets,
        }
        super().__init__(data, initial=initial | deadline_parts(self.round.deadline, study.zone))

    def plan(self) -> dict[str, Any]:
        """Return the arguments of `plan_practice_round`."""
        data = self.cleaned_data
        relative = data["tolerances"] == "relative"
        return {name: data[name] for name in ("samples", "shows_targets", "tell")} | {
            "deadline": deadline_from(
                data["day"], data["time"], self.study.zone, self.round.deadline
            ),
            "relative": relative,
            "targets": self._targets(relative),
        }

    def _targets(self, relative: bool) -> dict[Measurand, TargetAndTolerance]:
        """Read the numbers together, since one may settle what another's comma means."""
        measurands, usual = self.study.measurands.in_bulk(), self.cleaned_data["usual_tolerance"]
        texts = {
            measurands[row["id"]]: (row["value"], row["tolerance"] or (row["value"] and usual))
            for row in self.cleaned_data["targets"]
            if row["id"] in measurands
        }
        values = iter(parse_values(text for pair in texts.values() for text in pair))
        return {
            each: TargetAndTolerance(
                _number(f"{quote(each.name)}, target", value, next(values), each.unit),
                _number(
                    f"{quote(each.name)}, tolerance",
                    tolerance,
                    next(values),
                    "%" if relative else each.unit,
                ),
            )
            for each, (value, tolerance) in texts.items()
        }


def _plain(number: Decimal | None) -> str:
    return "" if number is None else format(number, "f")


def _number(where: str, text: str, value: Value | InputError, unit: str) -> Decimal | None:
    if not text:
        return None
    if isinstance(value, AmbiguousError):
        problem = str(value)
    elif isinstance(value, InputError) or value.qualifier != Qualifier.MEASURED:
        problem = f"give a plain number, not {quote(text)}."
    elif value.unit and unit_key(value.unit) != unit_key(unit):
        problem = f"{quote(text)} is in another unit than the one asked for. Check how it is given."
    else:
        return value.number
    raise Refused(f"{where}: {problem}", field="targets")


class PracticeDispatchForm(SharedForm):
    unshared = ("dispatched_on",)

    dispatched_on = day_field("Sent on", initial=timezone.localdate)

    def __init__(self, data: Any, standings: Sequence[PracticeStanding]) -> None:
        super().__init__(data)
        self.parcels = [(each.laboratory, each.parcel) for each in standings if each.parcel]
        for laboratory, parcel in self.parcels:
            label = f"Tracking number for {laboratory.name}"
            self.fields[f"tracking-{laboratory.pk}"] = forms.CharField(
                label=label,
                required=False,
                max_length=100,
                initial=parcel.tracking,
                widget=forms.TextInput({"aria-label": label, "autocomplete": "off"}),
            )

    def facts(self) -> dict[str, tuple[str, str]]:
        return {
            f"sent-{each.pk}": (f"Sent to {each.name}", str(parcel.dispatched_on or ""))
            for each, parcel in self.parcels
        }

    def rows(self) -> list[tuple[Any, ...]]:
        return [(each, parcel, self[f"tracking-{each.pk}"]) for each, parcel in self.parcels]

    def tracking(self) -> dict[int, str]:
        """Return the numbers that were changed, by laboratory."""
        return {
            each.pk: self.cleaned_data[name]
            for each, _ in self.parcels
            if (name := f"tracking-{each.pk}") in self.data and name in self.changed_data
        }


class PracticeTryForm(forms.Form):
    """Samples down and measurands across. A try that has no verdict yet is filled in."""

    parcel = forms.IntegerField(widget=forms.HiddenInput)
    remark = long_text(
        "Remark",
        2,
        required=False,
        max_length=LONGEST,
        help_text="Anything that went wrong or was unclear. Only the coordinator reads it.",
    )

    def __init__(self, data: Any, standing: PracticeStanding) -> None:
        assert standing.parcel
        self.number = standing.parcel.number
        super().__init__(data, initial={"parcel": self.number})
        self.codes, self.measurands = standing.parcel.codes, measurands_of(standing.laboratory)
        self.readings = readings_of(standing.laboratory)
        self.cells = {
            _name(code, measurand.pk, reading): PracticeCell(code, measurand, reading)
            for code in self.codes
            for measurand in self.measurands
            for reading in self.readings
        }
        for name, cell in self.cells.items():
            label = ", ".join(
                filter(None, (cell.measurand.name, self.readings[cell.reading], cell.code))
            )
            attributes = {"aria-label": label, "inputmode": "decimal", "autocomplete": "off"}
            self.fields[name] = forms.CharField(
                label=label, required=False, widget=forms.TextInput(attributes)
            )
        self.order_fields(self.cells)
        if standing.last_try and standing.awaits_verdict:
            self.initial["remark"] = standing.last_try.remark
            for result in map(PracticeResult.from_record, standing.last_try.results):
                for reading, text in (result.readings or {"": result.text}).items():
                    self.initial[_name(result.code, result.measurand_id, reading)] = text

    def clean_parcel(self) -> int:
        if self.cleaned_data["parcel"] != self.number:
            self.data = self.data.copy()  # type: ignore[attr-defined]
            self.data["parcel"] = self.number
            raise forms.ValidationError(
                "Nothing was submitted: the coordinator has given you new practice samples. "
                "Measure those, and enter their results."
            )
        return self.number

    def rows(self) -> list[tuple[str, list[tuple[Measurand, str, forms.BoundField]]]]:
        return [
            (
                code,
                [
                    (measurand, heading, self[_name(code, measurand.pk, reading)])
                    for measurand in self.measurands
                    for reading, heading in self.readings.items()
                ],
            )
            for code in self.codes
        ]

    def typed(self) -> dict[PracticeCell, str]:
        return {cell: self.cleaned_data[name] for name, cell in self.cells.items()}

    def add_faults(self, faults: dict[PracticeCell, str]) -> None:
        for cell, text in faults.items():
            self.add_error(_name(cell.code, cell.measurand.pk, cell.reading), text)


def _name(code: str, measurand: int, reading: str) -> str:
    return f"v{reading}-{code}-{measurand}"


class PracticeVerdictForm(forms.Form):
    note = long_text(
        "Note to the ticked laboratories",
        2,
        required=False,
        max_length=LONGEST,
        help_text="Needed to ask for another try, or to pass without a try. Do not give the targets away.",
    )
    fresh_samples = forms.BooleanField(label="Send new practice samples", required=False)
    day = day_field("New deadline", required=False)

    def deadline(self, practice: PracticeRound) -> datetime | None:
        """The chosen day, at the time of day of the round's deadline."""
        if (day := self.cleaned_data["day"]) is None:
            return None
        zone = practice.study.zone
        at = deadline_parts(practice.deadline, zone).get("time", time(17))
        deadline = deadline_from(day, at, zone, None)
        if practice.deadline and deadline < practice.deadline:
            raise Refused("This is before the round's deadline. Choose a later day.", field="day")
        return deadline
