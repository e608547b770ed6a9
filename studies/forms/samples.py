from typing import Any

from django import forms
from django.utils import timezone

from studies.actions.samples import MOST_PRACTICE_SAMPLES
from studies.forms.fields import day_field, long_text, whole


class DispatchForm(forms.Form):
    dispatched_on = day_field("Sent on", initial=timezone.localdate)


class PracticeForm(forms.Form):
    count = whole("Practice samples for each laboratory", 1, MOST_PRACTICE_SAMPLES, initial=1)


class ReceiptForm(forms.Form):
    received_on = day_field("Date of arrival")
    note = long_text("Their state on arrival", 2, required=False, max_length=2000)


class ReplacementForm(forms.Form):
    sample = forms.ChoiceField()
    reason = forms.CharField(max_length=300, help_text="Such as “broken in the post”.")

    def __init__(self, data: Any, codes: list[str]) -> None:
        super().__init__(data)
        self.fields["sample"] = forms.ChoiceField(
            choices=[(code, code) for code in ("", *codes)],
            error_messages={
                "required": "Choose the sample to replace.",
                "invalid_choice": "%(value)s is no longer in use. The table shows what replaced it.",
            },
        )
