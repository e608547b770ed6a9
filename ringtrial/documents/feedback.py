"""The private feedback to one laboratory, which compares its results with the others'."""

from collections.abc import Iterator
from dataclasses import replace

from ringtrial.documents.blanks import own_blank_blocks
from ringtrial.documents.content import Block, Cell, Document, Section, SectionPart, Table, Text
from ringtrial.documents.facts import Facts
from ringtrial.documents.inline_text import joined, literal, phrase, say
from ringtrial.documents.measurand_view import LEFT_OUT, figures, label, level_cell, words
from ringtrial.documents.numbers import ABSENT
from ringtrial.documents.report import decision_tables
from ringtrial.documents.report.assembly import document
from ringtrial.documents.report.chapter import introduced
from ringtrial.documents.report.figures import mandel_blocks, youden_blocks
from ringtrial.documents.report.result_history import ResultHistory, histories_of
from ringtrial.documents.tables.cells import (
    entry_cell,
    indicator_note,
    legend,
    mandel_cell,
    result_cell,
    series_name,
)
from ringtrial.documents.tables.scrutiny import tests_named
from ringtrial.engine.options import Exclusion


def build_feedback(facts: Facts, lab: str, name: str = "") -> Document:
    """Return the feedback for the laboratory with the code `lab`.

    Other laboratories appear only as points in its plots, by code, as they do in the report.
    """
    opening = say(
        "Thank you for taking part. In the report your laboratory has the code {lab}. This document "
        "is for you alone. It compares your results with those of the other laboratories, and is "
        "not an assessment of proficiency.",
        lab=lab,
    )
    sections = [
        Section("about", literal("About this document"), (opening,), part=SectionPart.FRONT)
    ]
    for history in histories_of(facts):
        if lab in facts.exempt.get(history.name, ()) and lab not in history.view.result.labs:
            continue
        title = literal(f"Your results for {history.name}" if history.name else "Your results")
        blocks = tuple(_blocks(history, lab))
        sections.append(Section(history.view.key("results"), title, blocks, part=SectionPart.FRONT))
    if on_blanks := tuple(own_blank_blocks(facts, lab)):
        title = literal("Your results on blanks")
        sections.append(Section("blanks", title, on_blanks, part=SectionPart.FRONT))
    details = {"Laboratory": name, "Code": lab}
    return document(facts, "Private feedback to a laboratory", sections, details, cover=False)


def _blocks(history: ResultHistory, lab: str) -> Iterator[Block]:
    if not any(lab in level.results.lab for level in history.view.levels):
        yield say("No result from your laboratory is on record.")
        return
    yield from introduced(
        "{table} sets your results beside the general means.", _results(history, lab)
    )
    meaning = "In {table}, $h$ is your distance from the other laboratories in standard deviations."
    if any(statistic == "k" for _, statistic in history.view.series.values()):
        meaning += " A $k$ of about 1 means that your spread is like theirs."
    yield from introduced(meaning, _mandel(history, lab))
    findings = decision_tables.findings(history, lab)
    yield from introduced("The tests marked the results in {table}.", findings) or [
        say(
            f"{tests_named(history.view)}, which ask for more evidence than those indicators, "
            "found no straggler and no outlier among your results."
            if _tested(history, lab)
            else "Your results could not be tested for stragglers and outliers."
        )
    ]
    own = [decision for decision in history.decisions if decision.target.lab == lab]
    decided = decision_tables.decisions(history, own, "decisions", "Decisions on your results")
    yield from introduced("{table} gives what was decided about your results.", decided)
    corrected = decision_tables.corrections(
        history, [c for c in history.corrections if c.target.lab == lab]
    )
    yield from introduced("The results in {table} were corrected.", corrected)
    statuses = [result.status for _, result in history.results(Exclusion(lab))]
    used = sum(status not in LEFT_OUT for status in statuses)
    yield say(
        "Measured results used in the estimates: {used} of {all}.", used=used, all=len(statuses)
    )
    yield from youden_blocks(history, lab)
    yield from mandel_blocks(history, lab)


def _tested(history: ResultHistory, lab: str) -> bool:
    source = history.view.all_data or history.view.result
    return any(
        lab in level.series_named(test.on).entries.lab
        for level in source.levels
        for test in level.tests
    )


def _results(history: ResultHistory, lab: str) -> Table:
    view, rows, shown = history.view, [], []
    for level in view.levels:
        own = [result_cell(view, level, r) for r in level.results if r.lab == lab]
        means = level.series_named("means")
        entry = next((e for e in (*means.entries, *means.left_out) if e.lab == lab), None)
        mean = entry_cell(view, level, means, entry) if entry else label(ABSENT)
        gap = None if entry is None or level.mean is None else entry.value - level.mean
        texts = joined([cell.text + literal(cell.signs) for cell in own], "; ") or literal(ABSENT)
        values = [
            mean,
            view.mean(level, level.mean),
            view.mean(level, gap),
            view.deviation(level, level.s_R),
        ]
        rows.append([level_cell(level), Cell(texts, lab=lab, level=level.level), *values])
        shown += own
    columns = [words("Level"), words("Your results")]
    columns += (figures(phrase(h)) for h in ("Your mean", "General mean", "Difference", "$s_R$"))
    notes: list[str | Text] = [
        phrase("$s_R$: reproducibility standard deviation, as estimated at the level."),
        legend(view, shown),
    ]
    caption = view.with_unit("Your results and the general means")
    return view.table("own-results", caption, columns, rows, joined(notes))


def _mandel(history: ResultHistory, lab: str) -> Table:
    """Take h and k from all the data, since an excluded cell has none afterwards."""
    view = history.view
    source = replace(view, result=view.all_data or view.result)
    rows = []
    for level in source.levels:
        row = [level_cell(level)]
        for name in source.series:
            found = [
                (s, e) for s in level.series if s.name == name for e in s.entries if e.lab == lab
            ]
            cells = [mandel_cell(source, level, *pair) for pair in found]
            texts = joined([cell.text + literal(cell.signs) for cell in cells], "; ")
            row.append(cells[0] if len(cells) == 1 else label(texts or ABSENT))
        rows.append(row)
    heads = [
        phrase(f"${statistic}$ of {{name}}", name=series_name(source, name))
        for name, (_, statistic) in source.series.items()
    ]
    caption = "Your values of Mandel’s statistics"
    if view.all_data:
        caption += " (all data)"
    columns = [words("Level"), *map(figures, heads)]
    return view.table("own-mandel", caption, columns, rows, indicator_note(view))
