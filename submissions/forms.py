"""A laboratory's forms other than the grid of results, and the forms for queries."""

from typing import Any

from django import forms

from accounts.conflicts import SharedForm
from ringtrial.reading import ColumnRole
from ringtrial.reading.remedies import ROLE_TITLES
from ringtrial.reading.typography import listing
from studies.blinding import Names
from studies.forms.blinding import Check, despite_names, passes, samples_check
from studies.forms.fields import laboratory_field, long_text
from studies.models import Laboratory, Study
from studies.models.people import code_order
from studies.permissions import Access
from submissions.current_results import current_submissions
from submissions.entry_warnings import name_warning
from submissions.models import Submission
from submissions.rearranged import can_correct, is_withheld
from submissions.result_sheet import ResultSheet
from submissions.uploads.forms import measurand_roles

YES_OR_NO = [("yes", "Yes"), ("no", "No")]
TO_THE_STATISTICIAN = (
    "The statistician reads this under your laboratory's code, so leave out names."
)
REOPENING_SHOWS_THE_MOVE = (
    "Results of {names} have been moved. A laboratory that can correct its results sees where they "
    "now stand. That can show it which samples belong together. Confirm below to reopen."
)
SHOWS_THE_MOVE = (
    "Results of this laboratory have been moved. A query lets it correct them, so it will see where "
    "they now stand. That can show it which samples belong together. Confirm below to send it."
)


def _text(label: str, hint: str = "", *, required: bool = True) -> forms.CharField:
    return long_text(label, help_text=hint, required=required, max_length=5000)


def keeps_code_secret(
    form: forms.Form, field: str, laboratory: Laboratory, operators: str = ""
) -> bool:
    """Check a valid form's text. The laboratory's own name adds an error and an override box."""
    text = form.cleaned_data.get(field)
    if not text or form.data.get("despite_names"):
        return True
    if found := Names(laboratory.study, laboratory, operators).found_in(text):
        form.add_error(field, f"{name_warning(found)} Or confirm below that it cannot.")
        form.fields["despite_names"] = despite_names()
    return not found


def reopening_keeps_secrets(form: forms.Form, study: Study) -> bool:
    """Check a valid form for reopening, like a query: the laboratory would see a move."""
    moved = study.laboratories.filter(
        status__in=Laboratory.TAKING_PART, submissions__source=Submission.Source.MOVE
    )
    if form.cleaned_data["scope"] != "all":
        moved = moved.filter(code=form.cleaned_data["laboratory"])
    names = [each.name for each in moved.distinct() if _would_see_a_move(each)]
    warning = REOPENING_SHOWS_THE_MOVE.format(names=listing(names)) if names else ""
    return passes(form, ["scope"], [lambda _: warning], despite_names("Reopen it all the same"))


def _would_see_a_move(laboratory: Laboratory) -> bool:
    return is_withheld(laboratory.submissions.last()) and not can_correct(laboratory)


def query_keeps_secrets(form: forms.Form, access: Access, laboratory: Laboratory) -> bool:
    """Check a valid query. What could unblind the samples adds an error and an override box."""
    checks: list[Check] = [samples_check(access.study, knows_key=access.is_coordinator)]
    if _would_see_a_move(laboratory):
        checks.append(lambda _: SHOWS_THE_MOVE)
    return passes(form, ["text"], checks, despite_names("I have checked. Send it as it is"))


class AcceptForm(SharedForm):
    def __init__(self, data: Any, laboratory: Laboratory) -> None:
        super().__init__(data)
        self.questions = {
            f"question-{number}": text
            for number, text in enumerate(laboratory.study.enlistment_questions, 1)
        }
        answers = {
            each["question"]: "yes" if each["answer"] else "no" for each in laboratory.enlistment
        }
        for name, text in self.questions.items():
            self.fields[name] = forms.ChoiceField(
                label=text,
                choices=YES_OR_NO,
                widget=forms.RadioSelect,
                initial=answers.get(text),
                error_messages={"required": "Answer yes or no."},
            )
        self.fields["may_be_named"] = forms.BooleanField(
            label="The report may thank my laboratory by name",
            help_text="Names are listed in alphabetical order, and never beside a code or a result.",
            required=False,
            initial=laboratory.may_be_named,
        )

    @property
    def answers(self) -> dict[str, bool]:
        return {text: self.cleaned_data[name] == "yes" for name, text in self.questions.items()}


class DeclineForm(forms.Form):
    reason = _text("Why can you not take part?", required=False)


class QuestionForm(forms.Form):
    text = _text("Your question", "It goes to the coordinator.")


class ArrivalForm(SharedForm):
    received_on = forms.DateField(
        label="Date of arrival",
        widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"),
        error_messages={"required": "Choose the day on which the samples arrived."},
    )
    note = _text(
        "Was anything missing, damaged or unusual?",
        "Give the sample's code. The coordinator can send a replacement. Leave this empty if all is well.",
        required=False,
    )

    def __init__(self, data: Any, laboratory: Laboratory) -> None:
        initial = {"received_on": laboratory.received_on, "note": laboratory.receipt_note}
        super().__init__(data, initial=initial)


class UploadForm(forms.Form):
    file = forms.FileField(
        label="File of results",
        help_text="The template, or your own table as CSV, xlsx, xls or ods.",
        error_messages={"required": "Choose a file."},
    )


def column_roles(sheet: ResultSheet) -> dict[str, str]:
    """Return what a column of a laboratory's file can hold, in the words of its design."""
    roles = {
        ColumnRole.CODE: "Sample code",
        ColumnRole.LEVEL: "Level",
        ColumnRole.MEASURAND: "Measurand",
    }
    if any(slot.part for slot in sheet.slots):
        roles[ColumnRole.SAMPLE] = ROLE_TITLES[ColumnRole.SAMPLE]
    roles |= {
        ColumnRole.REPLICATE: sheet.method.replicate_title if sheet.method else "Replicate",
        ColumnRole.VALUE: "Readings" if sheet.method else "Results",
        ColumnRole.UNIT: "Unit",
        ColumnRole.LAB: "Laboratory",
        ColumnRole.IGNORED: "Not used",
    }
    names = [] if sheet.method else [measurand.name for measurand in sheet.measurands]
    return measurand_roles(names) | {role.value: name for role, name in roles.items()}


class SubmitForm(forms.Form):
    reason = _text("Why are the results corrected?", TO_THE_STATISTICIAN)
    seal = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: Any, *, correction: bool, named_in_remarks: bool) -> None:
        super().__init__(data)
        if named_in_remarks:  # A box of its own, or it would also let a name in the reason pass.
            self.fields["despite_remarks"] = forms.BooleanField(
                label="I have checked, and my remarks give nobody away",
                error_messages={
                    "required": "Take the names out of your remarks, or tick this box."
                },
            )
        self.fields["reason"].error_messages["required"] = "Say why the results are corrected."
        if not correction:
            del self.fields["reason"]


class NewQueryForm(forms.Form):
    laboratory = forms.ChoiceField()
    measurand = forms.ChoiceField()
    level = forms.ChoiceField()
    text = _text(
        "Question",
        "The laboratory reads this as you write it. Do not give other laboratories' values, or say "
        "which way a result is off, or what a sample code stands for.",
    )
    measure_again = forms.BooleanField(label="Ask the laboratory to measure again", required=False)

    def __init__(self, data: Any, study: Study, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        codes = current_submissions(study).values_list("laboratory__code", flat=True)
        self.fields["laboratory"] = laboratory_field(
            {code: code for code in sorted(codes, key=code_order)}, "Choose"
        )
        offered = {
            "measurand": [measurand.name for measurand in study.measurands.all()],
            "level": [level.name for level in study.levels.all()],
        }
        for name, labels in offered.items():
            blank = [("", "Choose")] if len(labels) > 1 else []
            choices = [*blank, *((label, label) for label in labels)]
            self.fields[name] = forms.ChoiceField(label=name.capitalize(), choices=choices)


class QueryAnswerForm(forms.Form):
    answer = _text("What did you check?", TO_THE_STATISTICIAN)
