"""A plot in a page, with a menu of the others of its kind, and as a file."""

import csv
import io
from typing import Any

from django.http import Http404, HttpResponse, HttpResponseBase
from django.utils.safestring import mark_safe
from django.utils.text import slugify

from accounts.decorators import AuthenticatedRequest
from analysis.runs import picture_of
from analysis.views.workbench import RunNotReady, Workbench, job_context, workbench_page
from ringtrial import plots
from ringtrial.plots import Plot, UnknownPlotError
from studies.csv_cells import no_formula
from studies.downloads import download

_KINDS = {
    "h": "h",
    "k": "k",
    "youden": "Youden",
    "results": "Results",
    "histogram": "Histograms",
    "influence": "Leave one out",
    "precision": "Precision",
    "fits": "Fits",
    "cv": "CV",
}
_MOST_MARKUP = 1_000_000  # characters; a larger plot is shown as an image


def figure(workbench: Workbench, slot: str, *, patient: bool = True) -> dict[str, Any] | None:
    """Describe the plot that the address names for a place on the page, or else the first.

    `slot` is "plot" for any plot, a kind, or a quantity for its fits. A `patient` page that is
    replacing itself waits for the drawing, so that figures and plot change together.
    """
    result = workbench.run.result
    listed = [
        plot
        for plot in plots.catalogue(result)
        if slot in ("plot", plot.kind, plot.kind == "fits" and plot.quantity)
    ]
    if not listed:
        return None
    plot = _asked(workbench, slot) or listed[0]
    picture = picture_of(workbench.state.study, workbench.run, plot.key)
    firsts = {each.kind: each for each in reversed(listed)}
    alternatives = [each for each in listed if each.kind == plot.kind]
    found: dict[str, Any] = {
        "slot": slot,
        "plot": plot,
        "title": plots.title(result, plot),
        "url": workbench.path("figure", slot=slot) + workbench.query(),
        "again": workbench.path("figure", slot=slot) + workbench.query(**{slot: plot.key}),
        "kinds": [
            (kind, name, firsts[kind].key) for kind, name in _KINDS.items() if kind in firsts
        ],
        "files": [
            (format, workbench.path("plot", key=plot.key, format=format) + workbench.query())
            for format in (*plots.MEDIA_TYPES, "csv")
        ],
    }
    if len(plot.levels) == 2:
        found["levels"] = [level.level for level in result.levels]
    elif len(alternatives) > 1:
        shown = dict.fromkeys([*alternatives, plot])
        found["alternatives"] = [(each.key, plots.title(result, each)) for each in shown]
    if len(picture.svg) > _MOST_MARKUP:
        found["image"] = workbench.path("plot", key=plot.key, format="svg") + workbench.query(
            shown="1"
        )
    elif picture.svg:
        found["svg"] = mark_safe(picture.svg)
    elif picture.job:
        if (
            patient
            and workbench.request.htmx
            and workbench.request.method == "GET"
            and picture.job.pending
        ):
            raise RunNotReady(picture.job, "Drawing the plot")
        found |= job_context(workbench, picture.job, "Drawing the plot")
    return found


def _asked(workbench: Workbench, slot: str) -> Plot | None:
    query, result = workbench.request.GET, workbench.run.result
    key = query.get(slot, "")
    if "x" in query and "y" in query:
        x, y = query["x"], query["y"]
        if x == y:  # A level against itself shows nothing, so take the next.
            labels = [level.level for level in result.levels]
            y = labels[(labels.index(x) + 1) % len(labels)] if x in labels else y
        key = Plot("youden", levels=(x, y)).key
    try:
        return plots.resolve(result, key)
    except UnknownPlotError:
        return None


@workbench_page()
def fragment(request: AuthenticatedRequest, workbench: Workbench, slot: str) -> HttpResponse:
    if (found := figure(workbench, slot, patient=False)) is None:
        raise Http404
    if "job" in found and found["job"].pending and request.htmx:
        # The plot in view stays until the next is drawn.
        response = workbench.page("figure_status", figure=found)
        response["HX-Retarget"], response["HX-Reswap"] = f"#status-{slot}", "innerHTML"
        return response
    return workbench.page("figure", figure=found)


@workbench_page()
def file(
    request: AuthenticatedRequest, workbench: Workbench, key: str, format: str
) -> HttpResponseBase:
    result = workbench.run.result
    try:
        plot = plots.resolve(result, key)
    except UnknownPlotError:
        raise Http404 from None
    name = f"{slugify(result.name) or 'plot'}-run-{workbench.run.number}-{key}.{format}"
    if format == "csv":
        return download(name, _csv(*plots.numbers(result, plot)))
    if format not in plots.MEDIA_TYPES:
        raise Http404
    if format == "svg" and "shown" in request.GET:
        svg = picture_of(workbench.state.study, workbench.run, key).svg
        return download(name, svg.encode(), shown_as=plots.MEDIA_TYPES[format])
    lab = request.GET.get("lab")
    highlight = lab if lab in result.labs else None
    return download(name, plots.render(result, plot, format, highlight=highlight))


def _csv(columns: Any, rows: Any) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(no_formula, row) for row in (columns, *rows))
    return text.getvalue().encode("utf-8-sig")
