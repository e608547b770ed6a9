"""The forms of an import: the file, its design, and what the file does not say."""

from typing import Any

from django import forms

from portal.importing.preview import FileOverview
from ringtrial.design_descriptions import DESCRIPTIONS
from ringtrial.engine.designs import DESIGNS
from ringtrial.reading import ColumnRole
from ringtrial.reading.remedies import CONTROLS, ROLE_TITLES
from studies.models import Role
from studies.planning.presets import STEEL
from submissions.uploads.forms import measurand_roles


class _FilesInput(forms.FileInput):
    allow_multiple_selected = True


class _FilesField(forms.FileField):
    widget = _FilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        clean_one = super().clean
        return [clean_one(file, initial) for file in data or [None]]


class FileForm(forms.Form):
    file = _FilesField(
        label="File of results",
        help_text="CSV, xlsx, xls or ods. If each laboratory sent its own file, choose them all; "
        "more than 100 go in a zip archive.",
        error_messages={
            "required": "Choose a file.",
            "empty": "A file is empty. Check that it was saved.",
        },
    )


class ImportDesignForm(forms.Form):
    design = forms.ChoiceField(
        label=CONTROLS["design"],
        choices=lambda: [(d.name, f"{d.title}. {d.what}") for d in DESCRIPTIONS.values()],
        initial="uniform",
        widget=forms.RadioSelect,
    )


class StartForm(ImportDesignForm, FileForm):
    field_order = ["file", "design"]


class ImportLaboratoriesForm(forms.Form):
    coded = forms.TypedChoiceField(
        label="The file's laboratories are",
        coerce=lambda kind: kind == "codes",
        initial="names",
        error_messages={"required": "Say whether they are names or codes."},
        widget=forms.RadioSelect,
    )

    def __init__(self, *args: Any, imported: FileOverview, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field = self.fields["coded"]
        field.help_text = f"It has {', '.join(f'“{label}”' for label in imported.labs[:4])}" + (
            " and more." if len(imported.labs) > 4 else "."
        )
        field.choices = [  # type: ignore[attr-defined]
            (
                "names",
                "Names. Give each a code at random, and keep the names from everyone but me.",
            ),
            ("codes", "Codes already. Show them as they are, in the report too."),
        ]


class ImportStudyForm(ImportLaboratoriesForm):
    title = forms.CharField(label="Title of the study", max_length=200)
    method = forms.CharField(
        label="Measurement method", help_text="Its number or name.", max_length=300
    )
    measurand = forms.CharField(
        label="What was measured?", help_text="Such as “Mass fraction of lead”.", max_length=100
    )
    unit = forms.CharField(max_length=40, required=False)
    steel = forms.BooleanField(
        label="Follow ISO/TR 21074, for the chemical analysis of steel",
        help_text="Its outlier procedure, CV verdict and smoothed table. They assume per cent by mass.",
        required=False,
    )
    roles = forms.MultipleChoiceField(
        label="Your roles beside coordinator",
        help_text="With both you can go on to the signed report alone. Others can be invited later.",
        choices=[(role.value, role.label) for role in (Role.STATISTICIAN, Role.PANEL)],
        initial=[Role.STATISTICIAN, Role.PANEL],
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    field_order = ["title", "method", "measurand", "unit", "steel", "coded", "roles"]

    def __init__(self, *args: Any, imported: FileOverview, **kwargs: Any) -> None:
        super().__init__(*args, imported=imported, **kwargs)
        if imported.design != STEEL.plan["design"]:
            del self.fields["steel"]
        # Numbers are most likely codes already, but may be ones by which a laboratory is known.
        if all(map(str.isdecimal, imported.labs)):
            self.fields["coded"].initial = None
        measurands = imported.measurands
        if all(measurand.name for measurand in measurands):
            del self.fields["measurand"]
        if all(measurand.unit for measurand in measurands):
            del self.fields["unit"]
        elif len(measurands) > 1:
            self.fields["unit"].help_text = "For each measurand to which the file gives none."


def column_roles(design_name: str, measurands: list[str]) -> dict[str, str]:
    design = DESIGNS[design_name]
    roles = {
        ColumnRole.LAB: "Laboratory",
        ColumnRole.LEVEL: "Level",
        ColumnRole.MEASURAND: "Measurand",
        ColumnRole.SAMPLE: design.sample_title and ROLE_TITLES[ColumnRole.SAMPLE],
        ColumnRole.REPLICATE: design.replicate_title and "Replicate",
        ColumnRole.VALUE: "Results",
        ColumnRole.UNIT: "Unit",
        ColumnRole.IGNORED: "Not used",
    }
    return {role.value: name for role, name in roles.items() if name} | measurand_roles(measurands)
