"""Forms for a reminder and for reopening collection."""

from typing import Any

from django import forms

from portal.collection.status import TAKING_PART
from studies.forms.fields import laboratory_field, long_text
from studies.models import Study


class ReminderForm(forms.Form):
    note = long_text("Add a few words", required=False, max_length=2000)


class ReopenForm(forms.Form):
    scope = forms.ChoiceField(
        label="Reopen for",
        choices=[
            ("one", "One laboratory. It may submit once, while the analysis goes on."),
            ("all", "All laboratories. The study goes back to collecting."),
        ],
        initial="one",
        widget=forms.RadioSelect,
    )
    laboratory = forms.ChoiceField()
    reason = long_text(
        "Reason",
        help_text="It is kept in the audit trail. Laboratories do not see it.",
        max_length=2000,
        error_messages={"required": "Say why collection is reopened."},
    )

    def __init__(self, data: Any, study: Study, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        found = study.laboratories.filter(TAKING_PART).values_list("code", "name")
        self.fields["laboratory"] = laboratory_field(
            {code: f"{name} ({code})" for code, name in found},
            "Choose",
            required=self["scope"].value() != "all",
        )
