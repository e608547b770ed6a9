"""The planner: the uncertainty of s_r and s_R against the number of laboratories and replicates."""

from copy import copy
from dataclasses import asdict
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from accounts.decorators import AuthenticatedRequest
from studies.actions.plan import keep_assumptions
from studies.decorators import study_page
from studies.forms.planner import PlannerForm
from studies.models import Study
from studies.permissions import PLANNERS, Access
from studies.planning.planner import (
    Assumptions,
    advice,
    stock,
    uncertainties,
    varied_count,
)
from studies.scope import Scope
from studies.states import lock

_SHOWN = (5, 8, 10, 12, 15, 20, 30, 40)  # laboratories
_LEFT, _RIGHT, _TOP, _BOTTOM = 46, 520, 12, 212  # the chart's frame


@study_page(*PLANNERS)
def planner(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study = access.study
    form = PlannerForm(request.POST if request.method == "POST" else request.GET, study)
    context: dict[str, Any] = {"form": form}

    def keep() -> None:
        keep_assumptions(actor=request.user, study=study, assumptions=asdict(form.assumptions()))

    if request.method != "POST":  # The address may hold other numbers than those that are kept.
        form.edition = PlannerForm(None, study).edition
    elif form.save(keep, current=lambda: PlannerForm(None, lock(study))):
        messages.success(request, "The assumptions are kept with the plan.")
        return redirect(request.path)
    if form.is_valid():
        tried = form.cleaned_data
        context |= _outcome(study, form.assumptions(), tried["p"], tried.get("n", 2))
    template = "forecast" if request.htmx else "planner"
    return render(request, f"studies/plan/{template}.html", context)


def _outcome(study: Study, assumed: Assumptions, p: int, n: int) -> dict[str, Any]:
    tried, varied, description = copy(study), varied_count(study), study.design_description
    if varied:
        setattr(tried, varied[0], n)
    counts = sorted({2, 3, 4, n}) if varied else [n]
    scope = Scope(study)
    sought = [sum(scope.seeks(m, level) for level in scope.levels) for m in scope.measurands]
    return {
        "p": p,
        "n": n,
        "chosen": uncertainties(study, assumed, p, n),
        "count_label": varied[1].label if varied else "",
        "counts": counts,
        "table": [
            (row, [(count, uncertainties(study, assumed, row, count)) for count in counts])
            for row in sorted({*_SHOWN, p})
        ],
        "chart": _chart(study, assumed, p, n),
        "simplification": ""
        if description.design.has_planning_formulae
        else description.simplification,
        "stock": stock(tried, assumed, p),
        "results": tried.samples * tried.replicates * max(sought),
        "fewest_results": tried.samples * tried.replicates * min(sought),
        "some_need_less": bool(scope.idle),
        "advice": advice(study, assumed, p),
    }


def _chart(study: Study, assumed: Assumptions, p: int, n: int) -> dict[str, Any]:
    most = 40 * -(-p // 40)
    counts = sorted({*range(min(p, 4), most, most // 40), p, most})
    values = {count: uncertainties(study, assumed, count, n) for count in counts}
    step = 20 if max(values[counts[0]]) <= 100 else 40
    top = step * (int(max(values[counts[0]])) // step + 1)

    def x(count: int) -> str:
        return f"{_LEFT + (_RIGHT - _LEFT) * count / most:.1f}"

    def y(per_cent: float) -> str:
        return f"{_BOTTOM - (_BOTTOM - _TOP) * per_cent / top:.1f}"

    return {
        "across": [(x(count), count) for count in range(0, most + 1, most // 8)],
        "up": [(y(per_cent), per_cent) for per_cent in range(0, top + 1, step)],
        "x": x(p),
        "curves": [
            {
                "name": name,
                "points": " ".join(f"{x(count)},{y(values[count][i])}" for count in counts),
                "y": y(values[p][i]),
            }
            for i, name in enumerate(("repeatability", "reproducibility"))
        ],
    }
