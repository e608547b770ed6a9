"""The page with which the panel begins: what was done, what is proposed, what is to be decided."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ringtrial.documents import tables
from ringtrial.documents.blanks import blank_summary
from ringtrial.documents.content import (
    Block,
    Items,
    Paragraph,
    Section,
    SectionPart,
    Table,
    Text,
    TextStyle,
)
from ringtrial.documents.facts import QUESTIONS, Facts
from ringtrial.documents.inline_text import (
    capital,
    counted,
    joined,
    literal,
    phrase,
    reference,
    say,
)
from ringtrial.documents.measurand_view import figures, label, words
from ringtrial.documents.numbers import ABSENT
from ringtrial.documents.report import wording
from ringtrial.documents.report.drafts import answer_drafts
from ringtrial.documents.report.homogeneity import caution
from ringtrial.documents.report.result_history import ResultHistory

_CAPTION = literal("Proposed final values")
_MOST_NAMED = 6
_MOST_LEVELS = 14  # more would push the questions off the page


def summary(facts: Facts, histories: Sequence[ResultHistory]) -> Section:
    answers = answer_drafts(facts, histories) | dict(facts.answers)
    questions = (
        joined(
            [literal(question, TextStyle.STRONG), answers[key].strip() or "No answer is proposed."]
        )
        for key, question in QUESTIONS.items()
    )
    blocks = (
        *_outcome(facts, histories),
        say("The panel is asked to approve the final values and these answers:"),
        Items(tuple(questions), lettered=True),
    )
    return Section("summary", literal("Summary for decision"), blocks, part=SectionPart.FRONT)


def _outcome(facts: Facts, histories: Sequence[ResultHistory]) -> Iterator[Block]:
    labs, levels = wording.participants(histories), wording.study_levels(histories)
    first, single = histories[0], len(histories) == 1
    sentences: list[str | Text] = [
        f"{capital(wording.method(facts))} was studied by {labs} at {levels}{wording.when(facts)}.",
        wording.scrutiny(histories),
        wording.rejections(first) if single else "",
        wording.bias(first) if single else _biases(histories),
        caution(facts),
        blank_summary(facts),
        facts.replaces and f"This report replaces {facts.replaces}.",
        phrase("See the notes in {clause}.", clause=reference("organisation"))
        if facts.notes
        else "",
    ]
    yield Paragraph(joined(sentences))
    departing = [a for a in histories if any(choice.stated for choice in a.final.choices.values())]
    notes = [
        phrase(
            "Two results differ by more than $r$ within a "
            "laboratory, or $R$ between two, in about one case in twenty."
        )
    ]
    if departing:
        where = joined([reference(history.view.key("departures")) for history in departing], ", ")
        notes.append(phrase("Some values depart from the computed ones: see {where}.", where=where))
    smoothed = tables.smoothed(first.view) if first.final.follows_tr21074 else None
    if single and (smoothed or 0 < len(first.final.levels) <= _MOST_LEVELS):
        formulae = joined(first.final.formulae(limits=True), "; ")
        if formulae:
            notes.append(phrase("The limits follow from {formulae}.", formulae=formulae))
        notes += filter(None, [first.final.crossing_rule()])
        table = smoothed or first.final.table()
        yield replace(table, key="summary-values", caption=_CAPTION, notes=(*table.notes, *notes))
    else:
        yield _overview(histories, (*_overview_notes(histories), *notes))


def _overview_notes(histories: Sequence[ResultHistory]) -> Iterator[Text]:
    if any(fit.relationship != "constant" for a in histories for fit in a.final.curves.values()):
        yield literal(
            "The values after a formula are those at the levels studied, within the range."
        )
    names: dict[Text, list[str]] = {}
    for history in histories:
        if rule := history.final.crossing_rule():
            names.setdefault(rule, []).append(history.name)
    for rule, own in names.items():
        whose = counted(len(own), "measurand") if len(own) > _MOST_NAMED else ", ".join(own)
        yield joined([whose, rule], ": ")


def _biases(histories: Sequence[ResultHistory]) -> str:
    count = sum(bool(wording.bias(history)) for history in histories)
    measurands = counted(count, "measurand")
    return f"The bias is significant at some level for {measurands}." if count else ""


def _limits(history: ResultHistory, quantity: str) -> str | Text:
    final = history.final
    formulae = dict(zip(final.curves, final.formulae(limits=True), strict=True))
    cells = [final.cell(quantity, level, as_limit=True) for level in final.levels]
    known = sorted((cell for cell in cells if cell.value is not None), key=lambda c: c.value or 0)
    ends = dict.fromkeys(cell.text for cell in known[:1] + known[-1:])
    if quantity not in formulae:
        return joined(ends, " to ") or ABSENT
    values = phrase(", giving {span}", span=joined(ends, " to ")) if len(ends) > 1 else ()
    return formulae[quantity] + values


def _overview(histories: Sequence[ResultHistory], notes: tuple[Text, ...]) -> Table:
    rows = []
    for history in histories:
        view, total = history.view, history.total
        scope = capital(history.final.scope_words()) if history.final.scope else ABSENT
        texts = (
            view.with_unit(history.name or "All levels"),
            scope,
            *(_limits(history, q) for q in ("s_r", "s_R")),
        )
        rows.append((*map(label, texts), view.fixed(100 * total.share(total.rejected), 1)))
    columns = (
        *(words(phrase(head)) for head in ("Measurand", "Range", "$r$", "$R$")),
        figures("Rejected (%)"),
    )
    return Table("summary-values", _CAPTION, columns, tuple(rows), notes=notes)
