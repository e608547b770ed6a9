"""Forms for answering a question and for writing to laboratories."""

from typing import Any

from django import forms

from accounts.conflicts import SharedForm
from studies.forms.fields import laboratory_field, long_text
from studies.models import Laboratory


class AnswerForm(SharedForm):
    unshared = ("despite_names",)
    together = ("text", "to_all", "shared_text")  # Words meant for one must not go to all.

    text = long_text("Your answer", 5, error_messages={"required": "Write your answer."})
    to_all = forms.BooleanField(
        label="Give this answer to every laboratory",
        required=False,
        help_text="Do so if it affects how they measure. They get the question and your answer.",
    )
    shared_text = long_text(
        "The question, as the others will read it",
        required=False,
        max_length=5000,
        help_text=(
            "It is sent exactly as it stands here. Take out a signature, and anything else that "
            "tells who asked or what they found. The check for names can miss some."
        ),
    )

    def clean_shared_text(self) -> str:
        if not self.cleaned_data["to_all"]:
            return ""
        if not (text := self.cleaned_data["shared_text"]):
            raise forms.ValidationError("Word the question for the other laboratories.")
        return text


class AnnouncementForm(forms.Form):
    """With `laboratories` to choose from, it asks whether to write to one of them or to all."""

    subject = forms.CharField(max_length=100, error_messages={"required": "Write a subject."})
    text = long_text("Message", 8, error_messages={"required": "Write your message."})

    def __init__(
        self, data: Any, initial: dict[str, Any], laboratories: list[Laboratory] | None = None
    ) -> None:
        super().__init__(data, initial=initial)
        if laboratories is None:
            return
        names = {each.code: f"{each.name} ({each.code})" for each in laboratories}
        to = laboratory_field(names, "All laboratories that take part", label="To", required=False)
        if not isinstance(to.widget, forms.Select):
            to.help_text = "Leave it empty to write to all laboratories that take part."
        self.fields = {"laboratory": to, **self.fields}
