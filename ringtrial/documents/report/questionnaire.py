"""The annex that gives the laboratories' answers to the coordinator's own questions."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from ringtrial.documents.content import Block, Cell, Section, SectionPart, Table, TableColumn
from ringtrial.documents.facts import NO_NUMBER, AnsweredQuestion, Facts
from ringtrial.documents.inline_text import literal, say
from ringtrial.documents.measurand_view import label, words
from ringtrial.documents.numbers import ABSENT, NumberFormatter

_NOT_ASKED = "not asked"
_NOTES = {
    ABSENT: f"{ABSENT}: the laboratory gave no answer.",
    NO_NUMBER: f"{NO_NUMBER}: the laboratory had no number to give.",
    _NOT_ASKED: f"{_NOT_ASKED}: the laboratory did not measure this measurand.",
}


def questionnaire_annex(facts: Facts) -> Section:
    """Return one table of the questions that were asked once, and one for each of the others."""
    groups: dict[str, list[AnsweredQuestion]] = defaultdict(list)
    for each in facts.questionnaire:
        groups[each.question if each.measurand else ""].append(each)
    numbers = NumberFormatter(facts.decimal)
    tables = [
        _table(f"questionnaire-{number}", question, groups[question], numbers)
        for number, question in enumerate(sorted(groups, key=bool), start=1)
    ]
    opening = say(
        "The laboratories whose results are in this report gave these answers to the coordinator’s "
        "questions. The answers do not enter the precision values."
    )
    blocks: tuple[Block, ...] = (opening, *tables) if tables else ()
    title = literal("Answers of the laboratories")
    return Section("questionnaire", title, blocks, part=SectionPart.ANNEX)


def _table(
    key: str, question: str, group: Sequence[AnsweredQuestion], numbers: NumberFormatter
) -> Table:
    answers = [dict(each.answers) for each in group]
    marks: set[str] = set()

    def cell(each: AnsweredQuestion, text: str | None) -> Cell:
        if not text or (each.numeric and text == NO_NUMBER):
            marks.add(mark := _NOT_ASKED if text is None else text or ABSENT)
            return label(mark)
        if each.numeric:
            return Cell(literal(numbers.exact(Decimal(text))), float(text))
        return label(text)

    rows = tuple(
        (
            Cell(literal(code), lab=code),
            *(cell(each, given[code]) for each, given in zip(group, answers, strict=True)),
        )
        for code in answers[0]
    )
    columns = (words("Laboratory"), *map(_column, group))
    notes = tuple(literal(note) for mark, note in _NOTES.items() if mark in marks)
    return Table(key, literal(question or "Questions asked once"), columns, rows, notes=notes)


def _column(each: AnsweredQuestion) -> TableColumn:
    head = each.measurand or each.question
    return TableColumn(
        literal(f"{head} ({each.unit})" if each.unit else head), numeric=each.numeric
    )
