"""Looking at the results: findings, plots, forms and tests (ISO 5725-2, 8.6.1 to 8.6.5)."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse

from accounts.decorators import AuthenticatedRequest
from analysis.findings import findings_of
from analysis.views.plots import figure
from analysis.views.workbench import Workbench, bench_page
from ringtrial.documents import tables
from ringtrial.documents.content import Table
from ringtrial.documents.inline_text import levels
from ringtrial.documents.measurand_view import label
from ringtrial.documents.workings import level_steps
from ringtrial.engine.outcome import Analysis

_MOST_LINKS = 8
_MOST_ENTRIES = 4000  # in a table on one page


@bench_page()
def findings(request: AuthenticatedRequest, bench: Workbench) -> HttpResponse:
    found = findings_of(bench.run, bench.decisions)
    found.sort(key=lambda finding: finding["decided"])
    page = Paginator(found, 20).get_page(request.GET.get("page"))
    for finding in page:
        finding["links"] = _links(bench, finding)
    return bench.page(
        "findings",
        page=page,
        figure=figure(bench, "plot"),
        precision=bench.html(tables.precision(bench.view), explained=True),
        warnings=_warnings(bench),
    )


def _links(bench: Workbench, finding: dict[str, Any]) -> list[tuple[str, str]]:
    """Lead to each cell of a finding or, where a laboratory has several, to the laboratory."""
    by_lab: dict[str, dict[str, None]] = {}
    for place in finding["places"]:
        by_lab.setdefault(place.lab, {})[place.level] = None
    links = []
    for lab, (first, *more) in by_lab.items():
        name = f"Laboratory {lab}" if more else f"Laboratory {lab}, level {first}"
        links.append((name, bench.cell_url(lab, None if more else first)))
    return links[:_MOST_LINKS]


def _warnings(bench: Workbench) -> Sequence[str]:
    warnings = Analysis((replace(bench.run.result, name=""),)).warnings
    if not (untested := _untested(bench)):
        return warnings
    return [f"There are too few results for any outlier test at {untested}.", *warnings]


def _untested(bench: Workbench) -> str:
    labels = [level.level for level in bench.view.levels if not level.tests]
    return levels(labels) if labels else ""


def _paged(bench: Workbench, whole: Sequence[Table]) -> dict[str, Any]:
    """Show tables that have a row for each laboratory, some laboratories at a time."""
    widest = max((len(table.columns) for table in whole), default=1)
    labs = Paginator(bench.run.result.labs, min(100, max(_MOST_ENTRIES // widest, 10)), orphans=5)
    page = labs.get_page(bench.request.GET.get("page"))
    part = slice(page.start_index() - 1, page.end_index())
    shown = [replace(table, rows=table.rows[part]) for table in whole]
    return {"page": page, "tables": bench.html(*shown), "contents": shown if len(page) > 20 else []}


@bench_page()
def results(request: AuthenticatedRequest, bench: Workbench) -> HttpResponse:
    view = bench.view
    if bench.run.engine_options.exclusions and not bench.earlier:
        view = replace(view, all_data=bench.beside(bench.case.all_data_options).result)
    return bench.page("results", **_paged(bench, tables.forms(view)))


@bench_page()
def tests(request: AuthenticatedRequest, bench: Workbench) -> HttpResponse:
    if table := tables.outlier_tests(bench.view):
        places = (i for level in bench.view.levels for i in range(len(level.tests)))
        # Each level is named once.
        rows = tuple(
            (label(""), *row[1:]) if i else row for i, row in zip(places, table.rows, strict=True)
        )
        table = replace(table, rows=rows)
    context = _paged(bench, tables.mandel(bench.view))
    context["flags"] = bench.html(tables.flag_limits(bench.view), tables.flags(bench.view))
    context["untested"] = _untested(bench) if table else ""
    return bench.page("tests", tests=bench.html(table, explained=True), **context)


@bench_page(waiting="sheet")
def working(request: AuthenticatedRequest, bench: Workbench) -> HttpResponse:
    named = {level.level: level for level in bench.view.levels}
    if (level := named.get(request.GET.get("level", ""))) is None:
        raise Http404
    return bench.page(
        "working",
        title=f"How level {level.level} was computed",
        level=level,
        steps=level_steps(bench.view, level),
    )
