"""Before measuring: accepting, the instructions, and the samples' arrival."""

from copy import copy

from django.contrib import messages
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404

from accounts.decorators import AuthenticatedRequest, posted
from accounts.exceptions import refusals_on
from studies.actions import questions
from studies.actions.laboratories import answer_enlistment, confirm_receipt
from studies.instructions import fixed_settings, in_sections, instructions_for
from studies.models import Laboratory
from studies.sample_codes import codes_in
from studies.states import lock
from studies.study_outline import StudyOutline
from submissions.forms import AcceptForm, ArrivalForm, DeclineForm, QuestionForm
from submissions.next_step import next_step
from submissions.samples import containers_of, withdrawn_codes
from submissions.views.base import LaboratoryContext, laboratory_page


def _locked(laboratory: Laboratory) -> Laboratory:
    return get_object_or_404(lock(laboratory.study).laboratories, pk=laboratory.pk)


def _point_out_withdrawn(context: LaboratoryContext, text: str) -> None:
    for code in sorted(set(withdrawn_codes(context.laboratory)) & codes_in(text)):
        messages.warning(
            context.request,
            f"The sample {code} was withdrawn when the plan changed. Do not measure it. Ask the "
            "coordinator if you lack a sample.",
        )


@laboratory_page()
def taking_part(request: AuthenticatedRequest, context: LaboratoryContext) -> HttpResponseBase:
    laboratory, declining = context.laboratory, "decline" in request.POST
    form = AcceptForm(None if declining else posted(request), laboratory)
    decline = DeclineForm(request.POST if declining else None)
    if form.save(
        lambda: answer_enlistment(
            actor=request.user,
            laboratory=copy(laboratory),
            takes_part=True,
            answers=form.answers,
            may_be_named=form.cleaned_data["may_be_named"],
        ),
        current=lambda: AcceptForm(None, _locked(laboratory)),
    ):
        if laboratory.status == Laboratory.Status.ACCEPTED:
            messages.success(request, "Your answers are saved.")
            return context.redirect("tasks")
        messages.success(request, "Thank you. Your laboratory takes part.")
        return context.redirect("instructions")
    if decline.is_valid():
        with refusals_on(decline):
            reason = decline.cleaned_data["reason"]
            answer_enlistment(
                actor=request.user, laboratory=laboratory, takes_part=False, reason=reason
            )
            messages.success(request, "Thank you for answering. Your laboratory has declined.")
            return context.redirect("tasks")
    return context.render(
        "taking_part",
        form=form,
        decline=decline,
        outline=StudyOutline.of(laboratory),
        has_results=laboratory.submissions.exists(),
    )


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
        containers=containers_of(context.laboratory),
    )


@laboratory_page()
def samples(request: AuthenticatedRequest, context: LaboratoryContext) -> HttpResponseBase:
    laboratory = context.laboratory
    form = ArrivalForm(posted(request), laboratory)
    if form.save(
        lambda: confirm_receipt(
            actor=request.user, laboratory=copy(laboratory), **form.cleaned_data
        ),
        current=lambda: ArrivalForm(None, _locked(laboratory)),
    ):
        messages.success(request, "The samples' arrival is recorded.")
        _point_out_withdrawn(context, form.cleaned_data["note"])
        return context.go_on()
    return context.render("samples", form=form, containers=containers_of(laboratory))
