"""The answers to the questionnaire that the coordinator lets the report show.

A make or a rare choice can show which laboratory has a code, so every answer that is no number
is cleared like a remark.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator

from ringtrial.documents.facts import NO_NUMBER, AnsweredQuestion
from studies.models import Study
from studies.questionnaire import AnswerCell, AnswerGrid, reporting_laboratories

UNIQUE = "No other laboratory made this choice"


class ReportedAnswers:
    def __init__(self, study: Study) -> None:
        items = list(study.questionnaire.filter(in_report=True))
        self._grid = AnswerGrid(study, reporting_laboratories(study) if items else [], items)

    def to_clear(self) -> Iterator[tuple[str, str, str, list[str]]]:
        """Yield the code, the answer, its question, and what the coordinator is told of it."""
        givers: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
        for laboratory in self._grid.laboratories:
            for prompt, _, answer in self._grid.row(laboratory):
                if answer and not prompt.item.is_number:
                    givers[prompt.item.text, answer.text][laboratory.code] = None
        with_choices = {item.text for item in self._grid.items if item.choices}
        for (question, text), codes in givers.items():
            rare = [UNIQUE] if question in with_choices and len(codes) == 1 else []
            for code in codes:
                yield code, text, question, [f"Answer to “{question}”", *rare]

    def as_printed(self, in_report: Callable[[str, str, str], str]) -> list[AnsweredQuestion]:
        """`in_report` gives what may be printed for a code, its answer and the question."""

        def printed(code: str, cell: AnswerCell) -> str | None:
            if cell.answer is None:
                return "" if cell.measured else None
            if not cell.prompt.item.is_number:
                return in_report(code, cell.answer.text, cell.prompt.item.text)
            return NO_NUMBER if cell.answer.value is None else str(cell.answer.value)

        return [
            AnsweredQuestion(
                question=prompt.item.text,
                measurand=prompt.measurand.name if prompt.measurand else "",
                unit=prompt.unit,
                numeric=prompt.item.is_number,
                answers=[
                    (each.code, printed(each.code, self._grid.cell(each, prompt)))
                    for each in self._grid.laboratories
                ],
            )
            for prompt in self._grid.prompts
        ]
