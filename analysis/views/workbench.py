"""What the pages of one measurand share: the run in view, addresses, and waiting for the worker."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from functools import wraps
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.functional import cached_property
from django.utils.safestring import mark_safe
from django_htmx.http import reswap, retarget, trigger_client_event

from accounts.decorators import AuthenticatedRequest, View
from analysis.measurand_state import MeasurandState
from analysis.models import Decision, Run
from analysis.permissions import READERS, require_reader
from analysis.runs import catch_up, comparison
from jobs.models import Job
from ringtrial.documents.content import Cell, Table
from ringtrial.documents.formats.html import HtmlRenderer
from ringtrial.documents.measurand_view import MeasurandView
from ringtrial.documents.workings import step_for
from ringtrial.engine.options import Options
from studies.decorators import study_page
from studies.models import Role, State
from studies.permissions import Access

STEPS = {
    "findings": "Findings and plots",
    "results": "Forms A, B, C",
    "tests": "Tests",
    "blanks": "False positives",
    "decisions": "Decisions",
    "estimates": "Estimates",
    "final": "Final values",
    "runs": "Runs",
}


class RunNotReady(Exception):
    """The page cannot be shown: a job is still to finish or, without one, there is a `problem`."""

    def __init__(self, job: Job | None, doing: str = "", problem: str = "") -> None:
        self.job, self.doing, self.problem = job, doing, problem


def pause(job: Job) -> str:
    """Return how long a page waits before it asks again: most jobs end within a moment."""
    return "60ms" if timezone.now() - job.created_at < timedelta(seconds=3) else "1s"


def finished(run: Run, doing: str = "Computing the statistics") -> Run:
    if not run.ready:
        raise RunNotReady(None if run.problem else run.job, doing, run.problem)
    return run


@dataclass
class Workbench:
    request: AuthenticatedRequest
    access: Access
    state: MeasurandState
    current: Run | None
    earlier: Run | None  # the run that the address asks for, unless it is the current one

    @cached_property
    def run(self) -> Run:
        if (run := self.earlier or self.current) is None:
            raise RunNotReady(None)
        return finished(run)

    def beside(self, options: Options) -> Run:
        """Return today's results analysed in another way."""
        return finished(comparison(self.state, options), "Computing the comparison")

    @cached_property
    def view(self) -> MeasurandView:
        return MeasurandView(self.run.result, decimals=self.state.measurand.decimals)

    @property
    def decisions(self) -> list[Decision]:
        """Those in force, unless an earlier run is in view."""
        return [] if self.earlier else self.state.decisions

    @property
    def provisional(self) -> bool:
        return self.state.study.state == State.COLLECTING

    @property
    def may_decide(self) -> bool:
        study = self.state.study
        is_open = study.state == State.ANALYSIS and not study.archived_at
        return is_open and self.access.is_statistician and not self.earlier

    def path(self, name: str, **arguments: Any) -> str:
        place = {"slug": self.state.study.slug, "measurand": self.state.measurand.pk}
        return reverse(f"analysis:{name}", kwargs=place | arguments)

    def query(self, **values: str | None) -> str:
        """Return a query string that keeps an earlier run in view."""
        given = values | {"run": self.earlier and self.earlier.number}
        query = urlencode({name: value for name, value in given.items() if value is not None})
        return query and f"?{query}"

    @cached_property
    def cell_path(self) -> str:
        return self.path("cell")

    def cell_url(self, lab: str, level: str | None = None) -> str:
        return self.cell_path + self.query(lab=lab, level=level)

    @property
    def steps(self) -> list[tuple[str, str, str]]:
        hidden = ["decisions", "final"] if self.earlier else []
        if self.earlier or not self.state.blanks:
            hidden.append("blanks")
        names = [name for name in STEPS if name not in hidden]
        return [(name, STEPS[name], self.path(name) + self.query()) for name in names]

    def html(self, *tables: Table | None, explained: bool = False) -> str:
        """Render tables. An entry leads to its cell or, if `explained`, to how it was obtained."""
        working = self.path("working")
        steps = {
            id(cell): step_for(self.view, table, i, j)
            for table in tables
            if table and explained
            for i, row in enumerate(table.rows)
            for j, cell in enumerate(row)
        }

        def link(table: Table, cell: Cell) -> str | None:
            if step := steps.get(id(cell)):
                return f"{working}{self.query(level=step[0])}#{step[1]}"
            return (
                self.cell_url(cell.lab, cell.level)
                if cell.lab and (self.earlier or self.current)
                else None
            )

        parts = (
            f'<div class="block">{HtmlRenderer(link).block(each)}</div>' for each in tables if each
        )
        return mark_safe("".join(parts))

    def page(self, template: str, **context: Any) -> HttpResponse:
        step = self.request.resolver_match and self.request.resolver_match.url_name
        shared = {
            "workbench": self,
            "measurand": self.state.measurand,
            "step": step,
            "step_title": STEPS.get(step or "", "Analysis"),
        }
        return render(self.request, f"analysis/{template}.html", shared | context)

    def changed(self, message: str) -> HttpResponse:
        """Answer a change, upon which the page fetches itself again."""
        if self.request.htmx:
            return trigger_client_event(HttpResponse(status=204), "changed", {"said": message})
        messages.success(self.request, message)
        return redirect(self.request.get_full_path())


def numbered_run(state: MeasurandState, number: str) -> Run:
    if not (number.isascii() and number.isdecimal() and len(number) < 9):
        raise Http404
    return get_object_or_404(state.measurand.runs.defer("output"), number=number)


def workbench_page(*roles: Role, waiting: str = "frame") -> Callable[[View], View]:
    """Call `view(request, workbench, ...)`. While it must wait, show the template `waiting` instead."""

    def decorate(view: View) -> View:
        @study_page(*(roles or READERS))
        @wraps(view)
        def opened(
            request: AuthenticatedRequest, access: Access, measurand: int, **arguments: Any
        ) -> HttpResponseBase:
            require_reader(access)
            chosen = get_object_or_404(access.study.measurands, pk=measurand)
            ((state, current),) = catch_up(access.study, [chosen])
            asked = numbered_run(state, request.GET["run"]) if "run" in request.GET else None
            workbench = Workbench(
                request, access, state, current, None if asked == current else asked
            )
            try:
                return view(request, workbench, **arguments)
            except RunNotReady as wait:
                return _waiting(workbench, wait, waiting)

        return opened

    return decorate


def job_context(workbench: Workbench, job: Job, doing: str) -> dict[str, Any]:
    retry = workbench.path("retry", job=job.pk)
    return {"job": job, "doing": doing, "retry": retry, "pause": pause(job)}


def _waiting(workbench: Workbench, wait: RunNotReady, template: str) -> HttpResponse:
    context = job_context(workbench, wait.job, wait.doing) if wait.job else {}
    if template == "frame" and workbench.request.htmx and wait.job and not wait.job.failed:
        # The old figures stay where they are, dimmed, so that the page does not jump.
        return reswap(retarget(workbench.page("status", **context), "#status"), "innerHTML")
    return workbench.page(template, problem=wait.problem, **context)
