"""Choosing the estimator and the final form of precision (ISO 5725-2, 8.6.11 to 8.6.13)."""

import math
from dataclasses import replace
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect

from accounts.decorators import AuthenticatedRequest, posted
from analysis.actions import choices
from analysis.comparisons import residual, residuals, side_by_side
from analysis.forms import EstimatorForm, FinalForm
from analysis.measurand_state import MeasurandState, state_of
from analysis.runs import comparison, final_of
from analysis.views.plots import figure
from analysis.views.workbench import RunNotReady, Workbench, finished, workbench_page
from ringtrial.documents import tables
from ringtrial.documents.facts import SMOOTHED
from ringtrial.documents.inline_text import capital
from ringtrial.documents.measurand_view import MeasurandView
from ringtrial.documents.report.reservations import surprises
from ringtrial.documents.tables.relationships import formula
from ringtrial.documents.workings import FITTING
from ringtrial.engine.errors import InputError
from ringtrial.engine.estimators import ESTIMATORS
from ringtrial.engine.evaluation.relationships import Fit
from ringtrial.engine.options import Options
from studies.states import lock

_FORMS = {"levels": "Values by level", "constant": "Constant", SMOOTHED: "ISO/TR 21074"}


@workbench_page()
def estimates(request: AuthenticatedRequest, workbench: Workbench) -> HttpResponse:
    measurand = workbench.state.measurand

    def form_of(state: MeasurandState, data: Any = None) -> EstimatorForm:
        initial = vars(state.choices) | {"reason": state.choices.estimator_reason}
        offered = [(each.name, each.title) for each in state.estimators]
        return EstimatorForm(data, initial, estimator=offered)

    def choose() -> None:
        choices.choose_estimator(
            actor=workbench.access.user, measurand=measurand, **form.cleaned_data
        )

    form = form_of(workbench.state, posted(request))
    if form.save(choose, current=lambda: form_of(_locked(workbench))):
        return workbench.changed("The estimator is chosen.")
    try:
        return _estimates(workbench, form)
    except RunNotReady:
        if not form.is_bound:
            raise
        # Someone else's choice is still being computed. Waiting would lose what was typed.
        return workbench.page("estimator", form=form)


def _locked(workbench: Workbench) -> MeasurandState:
    return state_of(lock(workbench.state.study), workbench.state.measurand)


def _estimates(workbench: Workbench, form: EstimatorForm) -> HttpResponse:
    view = workbench.view
    details = (tables.intervals, tables.anova, tables.components, tables.trueness)
    return workbench.page(
        "estimates",
        form=form,
        estimator=view.estimator.title,
        compared=None if workbench.earlier else _compared(workbench),
        wide=len(view.quantities) > 2,
        figure=figure(workbench, "influence"),
        horrat=(horrat := workbench.html(tables.horrat(view), explained=True)),
        horwitz=figure(workbench, "cv") if horrat else None,
        precision=workbench.html(tables.precision(view), explained=True),
        details=workbench.html(*(table(view) for table in details), explained=True),
    )


def _compared(workbench: Workbench) -> str:
    state = workbench.state
    usual = ESTIMATORS[Options.estimator]
    others = {capital(each.label): each for each in state.estimators if each is not usual}
    variants = {
        "All data": replace(state.options_for(usual), exclusions=()),
        "After decisions": state.options_for(usual),
        **{title: state.options_for(each) for title, each in others.items()},
    }
    runs = {title: comparison(state, options) for title, options in variants.items()}
    levels = {t: finished(run, "Computing each estimator").result.levels for t, run in runs.items()}
    exclusions = "; ".join(
        f"{title} follows every decision"
        if each.honours_statistical_exclusions
        else f"{title} leaves out only what is excluded on technical grounds"
        for title, each in others.items()
    )
    note = (
        f"The first two are classical. {exclusions}. Only the classical estimator has a sound"
        " interval."
    )
    return workbench.html(
        side_by_side(workbench.view, "estimators", "Estimators side by side", levels, note)
    )


@workbench_page()
def final(request: AuthenticatedRequest, workbench: Workbench) -> HttpResponse:
    if workbench.earlier:  # Final forms are chosen for the current run alone.
        return redirect(workbench.path("estimates") + workbench.query())
    state, view = workbench.state, workbench.view
    fits = {quantity: _fits(view, quantity) for quantity in view.quantities}
    offered = {
        quantity: {name: _FORMS.get(name, name) for name in ("levels", *found)}
        for quantity, found in fits.items()
    }

    def form_of(state: MeasurandState, data: Any = None) -> FinalForm:
        forms = {
            name: choice.form for name, choice in final_of(state, workbench.run).choices.items()
        }
        return FinalForm(
            data, forms | {"low": state.choices.low, "high": state.choices.high}, offered
        )

    def choose() -> None:
        choices.choose_final_forms(
            actor=workbench.access.user,
            measurand=state.measurand,
            forms={quantity: form.cleaned_data[quantity] for quantity in fits},
            low=form.cleaned_data["low"],
            high=form.cleaned_data["high"],
        )

    chosen, form = final_of(state, workbench.run), form_of(state, posted(request))
    if form.save(choose, current=lambda: form_of(_locked(workbench))):
        return workbench.changed("The final values are chosen.")
    context: dict[str, Any]
    try:
        chosen.check()
        context = {
            "table": workbench.html(chosen.table(), explained=not chosen.curves)
            if chosen.levels
            else "",
            "formulae": list(zip(*(chosen.formulae(limits=x) for x in (False, True)), strict=True)),
            "scope": chosen.scope and chosen.scope_words(),
            "crossed": chosen.crossed,
            "lowered": chosen.lowers_repeatability,
            "surprises": " ".join(surprises(chosen)),
        }
    except InputError as error:
        context = {"unusable": str(error)}
    return workbench.page(
        "final",
        **context,
        form=form,
        fitting=FITTING,
        quantities=[
            _quantity(workbench, form, quantity, found) for quantity, found in fits.items()
        ],
        steel=workbench.html(tables.cv_verdicts(view), tables.smoothed(view), explained=True),
        figure=figure(workbench, "cv") if view.result.tr21074 else None,
    )


def _fits(view: MeasurandView, quantity: str) -> dict[str, Fit]:
    found = dict(view.result.fits.get(quantity, {})) if len(view.means) > 1 else {}
    if (smoothed := view.result.tr21074) and smoothed.rows:
        found.update((SMOOTHED, s.fit) for s in smoothed.smoothings if s.quantity == quantity)
    return found


def _quantity(
    workbench: Workbench, form: FinalForm, quantity: str, fits: dict[str, Fit]
) -> dict[str, Any]:
    view = workbench.view
    options: list[dict[str, Any]] = [{"name": "levels", "title": _FORMS["levels"]}]
    for name, fit in fits.items():
        offs = [x for level in view.levels if (x := residual(level, quantity, fit)) is not None]
        scatter = math.hypot(*offs) / math.sqrt(len(offs)) if offs else None
        options.append(
            {
                "name": name,
                "title": _FORMS.get(name, name),
                "formula": formula(view, quantity, fit),
                "scatter": view.numbers.fixed(scatter, 0),
                "fault": fit.reason,
            }
        )
    titled = {_FORMS.get(name, name): fit for name, fit in fits.items()}
    return {
        "name": quantity,
        "symbol": view.symbol(quantity),
        "chosen": form[quantity].value(),
        "options": options,
        "figure": figure(workbench, quantity),
        "residuals": workbench.html(residuals(view, quantity, titled)) if fits else "",
    }
