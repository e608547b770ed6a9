"""Forms for writing, commenting on, signing and taking back a report."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from django import forms

from accounts.conflicts import SharedForm
from accounts.exceptions import Refused
from reports.actions.writing import LOGO_BYTES, read_logo
from reports.inputs.remarks import LaboratoryRemark
from reports.models import Departure, Presentation
from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.errors import InputError
from ringtrial.reading import parse_value
from ringtrial.reading.typography import quote
from ringtrial.reading.values.parsing import NotANumberError
from studies.forms import blinding
from studies.forms.fields import file_in_words, long_text


class PassageForm(SharedForm):
    text = long_text("Text", 10, required=False)


class SettingsForm(SharedForm):
    unshared = ("remove_logo",)

    decimal = forms.ChoiceField(
        label="Decimal mark",
        choices=Presentation.DecimalMark,
        widget=forms.RadioSelect,
        help_text="For every table and figure. Numbers in text that you wrote stay as they are.",
    )
    logo = forms.FileField(
        required=False,
        help_text="A PNG or JPEG file, for the title page.",
        widget=forms.FileInput({"accept": "image/png,image/jpeg"}),
    )
    remove_logo = forms.BooleanField(label="Remove the present logo", required=False)
    quorum = forms.IntegerField(
        required=False,
        widget=forms.TextInput({"inputmode": "numeric"}),
        help_text="How many panel members must approve. Leave it empty for more than half.",
    )

    def __init__(
        self, data: Any, files: Any, presentation: Presentation, *, with_quorum: bool
    ) -> None:
        super().__init__(data, files, initial=vars(presentation))
        self.presentation = presentation
        if not with_quorum:
            del self.fields["quorum"]
        if not presentation.logo_id:
            del self.fields["remove_logo"]

    def facts(self) -> dict[str, tuple[str, str]]:
        return {"present_logo": ("Logo", file_in_words(self.presentation.logo))}

    def clean_logo(self) -> bytes | None:
        if not (file := self.cleaned_data["logo"]):
            return None
        file.seek(0)  # A form that was merged is cleaned again.
        try:
            return read_logo(file.read(LOGO_BYTES + 1))
        except Refused as refusal:
            raise forms.ValidationError(str(refusal)) from refusal


class RemarksForm(SharedForm):
    """A field for each remark, named by its key."""

    unshared = ("despite_names",)

    despite_names = blinding.despite_names()

    def __init__(self, data: Any, remarks: Sequence[LaboratoryRemark]) -> None:
        super().__init__(data)
        for remark in remarks:
            initial = remark.text if remark.printed is None else remark.printed
            label = f"To print for laboratory {remark.code}"
            self.fields[remark.key] = long_text(label, 2, required=False, initial=initial)


class FinalValueField(forms.CharField):
    widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off"})

    def clean(self, value: Any) -> Decimal | None:
        if not (text := super().clean(value)):
            return None
        try:
            number, qualifier, unit = parse_value(text)
        except NotANumberError as error:  # Its own advice is for a result, which may be a limit.
            raise forms.ValidationError(f"{quote(text)} is not a number.") from error
        except InputError as error:
            raise forms.ValidationError(str(error)) from error
        if qualifier != Qualifier.MEASURED or unit:
            raise forms.ValidationError("Write a plain number, or leave this empty.")
        return number


class ValuesForm(SharedForm):
    """A field for each level or coefficient of one standard deviation."""

    unshared = ("seen",)

    reason = long_text("Reason", 2, required=False)
    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(
        self, data: Any, quantity: str, labels: Mapping[str, str], departure: Departure | None
    ) -> None:
        super().__init__(data, prefix=quantity, initial={"reason": departure and departure.reason})
        self.labels = labels
        self.names = {f"value_{i}": name for i, name in enumerate(labels)}
        for field, name in self.names.items():
            initial = departure and departure.stated.get(name)
            self.fields[field] = FinalValueField(
                label=labels[name], required=False, initial=initial
            )

    def describe(self, name: str, value: Any) -> tuple[str, str]:
        label, text = super().describe(name, value)
        return f"{self.prefix}: {label}", text

    @property
    def stated(self) -> dict[str, Decimal]:
        numbers = {name: self.cleaned_data[field] for field, name in self.names.items()}
        return {name: number for name, number in numbers.items() if number is not None}


class SignForm(forms.Form):
    meaning = forms.ChoiceField(
        label="Your answer",
        choices=[
            ("approve", "I approve the report, its final values and its answers"),
            ("abstain", "I abstain"),
            ("object", "I object"),
        ],
        widget=forms.RadioSelect,
        error_messages={"required": "Choose whether you approve, abstain or object."},
    )
    reason = long_text(
        "Why you object",
        required=False,
        help_text="The coordinator, the statistician and the panel will read this.",
    )
    password = forms.CharField(
        label="Your password",
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
        error_messages={"required": "Give your password. It is your signature."},
    )


class CommentForm(forms.Form):
    section = forms.ChoiceField(required=False)
    parent = forms.IntegerField(required=False, widget=forms.HiddenInput)
    origin = forms.CharField(required=False, widget=forms.HiddenInput)
    text = long_text("Comment", error_messages={"required": "Write your comment."})
    despite_names = blinding.despite_names()

    def __init__(self, data: Any, headings: Mapping[str, str]) -> None:
        super().__init__(data)
        self.fields["section"].choices = list(headings.items())  # type: ignore[attr-defined]


class TakeBackForm(forms.Form):
    reason = long_text(
        "Reason",
        help_text="The panel will read this, so name no laboratory.",
        error_messages={"required": "Say why the study goes back to analysis."},
    )
