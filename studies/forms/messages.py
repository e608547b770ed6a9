"""Forms for answering a question and for writing to all laboratories."""

from django import forms

from accounts.conflicts import SharedForm
from studies.forms.fields import long_text


class AnswerForm(SharedForm):
    together = ("text", "to_all", "shared_text")  # Words meant for one must not go to all.

    text = long_text("Your answer", 5, error_messages={"required": "Write your answer."})
    to_all = forms.BooleanField(
        label="Give this answer to every laboratory",
        required=False,
        help_text="Do so if it affects how they measure. They are not told who asked.",
    )
    shared_text = long_text(
        "The question, as the others will read it",
        required=False,
        max_length=5000,
        help_text="Take out anything that tells who asked, or what they found.",
    )

    def clean_shared_text(self) -> str:
        if not self.cleaned_data["to_all"]:
            return ""
        if not (text := self.cleaned_data["shared_text"]):
            raise forms.ValidationError("Word the question for the other laboratories.")
        return text


class AnnouncementForm(forms.Form):
    subject = forms.CharField(max_length=100)
    text = long_text("Message", 8, error_messages={"required": "Write your message."})
