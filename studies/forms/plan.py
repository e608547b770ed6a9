"""The plan's forms. The form for a new study is all of its parts together."""

from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django import forms

from accounts.conflicts import SharedForm, Values
from accounts.exceptions import Refused
from ringtrial.design_descriptions import DESCRIPTIONS
from ringtrial.design_descriptions.base import Count
from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.errors import InputError
from ringtrial.engine.procedures import PROCEDURES
from ringtrial.reading import parse_values
from ringtrial.reading.typography import quote
from studies.actions.measurands_and_levels import NewLevel, NewMeasurand, TargetValues
from studies.actions.plan import LAYOUT
from studies.forms.fields import (
    day_field,
    deadline_from,
    long_text,
    time_field,
    whole,
)
from studies.forms.table_field import InputColumn, Row, RowsField, whole_number
from studies.methods import METHODS
from studies.models import Measurand, Study
from studies.planning.rules import time_zones
from studies.planning.targets import Targets

_DECIMALS = InputColumn("decimals", "Decimals", False, whole_number, "narrow", "numeric")


class PlanForm(SharedForm):
    """A part of the plan of `study`, which may be unsaved."""

    def __init__(self, data: Any, study: Study, **initial: Any) -> None:
        super().__init__(data, initial=vars(study) | initial)
        self.study = study

    def plan(self) -> dict[str, Any]:
        """Return fields of `Study`."""
        fields = {field.name for field in Study._meta.concrete_fields}
        return {name: value for name, value in self.cleaned_data.items() if name in fields}


class DetailsForm(PlanForm):
    title = forms.CharField(
        max_length=200,
        help_text="Laboratories see it in their invitation and on the labels.",
        error_messages={"required": "Give the study a title."},
    )
    method = forms.CharField(
        max_length=300,
        help_text="The measurement method under study, with its number and edition if it has them.",
        error_messages={"required": "Name the measurement method."},
    )
    organisation = forms.CharField(
        max_length=200, required=False, help_text="Who runs the study. It heads the report."
    )

    def __init__(self, data: Any, study: Study, **initial: Any) -> None:
        super().__init__(data, study, **initial)
        self.settings = METHODS[study.built_in].settings if study.built_in else ()
        for setting in self.settings:
            self.fields[f"setting_{setting.name}"] = forms.CharField(
                label=setting.label,
                help_text=setting.hint,
                required=setting.required,
                max_length=2000,
                initial=study.built_in_settings.get(setting.name),
            )

    def detail_fields(self) -> list[forms.BoundField]:
        names = [*DetailsForm.base_fields, *(f"setting_{s.name}" for s in self.settings)]
        return [self[name] for name in names]

    def plan(self) -> dict[str, Any]:
        texts = {s.name: self.cleaned_data[f"setting_{s.name}"] for s in self.settings}
        return super().plan() | {"built_in_settings": texts}


class DesignForm(PlanForm):
    """Asks only for what the study's design leaves open."""

    procedure = forms.ChoiceField(
        label="Outliers",
        help_text="Ringtrial proposes what to exclude by these rules. The statistician decides.",
    )

    def __init__(self, data: Any, study: Study, **initial: Any) -> None:
        super().__init__(data, study, **initial)
        self._lay_out()

    def _lay_out(self) -> None:
        study = self.study
        description, method = study.design_description, METHODS.get(study.built_in)
        if isinstance(count := description.samples, Count):
            self.fields["samples"] = whole(count.label, count.least, count.most)
        if isinstance(count := description.replicates, Count):
            label = f"{method.replicate_title}s in each test" if method else count.label
            most = method.replicates if method else count.most
            self.fields["replicates"] = whole(label, count.least, most, help_text=count.hint)
        if description.may_code_replicates:
            self.fields["coded_replicates"] = forms.BooleanField(
                label="Send each replicate as a separate coded sample",
                required=False,
                help_text="Operators then cannot tell which samples belong together. Two such "
                "samples are blind duplicates. Operators must be able to measure all the "
                "samples within a short time.",
            )
        procedures = [each for each in PROCEDURES.values() if each.suits(study.design)]
        # Those that do most come first.
        procedures.sort(key=lambda each: (not each.discards, not each.flag_significance))
        choices = [(each.name, each.plan_title) for each in procedures]
        self.fields["procedure"].choices = choices  # type: ignore[attr-defined]

    def count_fields(self) -> list[forms.BoundField]:
        names = ("samples", "replicates", "coded_replicates")
        return [self[name] for name in names if name in self.fields]

    def plan(self) -> dict[str, Any]:
        return super().plan() | {"design": self.study.design}


class ChangeDesignForm(DesignForm):
    """The design is chosen by the page's address, and decides which counts the form asks for."""

    together = LAYOUT

    def values(self) -> Values:
        return {"design": self.study.design} | super().values()

    def describe(self, name: str, value: Any) -> tuple[str, str]:
        if name == "design":
            return "Design", DESCRIPTIONS[value].title
        return super().describe(name, value)

    def theirs_alone(self, opened: Values, typed: Values, saved: Values) -> list[str]:
        taken = super().theirs_alone(opened, typed, saved)
        if typed["design"] == saved["design"]:
            return taken
        # One design's counts mean nothing in another, so they are taken all or not at all.
        taken = [name for name in taken if name not in LAYOUT]
        if any(typed[name] != opened.get(name) for name in LAYOUT if name in typed):
            return taken
        self.study.design = saved["design"]
        self.fields = {"procedure": self.fields["procedure"]}
        self._lay_out()
        return taken + [name for name in LAYOUT if name in saved]


class DeadlineForm(PlanForm):
    together = ("day", "time", "time_zone")

    day = day_field("Deadline")
    time = time_field()
    time_zone = forms.ChoiceField(
        choices=lambda: [(zone, zone.replace("_", " ")) for zone in sorted(time_zones())]
    )

    def deadline(self) -> datetime:
        data = self.cleaned_data
        zone = ZoneInfo(data["time_zone"])
        return deadline_from(data["day"], data["time"], zone, self.study.deadline)


class MeasurandsForm(PlanForm):
    measurands = RowsField(
        [
            InputColumn("name", "Name", required=True, example="e.g. Lead", headings="Analyte"),
            InputColumn("unit", "Unit", width="narrow", example="e.g. mg/kg", headings="Units"),
            _DECIMALS,
        ],
        noun="measurand",
        help_text="The quantities to report. Ask for one more decimal than the method normally gives.",
    )


class LevelsForm(PlanForm):
    levels = RowsField(
        [
            InputColumn("name", "Name", required=True, width="narrow", example="e.g. 1"),
            InputColumn(
                "description",
                "Description",
                example="e.g. Low-alloy steel, batch 14",
                headings="Material",
            ),
        ],
        noun="level",
        spare=4,
    )

    def __init__(self, data: Any, study: Study, **initial: Any) -> None:
        super().__init__(data, study, **initial)
        self.fields["levels"].help_text = (
            f"{study.design_description.level_hint} Laboratories see the name but not the "
            "description, so let the name give no value away."
        )


class NewStudyForm(DetailsForm, DesignForm, DeadlineForm, MeasurandsForm, LevelsForm):
    with_laboratories = forms.BooleanField(
        label="Copy the list of laboratories too",
        help_text="They get new codes, and nobody is invited yet.",
        required=False,
        initial=True,
    )

    def __init__(self, data: Any, study: Study, **initial: Any) -> None:
        super().__init__(data, study, **initial)
        if data is None and "time_zone" not in initial:
            self.fields["time_zone"].widget.attrs["data-guess-zone"] = True
        self.order_fields(
            [field.name for field in self.detail_fields() + self.count_fields()]
            + ["measurands", "levels", "day", "time"]
        )

    def plan(self) -> dict[str, Any]:
        data = self.cleaned_data
        return super().plan() | {
            "built_in": self.study.built_in,
            "deadline": self.deadline(),
            "measurands": [NewMeasurand(**row | {"id": None}) for row in data["measurands"]],
            "levels": [NewLevel(**row | {"id": None}) for row in data["levels"]],
        }


_NUMBERS = [
    InputColumn(name, title, width="narrow", inputmode="decimal")
    for name, title in (
        ("plausible_low", "Plausible from"),
        ("plausible_high", "Plausible to"),
        ("expected_low", "Expected from"),
        ("expected_high", "Expected to"),
        ("reference", "Reference value"),
        ("reference_uncertainty", "Its uncertainty"),
    )
]


class TargetsForm(SharedForm):
    targets = RowsField([_DECIMALS, *_NUMBERS], noun="level", spare=None, label="At each level")

    def __init__(self, data: Any, study: Study, measurand: Measurand) -> None:
        known = Targets(study)
        rows = [
            vars(known.at(measurand, level)) | {"id": level.pk, "label": level.name}
            for level in study.levels.all()
        ]
        super().__init__(data, initial={"targets": rows})

    def known(self, names: dict[int, str], unit: str) -> dict[int, TargetValues]:
        """Read the numbers together, since one may settle what another's comma means."""
        rows: list[Row] = [row for row in self.cleaned_data["targets"] if row["id"] in names]
        cells = [(row, column) for row in rows for column in _NUMBERS if row[column.name]]
        values = parse_values(row[column.name] for row, column in cells)
        known = {row["id"]: {"decimals": row["decimals"]} for row in rows}
        for (row, column), value in zip(cells, values, strict=True):
            if isinstance(value, InputError):
                problem = str(value)
            elif value.qualifier != Qualifier.MEASURED or value.unit not in ("", unit):
                problem = f"give a plain number, not {quote(row[column.name])}."
            else:
                known[row["id"]][column.name] = value.number
                continue
            where = f"Level {quote(names[row['id']])}, {column.title.lower()}"
            raise Refused(f"{where}: {problem}", field="targets")
        return {level: TargetValues(**fields) for level, fields in known.items()}


class PlanCommentForm(forms.Form):
    text = long_text("Your comment", error_messages={"required": "Write your comment."})
