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
from analysis.measurand_state import MeasurandState, case_of
from analysis.runs import comparison, final_of
from analysis.views.plots import figure
from analysis.views.workbench import RunNotReady, Workbench, bench_page, finished
from ringtrial.documents import tables
from ringtrial.documents.facts import SMOOTHED
from ringtrial.documents.inline_text import capital
from ringtrial.documents.measurand_view import MeasurandView
from ringtrial.documents.report.reservations import surprises
from ringtrial.documents.tables.functions import formula
from ringtrial.documents.workings import FITTING
from ringtrial.engine.errors import InputError
from ringtrial.engine.estimators import ESTIMATORS
from ringtrial.engine.evaluation.relationships import Fit
from ringtrial.engine.options import Options
from studies.states import lock

_FORMS = {"levels": "Values by level", "constant": "Constant", SMOOTHED: "ISO/TR 21074"}


@bench_page()
def estimates(request: AuthenticatedRequest, bench: Workbench) -> HttpResponse:
    measurand = bench.case.measurand

    def form_of(case: MeasurandState, data: Any = None) -> EstimatorForm:
        initial = vars(case.choices) | {"reason": case.choices.estimator_reason}
        offered = [(each.name, each.title) for each in case.estimators]
        return EstimatorForm(data, initial, estimator=offered)

    def choose() -> None:
        choices.choose_estimator(actor=bench.access.user, measurand=measurand, **form.cleaned_data)

    form = form_of(bench.case, posted(request))
    if form.save(choose, current=lambda: form_of(_locked(bench))):
        return bench.changed("The estimator is chosen.")
    try:
        return _estimates(bench, form)
    except RunNotReady:
        if not form.is_bound:
            raise
        # Someone else's choice is still being computed. Waiting would lose what was typed.
        return bench.page("estimator", form=form)


def _locked(bench: Workbench) -> MeasurandState:
    return case_of(lock(bench.case.study), bench.case.measurand)


def _estimates(bench: Workbench, form: EstimatorForm) -> HttpResponse:
    view = bench.view
    details = (tables.intervals, tables.anova, tables.components, tables.trueness)
    return bench.page(
        "estimates",
        form=form,
        estimator=view.estimator.title,
        compared=None if bench.earlier else _compared(bench),
        wide=len(view.quantities) > 2,
        figure=figure(bench, "influence"),
        horrat=(horrat := bench.html(tables.horrat(view), explained=True)),
        horwitz=figure(bench, "cv") if horrat else None,
        precision=bench.html(tables.precision(view), explained=True),
        details=bench.html(*(table(view) for table in details), explained=True),
    )


def _compared(bench: Workbench) -> str:
    case = bench.case
    usual = ESTIMATORS[Options.estimator]
    others = {capital(each.label): each for each in case.estimators if each is not usual}
    variants = {
        "All data": replace(case.options_for(usual), exclusions=()),
        "After decisions": case.options_for(usual),
        **{title: case.options_for(each) for title, each in others.items()},
    }
    runs = {title: comparison(case, options) for title, options in variants.items()}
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
    return bench.html(
        side_by_side(bench.view, "estimators", "Estimators side by side", levels, note)
    )


@bench_page()
def final(request: AuthenticatedRequest, bench: Workbench) -> HttpResponse:
    if bench.earlier:  # Final forms are chosen for the current run alone.
        return redirect(bench.path("estimates") + bench.query())
    case, view = bench.case, bench.view
    fits = {quantity: _fits(view, quantity) for quantity in view.quantities}
    offered = {
        quantity: {name: _FORMS.get(name, name) for name in ("levels", *found)}
        for quantity, found in fits.items()
    }

    def form_of(case: MeasurandState, data: Any = None) -> FinalForm:
        forms = {name: choice.form for name, choice in final_of(case, bench.run).choices.items()}
        return FinalForm(
            data, forms | {"low": case.choices.low, "high": case.choices.high}, offered
        )

    def choose() -> None:
        choices.choose_final_forms(
            actor=bench.access.user,
            measurand=case.measurand,
            forms={quantity: form.cleaned_data[quantity] for quantity in fits},
            low=form.cleaned_data["low"],
            high=form.cleaned_data["high"],
        )

    chosen, form = final_of(case, bench.run), form_of(case, posted(request))
    if form.save(choose, current=lambda: form_of(_locked(bench))):
        return bench.changed("The final values are chosen.")
    context: dict[str, Any]
    try:
        chosen.check()
        context = {
            "table": bench.html(chosen.table(), explained=not chosen.curves)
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
    return bench.page(
        "final",
        **context,
        form=form,
        fitting=FITTING,
        quantities=[_quantity(bench, form, quantity, found) for quantity, found in fits.items()],
        steel=bench.html(tables.cv_verdicts(view), tables.smoothed(view), explained=True),
        figure=figure(bench, "cv") if view.result.tr21074 else None,
    )


def _fits(view: MeasurandView, quantity: str) -> dict[str, Fit]:
    found = dict(view.result.fits.get(quantity, {})) if len(view.means) > 1 else {}
    if (smoothed := view.result.tr21074) and smoothed.rows:
        found.update((SMOOTHED, s.fit) for s in smoothed.smoothings if s.quantity == quantity)
    return found


def _quantity(
    bench: Workbench, form: FinalForm, quantity: str, fits: dict[str, Fit]
) -> dict[str, Any]:
    view = bench.view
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
        "figure": figure(bench, quantity),
        "residuals": bench.html(residuals(view, quantity, titled)) if fits else "",
    }
