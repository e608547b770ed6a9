"""Forms for the dispatch, receipt and replacement of samples, and for practice samples."""

from typing import Any

from django import forms
from django.utils import timezone

from accounts.conflicts import SharedForm
from studies.actions.samples import MOST_PRACTICE_SAMPLES
from studies.forms.fields import day_field, long_text, whole
from studies.models import Laboratory, Study


class DispatchForm(SharedForm):
    unshared = ("dispatched_on",)

    dispatched_on = day_field("Sent on", initial=timezone.localdate)

    def __init__(self, data: Any, study: Study) -> None:
        super().__init__(data)
        self.sent = {
            f"sent-{pk}": (f"Sent to {name}", str(day or ""))
            for pk, name, day in study.laboratories.values_list("pk", "name", "dispatched_on")
        }

    def facts(self) -> dict[str, tuple[str, str]]:
        return self.sent


class PracticeForm(forms.Form):
    count = whole("Practice samples for each laboratory", 1, MOST_PRACTICE_SAMPLES, initial=1)


class ReceiptForm(SharedForm):
    received_on = day_field("Date of arrival")
    note = long_text("Their state on arrival", 2, required=False, max_length=2000)

    def __init__(self, data: Any, laboratory: Laboratory) -> None:
        initial = {"received_on": laboratory.received_on, "note": laboratory.receipt_note}
        super().__init__(data, initial=initial)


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
