"""The cells that a procedure flags, and how far each has been followed up."""

from dataclasses import dataclass

from analysis.findings import decision_on
from analysis.measurand_state import MeasurandState
from analysis.models import Decision
from ringtrial.documents.measurand_view import MeasurandView
from ringtrial.documents.tables.scrutiny import flagged_cells
from ringtrial.engine.options import Exclusion
from submissions.models import Query
from submissions.query_outcomes import corrected_elsewhere

_QUERIED = {"open": "Asked", "confirmed": "Confirmed", "corrected": "Corrected"}


@dataclass(frozen=True)
class Flag:
    cell: Exclusion
    statistics: list[tuple[str, str, str]]  # "h" or "k", its value and its limit
    queried: str  # the latest query's outcome, if there is one
    decision: Decision | None


def flags_of(state: MeasurandState, view: MeasurandView) -> list[Flag]:
    """Return them with those that nobody has looked into first."""
    queries = Query.objects.filter(measurand=state.measurand, outcome__in=list(_QUERIED))
    queries = queries.select_related("laboratory", "level")
    elsewhere = corrected_elsewhere(queries)
    asked = {
        Exclusion(query.laboratory.code, query.level.name): (
            "Other results corrected" if query in elsewhere else _QUERIED[query.outcome]
        )
        for query in queries
    }
    cells: dict[Exclusion, list[tuple[str, str, str]]] = {}
    for level, series, entry in flagged_cells(view):
        value, limit = (view.numbers.fixed(x, 2) for x in (entry.mandel, series.critical))
        cell = Exclusion(entry.lab, level.level)
        cells.setdefault(cell, []).append((series.statistic, value, limit))
    found = (
        Flag(cell, statistics, asked.get(cell, ""), decision_on(state.decisions, cell))
        for cell, statistics in cells.items()
    )
    return sorted(found, key=lambda flag: bool(flag.queried or flag.decision))
