from typing import Any

from django import forms

from portal.collection.status import TAKING_PART
from studies.models import Study


class ReminderForm(forms.Form):
    note = forms.CharField(
        label="Add a few words", required=False, max_length=2000, widget=forms.Textarea({"rows": 3})
    )


class ReopenForm(forms.Form):
    laboratory = forms.ChoiceField(
        label="Reopen for",
        help_text="One laboratory may then submit once, while the analysis goes on. "
        "For all, the study goes back to collecting.",
    )
    reason = forms.CharField(
        help_text="It is kept in the audit trail.",
        max_length=2000,
        widget=forms.Textarea({"rows": 3}),
    )

    ALL = "*"

    def __init__(self, *args: Any, study: Study, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        named = [
            (lab.code, f"{lab.name} ({lab.code})") for lab in study.laboratories.filter(TAKING_PART)
        ]
        self.fields["laboratory"].choices = [("", "Choose"), (self.ALL, "All laboratories"), *named]  # type: ignore[attr-defined]
