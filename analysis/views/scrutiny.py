"""Looking at the results: findings, plots, forms and tests (ISO 5725-2, 8.6.1 to 8.6.5)."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse

from accounts.decorators import AuthenticatedRequest
from analysis.findings import findings_of
from analysis.views.plots import figure
from analysis.views.workbench import Workbench, workbench_page
from ringtrial.documents import tables
from ringtrial.documents.content import Table
from ringtrial.documents.inline_text import levels
from ringtrial.documents.measurand_view import label
from ringtrial.documents.workings import level_steps
from ringtrial.engine.outcome import Analysis

_MOST_LINKS = 8
_MOST_ENTRIES = 4000  # in a table on one page


@workbench_page()
def findings(request: AuthenticatedRequest, workbench: Workbench) -> HttpResponse:
    found = findings_of(workbench.run, workbench.decisions)
    found.sort(key=lambda finding: finding["decided"])
    page = Paginator(found, 20).get_page(request.GET.get("page"))
    for finding in page:
        finding["links"] = _links(workbench, finding)
    return workbench.page(
        "findings",
        page=page,
        figure=figure(workbench, "plot"),
        precision=workbench.html(tables.precision(workbench.view), explained=True),
        warnings=_warnings(workbench),
    )


def _links(workbench: Workbench, finding: dict[str, Any]) -> list[tuple[str, str]]:
    """Lead to each cell of a finding or, where a laboratory has several, to the laboratory."""
    by_lab: dict[str, dict[str, None]] = {}
    for place in finding["places"]:
        by_lab.setdefault(place.lab, {})[place.level] = None
    links = []
    for lab, (first, *more) in by_lab.items():
        name = f"Laboratory {lab}" if more else f"Laboratory {lab}, level {first}"
        links.append((name, workbench.cell_url(lab, None if more else first)))
    return links[:_MOST_LINKS]


def _warnings(workbench: Workbench) -> Sequence[str]:
    warnings = Analysis((replace(workbench.run.result, name=""),)).warnings
    if not (untested := _untested(workbench)):
        return warnings
    return [f"There are too few results for any outlier test at {untested}.", *warnings]


def _untested(workbench: Workbench) -> str:
    labels = [level.level for level in workbench.view.levels if not level.tests]
    return levels(labels) if labels else ""


def _paged(workbench: Workbench, whole: Sequence[Table]) -> dict[str, Any]:
    """Show tables that have a row for each laboratory, some laboratories at a time."""
    widest = max((len(table.columns) for table in whole), default=1)
    labs = Paginator(
        workbench.run.result.labs, min(100, max(_MOST_ENTRIES // widest, 10)), orphans=5
    )
    page = labs.get_page(workbench.request.GET.get("page"))
    part = slice(page.start_index() - 1, page.end_index())
    shown = [replace(table, rows=table.rows[part]) for table in whole]
    return {
        "page": page,
        "tables": workbench.html(*shown),
        "contents": shown if len(page) > 20 else [],
    }


@workbench_page()
def results(request: AuthenticatedRequest, workbench: Workbench) -> HttpResponse:
    view = workbench.view
    if workbench.run.engine_options.exclusions and not workbench.earlier:
        view = replace(view, all_data=workbench.beside(workbench.state.all_data_options).result)
    return workbench.page("results", **_paged(workbench, tables.forms(view)))


@workbench_page()
def tests(request: AuthenticatedRequest, workbench: Workbench) -> HttpResponse:
    if table := tables.outlier_tests(workbench.view):
        places = (i for level in workbench.view.levels for i in range(len(level.tests)))
        # Each level is named once.
        rows = tuple(
            (label(""), *row[1:]) if i else row for i, row in zip(places, table.rows, strict=True)
        )
        table = replace(table, rows=rows)
    context = _paged(workbench, tables.mandel(workbench.view))
    context["flags"] = workbench.html(
        tables.flag_limits(workbench.view), tables.flags(workbench.view)
    )
    context["untested"] = _untested(workbench) if table else ""
    return workbench.page("tests", tests=workbench.html(table, explained=True), **context)


@workbench_page(waiting="sheet")
def working(request: AuthenticatedRequest, workbench: Workbench) -> HttpResponse:
    named = {level.level: level for level in workbench.view.levels}
    if (level := named.get(request.GET.get("level", ""))) is None:
        raise Http404
    return workbench.page(
        "working",
        title=f"How level {level.level} was computed",
        level=level,
        steps=level_steps(workbench.view, level),
    )
