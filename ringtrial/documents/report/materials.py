"""The materials of a study: their matrices, which are blanks, and what was not sought in them."""

from collections.abc import Iterable, Iterator, Sequence

from ringtrial.documents.content import Block, Cell, Table, Text
from ringtrial.documents.facts import Facts
from ringtrial.documents.inline_text import (
    capital,
    counted,
    joined,
    laboratories,
    levels,
    literal,
    phrase,
    reference,
    say,
)
from ringtrial.documents.measurand_view import label, words
from ringtrial.documents.numbers import ABSENT
from ringtrial.documents.report import wording
from ringtrial.documents.report.result_history import ResultHistory


def materials_table(histories: Sequence[ResultHistory]) -> Table | None:
    """Return a row for every level, unless there is nothing to say of any."""
    facts = histories[0].facts
    whole, partial = wording.blank_levels(histories)
    blanks = dict.fromkeys(whole, "Yes") | {
        level: f"For {', '.join(b.measurand for b in facts.blanks if b.level == level)}"
        for level in partial
    }
    given = (
        ("Matrix", facts.matrices, ABSENT),
        ("Material", facts.levels, ABSENT),
        ("Blank", blanks, "No"),
    )
    shown = [(head, texts, default) for head, texts, default in given if any(texts.values())]
    if not (shown and facts.levels):
        return None
    rows = tuple(
        (
            Cell(literal(level), level=level),
            *(label(texts.get(level) or default) for _, texts, default in shown),
        )
        for level in facts.levels
    )
    reported = wording.reported_levels(histories)
    empty = [level for level in facts.levels if level not in reported]
    notes = (literal(f"No result was reported at {levels(empty)}."),) if empty else ()
    columns = (words("Level"), *(words(head) for head, _, _ in shown))
    return Table("materials", literal("Materials"), columns, rows, notes=notes)


def not_sought_table(facts: Facts) -> Table | None:
    rows = tuple((label(name), label("; ".join(found))) for name, found in facts.not_sought.items())
    columns = (words("Measurand"), words("Not sought at these levels"))
    caption = literal("Measurands not sought at a level")
    return Table("not-sought", caption, columns, rows) if rows else None


def absences(history: ResultHistory) -> Text:
    """Say why a measurand's tables lack some of the study's levels or laboratories."""
    facts, name = history.facts, history.name
    sentences: list[str | Text] = []
    if blanks := _blanks(history):
        template = "{levels} is a blank, so its results are in {clause}."
        if len(blanks) > 1:
            template = "{levels} are blanks, so their results are in {clause}."
        sentences.append(
            phrase(template, levels=capital(levels(blanks)), clause=reference("blanks"))
        )
    if unsought := facts.not_sought.get(name):
        sentences.append(f"{name} was not sought at {levels(unsought)}.")
    if exempt := facts.exempt.get(name):
        sentences.append(f"{name} was not asked of {laboratories(exempt)}.")
    return joined(sentences)


def statement_materials(history: ResultHistory) -> Iterator[Block]:
    """Say what the values were found on, for a reader who has the precision statement alone."""
    if blanks := len(_blanks(history)):
        yield say(
            "{count}. Results on a blank are not used for precision.",
            count=capital(
                counted(blanks, "further level was a blank", "further levels were blanks")
            ),
        )
    by_matrix: dict[str, list[str]] = {}
    for level in history.final.levels:
        by_matrix.setdefault(history.facts.matrices.get(level.level, ""), []).append(level.level)
    named = [f"{matrix} ({levels(found)})" for matrix, found in by_matrix.items() if matrix]
    if named:
        yield say(
            "The matrices were: {named}." if len(named) > 1 else "The matrix was: {named}.",
            named="; ".join(named),
        )


def matrix_caution(history: ResultHistory, labels: Iterable[str]) -> str:
    """Warn against reading across these levels as if they differed in concentration alone."""
    if len({history.facts.matrices.get(level) for level in labels} - {None}) < 2:
        return ""
    return "The levels differ in matrix too, and precision may depend on the matrix."


def _blanks(history: ResultHistory) -> list[str]:
    return [blank.level for blank in history.facts.blanks if blank.measurand == history.name]
