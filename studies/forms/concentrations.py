"""The form that declares which measurands are concentrations, and their mass fractions."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import forms

from accounts.conflicts import SharedForm
from ringtrial.engine.errors import InputError
from ringtrial.engine.evaluation.horwitz import mass_fraction_of
from ringtrial.reading.values.measured import measured_values
from studies.models import Concentration, Measurand


class ConcentrationsForm(SharedForm):
    def __init__(self, data: Any, measurands: Sequence[Measurand]) -> None:
        super().__init__(data)
        self.measurands = measurands
        self.declared: dict[Measurand, Decimal | None] = {}
        known = Concentration.objects.mass_fractions(measurands)
        for each in measurands:
            implied, stated = mass_fraction_of(each.unit), known.get(each.pk)
            self.fields[f"is-{each.pk}"] = forms.BooleanField(
                label=f"{each.name} is an analyte’s concentration",
                help_text=f"1 {each.unit} is a mass fraction of {implied:f}." if implied else "",
                required=False,
                initial=stated is not None,
            )
            if not implied:
                self.fields[f"fraction-{each.pk}"] = forms.CharField(
                    label=f"The mass fraction that {f'1 {each.unit}'.strip()} of {each.name} is",
                    help_text="The unit does not tell it. For mg/L in water it is 0.000001.",
                    required=False,
                    initial=stated and f"{stated:f}",
                    widget=forms.TextInput({"inputmode": "decimal", "autocomplete": "off"}),
                )

    def groups(self) -> list[list[forms.BoundField]]:
        names = ([f"is-{each.pk}", f"fraction-{each.pk}"] for each in self.measurands)
        return [[self[name] for name in group if name in self.fields] for group in names]

    def clean(self) -> None:
        self.declared = {}
        for each in self.measurands:
            name = f"fraction-{each.pk}"
            if not self.cleaned_data.get(f"is-{each.pk}") or name in self.errors:
                continue
            if name not in self.fields:
                self.declared[each] = None
            elif not (text := self.cleaned_data[name]):
                self.add_error(name, "Give the mass fraction, or take the tick away.")
            elif isinstance(value := measured_values([text])[0], InputError):
                self.add_error(name, str(value))
            else:
                self.declared[each] = value
