"""The calculator's forms, one for each question. They use GET, so an answer has a URL."""

import re
from decimal import Decimal
from typing import Any, ClassVar

from django import forms

from ringtrial.documents.calculator import Answer, Questions, Sampling
from ringtrial.documents.calculator.questions import MOST_RESULTS
from ringtrial.engine.errors import InputError
from ringtrial.reading.values.measured import measured_values
from studies.forms.fields import whole


class NumberTextField(forms.CharField):
    """Holds text until the form reads all its numbers together."""

    def __init__(self, label: str, **options: Any) -> None:
        options.setdefault(
            "widget", forms.TextInput({"inputmode": "decimal", "autocomplete": "off"})
        )
        super().__init__(label=label, error_messages={"required": "Give a number."}, **options)

    def texts(self, typed: str) -> list[str]:
        return [typed]


class NumberListField(NumberTextField):
    def texts(self, typed: str) -> list[str]:
        """A comma separates only before a space, since it may be a decimal mark."""
        return [text for part in re.split(r"[\n\t;]|,\s", typed) if (text := part.strip())]


class CalculatorForm(forms.Form):
    tab: ClassVar[str]
    question: ClassVar[str]
    rows: ClassVar[list[list[str]]]  # fields that stand side by side
    sampling: ClassVar[dict[Sampling, str]] = {
        Sampling.SAME: "No, all the results are on one sample",
        Sampling.BY_RESULT: "Yes, each result is on a sample of its own",
    }

    def __init__(self, data: Any, questions: Questions) -> None:
        super().__init__(data)
        self.questions, self.numbers = questions, dict[str, list[Decimal]]()
        for field in self.fields.values():
            if isinstance(field, NumberTextField) and questions.signed.unit:
                field.label = f"{field.label} ({questions.signed.unit})"
        if questions.heterogeneous:
            self.fields["samples"] = forms.TypedChoiceField(
                label="Did the samples differ?",
                help_text="The material is heterogeneous, so results on different samples lie "
                "further apart.",
                choices=self.sampling.items(),
                coerce=Sampling,
                widget=forms.RadioSelect,
                error_messages={"required": "Choose one."},
            )

    def layout(self) -> list[list[forms.BoundField]]:
        rows = [*self.rows, ["samples"]] if self.questions.heterogeneous else self.rows
        return [[self[name] for name in row] for row in rows]

    def clean(self) -> None:
        typed = [
            (name, text)
            for name, field in self.fields.items()
            if isinstance(field, NumberTextField) and name in self.cleaned_data
            for text in field.texts(self.cleaned_data[name])[: MOST_RESULTS + 1]
        ]
        values = measured_values([text for _, text in typed], self.questions.signed.unit)
        for (name, _), value in zip(typed, values, strict=True):
            if not isinstance(value, InputError):
                self.numbers.setdefault(name, []).append(value)
            elif name not in self.errors:
                self.add_error(name, str(value))

    def answer(self) -> Answer:
        """Raises `InputError` where the signed values cannot answer."""
        return self._ask(self.cleaned_data.get("samples"))

    def _ask(self, samples: Sampling | None) -> Answer:
        raise NotImplementedError

    def _mean(self, name: str, count: str) -> tuple[Decimal, int]:
        return self.numbers[name][0], self.cleaned_data[count]


class LimitsForm(CalculatorForm):
    tab, question = "Limits", "What are the limits at this level?"
    rows = [["level"]]
    level = NumberTextField("Level", help_text="A result, or the mean of those that you compare.")

    def _ask(self, samples: Sampling | None) -> Answer:
        return self.questions.limits(self.numbers["level"][0], samples)


class RepeatsForm(CalculatorForm):
    tab, question = "Repeats", "Are these repeats acceptable?"
    rows = [["results"]]
    results = NumberListField(
        "Results",
        help_text="One on each line. All by one operator, with the same equipment and within a "
        "short time.",
        widget=forms.Textarea({"rows": 4}),
    )

    def clean(self) -> None:
        super().clean()
        if "results" not in self.errors and not (
            2 <= len(self.numbers.get("results", ())) <= MOST_RESULTS
        ):
            self.add_error("results", f"Give from 2 to {MOST_RESULTS} results, one on each line.")

    def _ask(self, samples: Sampling | None) -> Answer:
        return self.questions.repeats(self.numbers["results"], samples)


class MeansForm(CalculatorForm):
    tab, question = "Two means", "Do these two laboratories’ means disagree?"
    rows = [["first", "n1"], ["second", "n2"], ["one_laboratory"]]
    sampling = {
        Sampling.SAME: CalculatorForm.sampling[Sampling.SAME],
        Sampling.BY_LABORATORY: "Yes, each laboratory had one sample of its own",
        Sampling.BY_RESULT: CalculatorForm.sampling[Sampling.BY_RESULT],
    }
    first = NumberTextField("First mean")
    n1 = whole("Results in the first", 1, MOST_RESULTS, initial=1)
    second = NumberTextField("Second mean")
    n2 = whole("Results in the second", 1, MOST_RESULTS, initial=1)
    one_laboratory = forms.BooleanField(
        label="Both are from one laboratory",
        help_text="With the same operator and equipment, and within a short time.",
        required=False,
    )

    def _ask(self, samples: Sampling | None) -> Answer:
        return self.questions.two_means(
            self._mean("first", "n1"),
            self._mean("second", "n2"),
            samples,
            one_laboratory=self.cleaned_data["one_laboratory"],
        )


class ReferenceForm(CalculatorForm):
    tab, question = "Reference value", "Does this mean differ from a reference value?"
    rows = [["mean", "n"], ["reference"]]
    sampling = {
        Sampling.SAME: "No, the reference value is that of the sample measured",
        Sampling.BY_LABORATORY: "Yes, it is that of the lot, and one sample was measured",
        Sampling.BY_RESULT: "Yes, it is that of the lot, and each result is on a sample of its own",
    }
    mean = NumberTextField("Mean")
    n = whole("Results in it", 1, MOST_RESULTS, initial=1)
    reference = NumberTextField("Reference value", help_text="It is taken as exact.")

    def _ask(self, samples: Sampling | None) -> Answer:
        return self.questions.reference(
            self._mean("mean", "n"), self.numbers["reference"][0], samples
        )


FORMS: dict[str, type[CalculatorForm]] = {
    "limits": LimitsForm,
    "repeats": RepeatsForm,
    "means": MeansForm,
    "reference": ReferenceForm,
}
