"""Stating final values in place of the computed ones."""

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from accounts.decorators import AuthenticatedRequest, posted
from analysis.runs import final_of
from reports.actions.writing import state_final_values
from reports.forms import ValuesForm
from reports.inputs.report_inputs import AnalysedMeasurand, ReportInputs
from reports.permissions import AUTHORS
from reports.views.writing import writing_page
from ringtrial.documents.formats.html import inline
from ringtrial.documents.inline_text import plain
from ringtrial.documents.report.final_values import FinalPrecision
from ringtrial.engine.evaluation.relationships import RELATIONSHIPS
from studies.models import Measurand
from studies.permissions import Access
from studies.states import lock

_SQUARES = {"a2": "a²", "b2": "b²"}


@writing_page(*AUTHORS)
def final_values(
    request: AuthenticatedRequest, access: Access, inputs: ReportInputs, measurand_id: int
) -> HttpResponse:
    found = (each for each in inputs.analysed if each.state.measurand.pk == measurand_id)
    if (each := next(found, None)) is None:
        raise Http404
    final = final_of(each.state, each.run)
    parts = [_part(request, each, final, quantity) for quantity in final.view.quantities]
    forms = [part["form"] for part in parts]
    if request.method == "POST":
        with transaction.atomic():
            saved = [_save(form, access, each.state.measurand) for form in forms]
            transaction.set_rollback(not all(saved))
        if all(saved):
            messages.success(request, "The final values have been saved.")
            return redirect("reports:report", access.study.slug)
    context = {"measurand": each.state.measurand, "parts": parts}
    return render(request, "reports/final_values.html", context)


def _save(form: ValuesForm, access: Access, measurand: Measurand) -> bool:
    quantity = str(form.prefix)

    def save() -> None:
        state_final_values(
            actor=access.user,
            measurand=measurand,
            quantity=quantity,
            stated=form.stated,
            reason=form.cleaned_data["reason"],
            seen=form.cleaned_data["seen"],
        )

    def current() -> ValuesForm:
        lock(access.study)
        departure = measurand.departures.filter(quantity=quantity).first()
        return ValuesForm(None, quantity, form.labels, departure)

    return form.save(save, current=current)


def _part(
    request: AuthenticatedRequest, analysed: AnalysedMeasurand, final: FinalPrecision, quantity: str
) -> dict[str, Any]:
    view, fit = final.view, final.computed.get(quantity)
    departure = analysed.departures.get(quantity)
    if fit:
        rows = {
            name: (_SQUARES.get(name, name), view.numbers.significant(value, 4))
            for name, value in fit.coefficients.items()
        }
    else:
        rows = {
            level.level: (
                f"Level {level.level}",
                plain(view.deviation(level, level.deviations.get(quantity)).text),
            )
            for level in final.levels
        }
    labels = {name: label for name, (label, _) in rows.items()}
    form = ValuesForm(posted(request), quantity, labels, departure)
    return {
        "form": form,
        "term": quantity.rstrip("0123456789"),
        "symbol": inline(view.symbol(quantity)),
        "formula": fit and RELATIONSHIPS[fit.relationship].formula,
        "rows": [(form[field], rows[name][1]) for field, name in form.names.items()],
        "seen": analysed.basis(quantity),
        "outdated": quantity in analysed.outdated,
    }
