"""All that is on record about one laboratory, or one of its cells."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from analysis.findings import findings_of
from analysis.measurand_state import MeasurandState
from analysis.models import Decision, Run
from ringtrial.documents.content import Cell, Table
from ringtrial.documents.inline_text import joined, literal, symbol
from ringtrial.documents.measurand_view import MeasurandView, figures, label, words
from ringtrial.documents.numbers import ABSENT, NumberFormatter
from ringtrial.documents.tables.cells import entry_cell, indicator_note, mandel_cell
from ringtrial.documents.tables.scrutiny import series_note
from ringtrial.engine import outcome
from ringtrial.engine.data.table import CENSORED, Qualifier, censored_text
from ringtrial.engine.options import Exclusion, covers
from studies.models import Laboratory, Level, Measurand
from studies.models.people import code_order
from submissions.current_results import without_unasked_gaps
from submissions.models import Query, Result, Submission

_SERIES = {"means": "Mean", "differences": "a − b", "spreads": "SD", "samples": "SD between"}


class SubmittedVersion(NamedTuple):
    submission: Submission
    results: list[Result]

    @property
    def values(self) -> str:
        return "; ".join(map(shown, self.results))


def shown(result: Result) -> str:
    """Show the value and not what was typed, which may hold words that the panel must not read."""
    if result.qualifier == Qualifier.MISSING:
        return "missing"
    number = "" if result.value is None else NumberFormatter().brief(result.value)
    return censored_text(result.qualifier, number) if result.qualifier in CENSORED else number


def versions(
    laboratory: Laboratory, measurand: Measurand, level: Level | None
) -> list[SubmittedVersion]:
    """Return them from the latest to the first."""
    submissions = laboratory.submissions.select_related("entered_by__laboratory")
    found = {each.pk: SubmittedVersion(each, []) for each in submissions.order_by("-number")}
    results = Result.objects.filter(submission__laboratory=laboratory, measurand=measurand)
    results = without_unasked_gaps(results, measurand.study)
    for result in sorted(
        (results.filter(level=level) if level else results).select_related("level"),
        key=lambda r: (r.level.position, code_order(r.sample), code_order(r.replicate)),
    ):
        found[result.submission_id].results.append(result)
    return list(found.values())


def rows(
    results: Sequence[Result], place: Callable[[str, str], str], run: Run, target: Exclusion
) -> list[dict[str, Any]]:
    """Return each result with what the run did with it, if the run had that very value."""
    statuses = {
        (level.level, each.sample, each.replicate, each.value): each.status
        for level in run.result.levels
        if target.level in (None, level.level)
        for each in level.results
        if each.lab == target.lab
    }
    return [
        {
            "result": r,
            "place": place(r.sample, r.replicate),
            "value": shown(r),
            "status": statuses.get((r.level.name, r.sample, r.replicate, r.value)),
        }
        for r in results
    ]


def summary(view: MeasurandView, lab: str, levels: Sequence[outcome.LevelAnalysis]) -> Table | None:
    """Return the laboratory's cell statistics, each with its h or k."""
    columns = [words("Level")]
    for name, (_, statistic) in view.series.items():
        columns += [figures(_SERIES.get(name, name)), figures(symbol(statistic))]
    lines = []
    for level in levels:
        line = [Cell(literal(level.level), lab=lab, level=level.level)]
        for series in map(level.series_named, view.series):
            own = [each for each in (*series.entries, *series.left_out) if each.lab == lab]
            line += [
                _together([show(view, level, series, each) for each in own])
                for show in (entry_cell, mandel_cell)
            ]
        lines.append(line)
    marks = {str(mark) for line in lines for cell in line for mark in cell.marks}
    notes = [
        "SD: standard deviation." if "spreads" in view.series else "",
        series_note(view),
        "† Left out." if "excluded" in marks else "",
        indicator_note(view) if marks - {"excluded"} else "",
    ]
    caption = view.with_unit("Cell statistics")
    table = view.table("cell-statistics", caption, columns, lines, joined(notes))
    return table if lines else None


def _together(cells: Sequence[Cell]) -> Cell:
    if len(cells) == 1:
        return replace(cells[0], lab=None)
    return label(joined([cell.text + literal(cell.signs) for cell in cells], "; ") or ABSENT)


def findings(run: Run, decisions: Sequence[Decision], target: Exclusion) -> list[dict[str, Any]]:
    return [
        finding
        for finding in findings_of(run, decisions)
        if any(covers(target, place) for place in finding["places"])
    ]


def decisions(
    state: MeasurandState, laboratory: Laboratory, level: Level | None
) -> QuerySet[Decision]:
    found = history(state).filter(laboratory=laboratory)
    return found.filter(Q(level=level) | Q(level=None)) if level else found


def history(state: MeasurandState) -> QuerySet[Decision]:
    """Return every decision and withdrawal, the latest first."""
    return state.measurand.decisions.select_related("laboratory", "level").order_by("-pk")


def queries(state: MeasurandState, laboratory: Laboratory, level: Level | None) -> QuerySet[Query]:
    found = laboratory.queries.filter(measurand=state.measurand).select_related("level")
    return found.filter(level=level) if level else found
