"""What the questionnaire asks of each laboratory, and what has been answered."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from django.urls import reverse

from studies.blinding import Names
from studies.models import Laboratory, Measurand, QuestionnaireAnswer, QuestionnaireItem, Study
from studies.models.people import code_order
from studies.scope import Scope

AnswerKey = tuple[int, int | None]  # the ids of a question and of its measurand


@dataclass(frozen=True)
class Prompt:
    """What one answer answers: a question, with a measurand if it is asked for each."""

    item: QuestionnaireItem
    measurand: Measurand | None = None

    @property
    def key(self) -> AnswerKey:
        return self.item.pk, self.measurand.pk if self.measurand else None

    @property
    def name(self) -> str:
        """The name of its field in a form."""
        return f"q{self.item.pk}-{self.measurand.pk}" if self.measurand else f"q{self.item.pk}"

    @property
    def title(self) -> str:
        return f"{self.item.text} ({self.measurand.name})" if self.measurand else self.item.text

    @property
    def unit(self) -> str:
        if self.measurand and self.item.in_measurand_unit:
            return self.measurand.unit
        return self.item.unit


class AnswerCell(NamedTuple):
    prompt: Prompt
    measured: bool  # False if the laboratory does not measure the prompt's measurand
    answer: QuestionnaireAnswer | None

    @property
    def is_asked(self) -> bool:
        return self.measured and self.prompt.item.is_asked

    @property
    def is_lacking(self) -> bool:
        return self.is_asked and self.prompt.item.required and self.answer is None


class AnswerGrid:
    """The answers of some laboratories, read in a fixed number of queries.

    An answer for a measurand that the laboratory no longer measures is kept, but not given.
    """

    def __init__(
        self, study: Study, laboratories: Sequence[Laboratory], items: Sequence[QuestionnaireItem]
    ) -> None:
        self.laboratories, self.items = laboratories, items
        by_measurand = any(item.per_measurand for item in items)
        only = laboratories[0] if len(laboratories) == 1 else None
        self._scope = Scope(study, only) if by_measurand else None
        measurands = list(study.measurands.all()) if by_measurand else []
        self.prompts = [
            Prompt(item, measurand)
            for item in items
            for measurand in (measurands if item.per_measurand else [None])
        ]
        stored = QuestionnaireAnswer.objects.filter(item__in=items)
        self._answers = {
            (answer.laboratory_id, answer.item_id, answer.measurand_id): answer
            for answer in (stored.filter(laboratory=only) if only else stored)
        }

    def cell(self, laboratory: Laboratory, prompt: Prompt) -> AnswerCell:
        scope, measurand = self._scope, prompt.measurand
        if scope and measurand and not scope.measures(laboratory, measurand):
            return AnswerCell(prompt, False, None)
        return AnswerCell(prompt, True, self._answers.get((laboratory.pk, *prompt.key)))

    def row(self, laboratory: Laboratory) -> list[AnswerCell]:
        return [self.cell(laboratory, prompt) for prompt in self.prompts]


def reporting_laboratories(study: Study) -> list[Laboratory]:
    """Return those whose results count, by code. Any other's answers would show who declined."""
    found = study.laboratories.filter(status=Laboratory.Status.ACCEPTED).exclude(submissions=None)
    return sorted(found, key=lambda laboratory: code_order(laboratory.code))


def by_measurand(
    cells: Sequence[AnswerCell],
) -> tuple[list[QuestionnaireItem], list[tuple[Measurand, list[AnswerCell]]]]:
    """Lay out one laboratory's cells as a table: the questions across, and the measurands down."""
    items: dict[QuestionnaireItem, None] = {}
    rows: dict[Measurand, list[AnswerCell]] = {}
    for cell in cells:
        if measurand := cell.prompt.measurand:
            items[cell.prompt.item] = None
            rows.setdefault(measurand, []).append(cell)
    return list(items), list(rows.items())


class OwnAnswers:
    """One laboratory's questions and answers, at one stage or at all. It is false if it has none."""

    def __init__(self, laboratory: Laboratory, stage: str | None = None) -> None:
        self.laboratory = laboratory
        study = laboratory.study
        items = study.questionnaire.filter(stage=stage) if stage else study.questionnaire.all()
        row = AnswerGrid(study, [laboratory], list(items)).row(laboratory)
        answered = {cell.prompt.item for cell in row if cell.answer}
        self.cells = [
            cell
            for cell in row
            if cell.is_asked or (cell.measured and cell.prompt.item in answered)
        ]
        self.once = [cell for cell in self.cells if cell.prompt.measurand is None]
        self.columns, self.rows = by_measurand(self.cells)

    def __bool__(self) -> bool:
        return bool(self.cells)

    @property
    def address(self) -> str:
        """The page on which all of them can be changed."""
        arguments = [self.laboratory.study.slug, self.laboratory.code]
        return reverse("studies:laboratory_answers", args=arguments)

    @property
    def lacking(self) -> list[Prompt]:
        """The required answers that have not been given."""
        return [cell.prompt for cell in self.cells if cell.is_lacking]

    def name_warnings(self, operators: str = "") -> list[tuple[Prompt, str]]:
        """Warn of each text that names the laboratory or its people, with these `operators`."""
        texts = [
            (cell.prompt, cell.answer.text)
            for cell in self.cells
            if cell.answer and cell.prompt.item.kind == QuestionnaireItem.Kind.TEXT
        ]
        return name_warnings(self.laboratory, texts, operators)


def name_warnings(
    laboratory: Laboratory, texts: Sequence[tuple[Prompt, str]], operators: str
) -> list[tuple[Prompt, str]]:
    if not texts:
        return []
    names = Names(laboratory.study, laboratory, operators)
    warning = "Take out “{}”. It could tell the statistician which laboratory has your code."
    return [
        (prompt, warning.format("”, “".join(found)))
        for prompt, text in texts
        if (found := names.found_in(text))
    ]
