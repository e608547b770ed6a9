"""The form in which a laboratory answers the questionnaire."""

from typing import Any

from django import forms
from django.shortcuts import get_object_or_404

from accounts.conflicts import SharedForm
from accounts.models import User
from ringtrial.audit_chain import digest
from ringtrial.engine.errors import InputError
from ringtrial.reading.typography import clean
from studies.actions.answers import record_answers
from studies.answer_parsing import parse_answers
from studies.forms.blinding import despite_names
from studies.models import Laboratory, QuestionnaireItem
from studies.questionnaire import OwnAnswers, Prompt, by_measurand, name_warnings
from studies.states import lock

PREFIX = "answers"
REWORDED = "This question changed after you opened the page. Check your answer, and save again."
LACKING = "Answer this question."


class LaboratoryAnswersForm(SharedForm):
    """The questions of one stage, or of all. It may share a page with other forms.

    Draw it with studies/questionnaire/fields.html, and save it with `store`. It may be partly
    filled. `operators` are names that the laboratory has typed but not yet submitted.
    """

    unshared = ("despite_names",)

    def __init__(
        self, data: Any, laboratory: Laboratory, stage: str | None = None, *, operators: str = ""
    ) -> None:
        super().__init__(data, prefix=PREFIX)
        self.laboratory, self.stage, self.operators = laboratory, stage, operators
        self.cells = [cell for cell in OwnAnswers(laboratory, stage).cells if cell.is_asked]
        self.prompts = {cell.prompt.name: cell.prompt for cell in self.cells}
        for cell in self.cells:
            self.fields[cell.prompt.name] = _field(cell.prompt)
            self.initial[cell.prompt.name] = cell.answer.text if cell.answer else ""
        if self.data.get(self.add_prefix("despite_names")):
            self.fields["despite_names"] = despite_names()

    def once(self) -> list[tuple[Prompt, forms.BoundField]]:
        return [(p, self[name]) for name, p in self.prompts.items() if p.measurand is None]

    def table(self) -> dict[str, Any]:
        items, rows = by_measurand(self.cells)
        return {
            "columns": items,
            "rows": [
                (measurand, [(cell.prompt, self[cell.prompt.name]) for cell in cells])
                for measurand, cells in rows
            ],
        }

    @property
    def asks_numbers(self) -> bool:
        return any(prompt.item.is_number for prompt in self.prompts.values())

    @property
    def wording(self) -> str:
        """Stands for what the page asks, so that no answer is stored under other words."""
        return " ".join(map(_wording, self.prompts.values()))

    def _typed(self) -> dict[Prompt, str]:
        """A field that the page did not have says nothing, so it takes no answer back."""
        return {
            prompt: clean(self.cleaned_data[name])
            for name, prompt in self.prompts.items()
            if name in self.cleaned_data and self.add_prefix(name) in self.data
        }

    def clean(self) -> None:
        typed = self._typed()
        changed = {p: text for p, text in typed.items() if text != self.initial[p.name]}
        for prompt, value in parse_answers(typed).items():
            if prompt in changed and isinstance(value, InputError):
                self.add_error(prompt.name, str(value))
        if not self.cleaned_data.get("despite_names"):
            written = [(p, t) for p, t in changed.items() if p.item.kind == p.item.Kind.TEXT]
            for prompt, warning in name_warnings(self.laboratory, written, self.operators):
                self.add_error(prompt.name, f"{warning} Or confirm below that it cannot.")
                self.fields["despite_names"] = despite_names()

    def store(self, actor: User) -> bool:
        """Validate and save. If that fails, nothing is saved and the form shows why."""
        if not self.prompts:
            return self.is_bound

        def current() -> LaboratoryAnswersForm:
            laboratories = lock(self.laboratory.study).laboratories
            laboratory = get_object_or_404(laboratories, pk=self.laboratory.pk)
            return LaboratoryAnswersForm(None, laboratory, self.stage)

        def record() -> None:
            now, seen = current(), set(self.data.get(self.add_prefix("wording"), "").split())
            typed = {p: text for p, text in self._typed().items() if p.name in now.prompts}
            changed = [p for p, text in typed.items() if text != now.initial[p.name]]
            for prompt in changed:
                if seen and _wording(now.prompts[prompt.name]) not in seen:
                    self.add_error(prompt.name, REWORDED)
            if changed and not self.errors:
                answers = {prompt.key: text for prompt, text in typed.items()}
                record_answers(actor=actor, laboratory=self.laboratory, answers=answers)

        return self.save(record, current=current)

    def demand_required(self) -> bool:
        """After `store`, put an error on each required answer that is lacking. Say if none is."""
        lacking = [
            p for p in OwnAnswers(self.laboratory, self.stage).lacking if p.name in self.fields
        ]
        for prompt in lacking:
            self.add_error(prompt.name, LACKING)
        return not lacking


def _wording(prompt: Prompt) -> str:
    return digest([prompt.name, prompt.title, prompt.item.kind, prompt.unit])[:8]


def _field(prompt: Prompt) -> forms.CharField:
    item = prompt.item
    attributes: dict[str, Any] = {"autocomplete": "off", "data-answer": True}
    if prompt.measurand:
        attributes["aria-label"] = f"{prompt.title}, {prompt.unit}" if prompt.unit else prompt.title
    if item.is_number:
        attributes["inputmode"] = "decimal"
    if item.kind == QuestionnaireItem.Kind.CHOICE:
        options = [("", "Choose"), *((choice, choice) for choice in item.choices)]
        widget: forms.Widget = forms.Select(attributes, options)
    else:
        widget = forms.TextInput(attributes)
    return forms.CharField(label=prompt.title, required=False, widget=widget)
