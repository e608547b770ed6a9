"""The form that filters the audit trail."""

from typing import Any

from django import forms

from portal.audit_trail.wording import TOPICS
from studies.forms.fields import laboratory_field
from studies.models import Role


class FilterForm(forms.Form):
    topic = forms.ChoiceField(
        required=False, choices=[("", "Any"), *((name, name) for name in TOPICS)]
    )
    role = forms.ChoiceField(
        label="Done by", required=False, choices=[("", "Anyone"), *Role.choices]
    )
    laboratory = forms.ChoiceField(required=False)
    text = forms.CharField(label="Containing", required=False, max_length=100)

    def __init__(self, *args: Any, names: dict[str, str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["laboratory"] = laboratory_field(names, "Any", required=False)
