"""What the statistician fills in. The actions do the checking that protects data."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import astuple
from decimal import Decimal
from typing import Any

from django import forms

from accounts.conflicts import SharedForm
from analysis.models import Decision
from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.errors import InputError
from ringtrial.engine.options import Exclusion
from ringtrial.reading import parse_value

Choices = Iterable[tuple[Any, str]]


def key_of(target: Exclusion) -> str:
    """Name a target in a form by its labels, which mean the same after the page has aged."""
    return json.dumps(astuple(target)[:4], separators=(",", ":"))


def _text(label: str, missing: str = "", **more: Any) -> forms.CharField:
    return forms.CharField(
        label=label,
        required=bool(missing),
        error_messages={"required": missing},
        widget=forms.Textarea({"rows": 2}),
        **more,
    )


def _radios(label: str, choices: Choices = (), **more: Any) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=list(choices), widget=forms.RadioSelect, **more)


def _excess_reason() -> forms.CharField:
    field = _text("Why more than 2/9 may go")
    field.help_text = "Needed only if a level would lose more than 2/9 on statistical grounds."
    return field


class WorkbenchForm(forms.Form):
    """Several stand on one page, so each names its fields' ids after itself."""

    def __init__(self, data: Any = None, /, initial: Any = None, **choices: Choices) -> None:
        name = type(self).__name__.removesuffix("Form").lower()
        super().__init__(data, initial=initial, auto_id=f"{name}-%s")
        for field, offered in choices.items():
            self.fields[field].choices = list(offered)  # type: ignore[attr-defined]


class EffectForm(WorkbenchForm):
    target = forms.ChoiceField(label="Which results")
    kind = _radios("Decision", [("exclude", "Exclude"), ("retain", "Retain")], initial="exclude")
    ground = _radios(
        "Grounds",
        Decision.Ground.choices[::-1],
        initial="statistical",
        help_text="Technical: you know of a fault in the measurement.",
    )

    def clean_target(self) -> Exclusion:
        return Exclusion(*json.loads(self.cleaned_data["target"]))


class DecisionForm(EffectForm):
    reason = _text("Reason", "Give a reason.", help_text="The report quotes it.")
    excess_reason = _excess_reason()
    every_measurand = forms.BooleanField(label="The same for every measurand", required=False)
    seen = forms.CharField(widget=forms.HiddenInput, required=False)


class WithdrawalForm(WorkbenchForm):
    decision = forms.TypedChoiceField(
        label="Decision",
        coerce=int,
        error_messages={"invalid_choice": "This decision has already been withdrawn or replaced."},
    )
    reason = _text("Why you withdraw it", "Give a reason.")


class QueryForm(WorkbenchForm):
    text = _text(
        "Question",
        "Write the question.",
        help_text="The laboratory reads it as written. Do not mention other laboratories' results.",
    )
    measure_again = forms.BooleanField(label="Ask it to measure again", required=False)


class MoveForm(WorkbenchForm):
    result = forms.ChoiceField(label="What to move")
    level = forms.ChoiceField(label="To level")
    place = forms.ChoiceField(label="To place", required=False)
    reason = _text("Why it belongs there", "Give a reason.")
    despite_codes = forms.BooleanField(
        label="Move it, though the laboratory will see this",
        required=False,
        help_text="It can still correct its results. The move can show it which samples belong together.",
    )


class ProposalsForm(WorkbenchForm):
    accepted = forms.MultipleChoiceField(
        label="Proposals", error_messages={"required": "Tick at least one."}
    )
    reason = _text("Your reason", help_text="Needed to retain. The test's evidence is added to it.")
    excess_reason = _excess_reason()


class EstimatorForm(WorkbenchForm, SharedForm):
    together = ("estimator", "incomplete_cells", "negative_variance", "reason")

    estimator = _radios("Estimator")
    incomplete_cells = _radios(
        "Cells with fewer results than planned",
        [("keep", "Use them, where the design allows"), ("drop", "Leave them out")],
    )
    negative_variance = _radios(
        "A variance component that comes out negative",
        [
            ("carry", "Carry it into the sums, as the standards' tables do"),
            ("zero", "Set it to zero first"),
        ],
    )
    reason = _text("Why", "Say why.", help_text="The report quotes it.")


class FinalForm(WorkbenchForm, SharedForm):
    together = ("low", "high")

    low = forms.CharField(label="From", required=False)
    high = forms.CharField(label="To", required=False)

    def __init__(
        self, data: Any, initial: Mapping[str, Any], offered: Mapping[str, Mapping[str, str]]
    ) -> None:
        super().__init__(data, initial)
        for quantity, names in offered.items():
            self.fields[quantity] = _radios(f"The form of {quantity}", names.items())
        for end in ("low", "high"):
            self.fields[end].widget.attrs["inputmode"] = "decimal"

    def clean_low(self) -> Decimal | None:
        return self._number("low")

    def clean_high(self) -> Decimal | None:
        return self._number("high")

    def _number(self, name: str) -> Decimal | None:
        if not (text := self.cleaned_data[name]):
            return None
        try:
            found = parse_value(text)
        except InputError as error:
            raise forms.ValidationError(str(error)) from error
        if found.qualifier != Qualifier.MEASURED:
            raise forms.ValidationError("Enter a number, such as 4.5.")
        return found.number
