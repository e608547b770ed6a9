"""Earlier runs, two of them compared, and whether the one in view is still current."""

from collections.abc import Iterator

from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from accounts.decorators import AuthenticatedRequest
from analysis import decision_targets
from analysis.comparisons import side_by_side
from analysis.models import Picture, Run
from analysis.views.workbench import Workbench, finished, numbered_run, workbench_page
from jobs import lifecycle
from jobs.models import Job
from ringtrial.documents.measurand_view import MeasurandView
from ringtrial.engine.wording import laboratories
from studies.models.people import code_order

_MOST_NAMED = 20
_OPTIONS = {
    "estimator": "Estimator",
    "incomplete_cells": "Incomplete cells",
    "negative_variance": "Negative variance",
}


@workbench_page()
def runs(request: AuthenticatedRequest, workbench: Workbench) -> HttpResponse:
    state, shown = workbench.state, workbench.run
    numbered = state.measurand.runs.exclude(number=None).order_by("-number")
    page = Paginator(numbered.defer("output", "findings"), 25).get_page(request.GET.get("page"))
    second = numbered_run(state, request.GET["b"]) if "b" in request.GET else shown
    others = numbered.exclude(pk=second.pk).defer("output")
    first = numbered_run(state, request.GET["a"]) if "a" in request.GET else others.first()
    context = {}
    if first:
        pair = {f"Run {run.number}": finished(run).result.levels for run in (first, second)}
        view = MeasurandView(second.result, decimals=state.measurand.decimals)
        context = {
            "compared": workbench.html(side_by_side(view, "two-runs", "", pair, head="Run")),
            "differences": list(_differences(first, second, state.study.design)),
        }
    return workbench.page("runs", page=page, first=first, second=second, shown=shown, **context)


def _differences(first: Run, second: Run, design: str) -> Iterator[str]:
    if first.dataset_id != second.dataset_id:
        before, after = ({row[1:] for row in run.table.rows()} for run in (first, second))
        if labs := sorted({row[0] for row in before ^ after}, key=code_order):
            yield f"The results of {laboratories(labs)} differ."
    for one, other in ((second, first), (first, second)):
        shared = set(other.engine_options.exclusions)
        own = [each for each in one.engine_options.exclusions if each not in shared]
        if own:
            names = "; ".join(decision_targets.name_of(each, design) for each in own[:_MOST_NAMED])
            if len(own) > _MOST_NAMED:
                names += f"; and {len(own) - _MOST_NAMED} more"
            yield f"Only run {one.number} excludes {names}."
    for name, title in _OPTIONS.items():
        if first.options[name] != second.options[name]:
            yield f"{title}: {first.options[name]}, then {second.options[name]}."
    if first.options["references"] != second.options["references"]:
        yield "The reference values differ."
    if first.engine != second.engine:
        yield f"Ringtrial {first.engine}, then {second.engine}."


@workbench_page()
def news(request: AuthenticatedRequest, workbench: Workbench) -> HttpResponse:
    """Tell an open page when its run has gone stale. It is not replaced under the reader's hands."""
    if request.GET.get("seen") == (workbench.current.digest if workbench.current else ""):
        return HttpResponse(status=204)
    return workbench.page("stale")


@workbench_page()
@require_POST
def retry(request: AuthenticatedRequest, workbench: Workbench, job: int) -> HttpResponse:
    measurand = workbench.state.measurand
    own = Q(pk__in=measurand.runs.values("job")) | Q(
        pk__in=Picture.objects.filter(run__measurand=measurand).values("job")
    )
    lifecycle.retry(get_object_or_404(Job.objects.filter(own), pk=job))
    return redirect(workbench.path("findings"))
