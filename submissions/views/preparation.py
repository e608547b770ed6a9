"""Before measuring: the instructions, and the samples' arrival."""

from copy import copy
from typing import Any

from django.contrib import messages
from django.http import HttpResponseBase

from accounts.decorators import AuthenticatedRequest, posted
from accounts.exceptions import refusals_on
from studies.actions import questions
from studies.actions.laboratories import confirm_receipt
from studies.briefing import Briefing
from studies.instructions import fixed_settings, in_sections, instructions_for
from studies.models import Laboratory
from studies.sample_codes import codes_in
from submissions.forms import ArrivalForm, QuestionForm
from submissions.next_step import next_step
from submissions.samples import containers_of, withdrawn_codes
from submissions.views.base import LaboratoryContext, laboratory_page, locked


def _point_out_withdrawn(context: LaboratoryContext, text: str) -> None:
    for code in sorted(set(withdrawn_codes(context.laboratory)) & codes_in(text)):
        messages.warning(
            context.request,
            f"The sample {code} was withdrawn when the plan changed. Do not measure it. Ask the "
            "coordinator if you lack a sample.",
        )


def _parcel(laboratory: Laboratory) -> dict[str, Any]:
    briefing = Briefing(laboratory.study)
    sent = [c for c in containers_of(laboratory) if briefing.scope.needs(laboratory, c.level)]
    return {"briefing": briefing, "containers": sent}


@laboratory_page()
def instructions(request: AuthenticatedRequest, context: LaboratoryContext) -> HttpResponseBase:
    form, study = QuestionForm(posted(request)), context.access.study
    if form.is_valid():
        with refusals_on(form):
            questions.ask(actor=request.user, laboratory=context.laboratory, **form.cleaned_data)
            messages.success(request, "Your question is with the coordinator.")
            _point_out_withdrawn(context, form.cleaned_data["text"])
            return context.redirect("instructions")
    return context.render(
        "instructions",
        form=form,
        sections=in_sections(instructions_for(study)),
        settings=fixed_settings(study),
        exchanges=questions.questions_for(context.laboratory),
        next_step=next_step(context.access, context.laboratory),
        arrival=ArrivalForm(None, context.laboratory),
        **_parcel(context.laboratory),
    )


@laboratory_page()
def samples(request: AuthenticatedRequest, context: LaboratoryContext) -> HttpResponseBase:
    laboratory = context.laboratory
    form = ArrivalForm(posted(request), laboratory)
    if form.save(
        lambda: confirm_receipt(
            actor=request.user, laboratory=copy(laboratory), **form.cleaned_data
        ),
        current=lambda: ArrivalForm(None, locked(laboratory)),
    ):
        messages.success(request, "The samples' arrival is recorded.")
        _point_out_withdrawn(context, form.cleaned_data["note"])
        return context.go_on()
    return context.render("samples", form=form, **_parcel(laboratory))
