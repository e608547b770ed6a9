"""Changing one part of the plan."""

from copy import copy
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts.decorators import AuthenticatedRequest, posted
from studies.actions.measurands_and_levels import (
    NewLevel,
    NewMeasurand,
    revise_levels,
    revise_measurands,
    set_targets,
)
from studies.actions.plan import LAYOUT, revise_plan, set_deadline, why_fixed
from studies.decorators import asks_about_codes, confirmation, study_page
from studies.forms import plan as forms
from studies.forms.fields import deadline_parts
from studies.models import Role, Study
from studies.notices import deadline_moved
from studies.permissions import Access
from studies.planning.design_choices import choice_of, design_choices
from studies.states import lock
from studies.views.notices import offer_to_tell


def _saved(request: AuthenticatedRequest, access: Access, message: str) -> HttpResponse:
    messages.success(request, message)
    return redirect("studies:plan", access.study.slug)


def _page(
    request: AuthenticatedRequest, form: forms.PlanForm, title: str, **more: Any
) -> HttpResponse:
    return render(request, "studies/plan/revise.html", {"form": form, "title": title, **more})


@study_page(Role.COORDINATOR)
def details(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study = access.study
    form = forms.DetailsForm(posted(request), study)
    if form.save(
        lambda: revise_plan(actor=request.user, study=study, **form.plan()),
        current=lambda: forms.DetailsForm(None, lock(study)),
    ):
        return _saved(request, access, "The title and method have been saved.")
    return _page(request, form, "Title and method")


@study_page(Role.COORDINATOR)
def deadline(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    def form_of(study: Study, data: Any = None) -> forms.DeadlineForm:
        return forms.DeadlineForm(data, study, **deadline_parts(study.deadline, study.zone))

    def save() -> None:
        zone = form.cleaned_data["time_zone"]
        set_deadline(actor=request.user, study=form.study, deadline=form.deadline(), time_zone=zone)

    before = access.study.deadline
    form = form_of(access.study, posted(request))
    if form.save(save, current=lambda: form_of(lock(access.study))):
        messages.success(request, "The deadline has been saved.")
        study = Study.objects.get(pk=access.study.pk)
        then = reverse("studies:plan", args=[study.slug])
        return offer_to_tell(request, study, deadline_moved(study, before), then=then)
    lead = "To give one laboratory more time, open it under Participants."
    return _page(request, form, "Deadline", lead=lead)


@study_page(Role.COORDINATOR)
@asks_about_codes("Change the design")
def design(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study, fixed = copy(access.study), why_fixed(access.study, "design")
    chosen = request.GET.get("design", "")
    # A page drawn before results came still sends its changes, and must be told why they fail.
    shown_fixed = bool(fixed) and not (request.POST and (chosen or set(LAYOUT) & set(request.POST)))
    choices, saved = design_choices(), choice_of(study)
    if chosen in choices and chosen != saved.name and not (study.built_in or shown_fixed):
        vars(study).update(choices[chosen].plan)
    form = forms.ChangeDesignForm(posted(request), study)
    if shown_fixed:
        form.fields = {"procedure": form.fields["procedure"]}
    if not form.is_bound:  # It may show another design than the one that is saved.
        form.edition = forms.ChangeDesignForm(None, access.study).edition

    def save() -> None:
        counts = {"samples": study.samples, "replicates": study.replicates}
        changes = counts | form.plan()
        revise_plan(actor=request.user, study=study, confirmed=confirmation(request), **changes)

    if form.save(save, current=lambda: forms.ChangeDesignForm(None, lock(study))):
        if study.instructions and not fixed:
            messages.warning(request, "Check that your own instructions fit this design.")
        return _saved(request, access, "The design has been saved.")
    context = {
        "form": form,
        "design": choice_of(study),
        "saved": saved,
        "designs": [] if fixed or study.built_in else choices.values(),
        "fixed": fixed,
    }
    return render(request, "studies/plan/design.html", context)


@study_page(Role.COORDINATOR)
def measurands(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    def form_of(study: Study, data: Any = None) -> forms.MeasurandsForm:
        return forms.MeasurandsForm(data, study, measurands=study.measurands.values())

    def save() -> None:
        rows = [NewMeasurand(**row) for row in form.cleaned_data["measurands"]]
        revise_measurands(actor=request.user, study=access.study, measurands=rows)

    form = form_of(access.study, posted(request))
    if form.save(save, current=lambda: form_of(lock(access.study))):
        return _saved(request, access, "The measurands have been saved.")
    return _page(request, form, "Change the measurands")


@study_page(Role.COORDINATOR)
@asks_about_codes("Change the levels")
def levels(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    def form_of(study: Study, data: Any = None) -> forms.LevelsForm:
        return forms.LevelsForm(data, study, levels=study.levels.values())

    def save() -> None:
        rows = [NewLevel(**row) for row in form.cleaned_data["levels"]]
        revise_levels(
            actor=request.user, study=access.study, levels=rows, confirmed=confirmation(request)
        )

    form = form_of(access.study, posted(request))
    if form.save(save, current=lambda: form_of(lock(access.study))):
        return _saved(request, access, "The levels have been saved.")
    return _page(request, form, "Change the levels")


@study_page(Role.COORDINATOR)
def targets(request: AuthenticatedRequest, access: Access, pk: int) -> HttpResponse:
    study = access.study
    measurand = get_object_or_404(study.measurands, pk=pk)
    form = forms.TargetsForm(posted(request), study, measurand)

    def save() -> None:
        by_id = study.levels.in_bulk()
        typed = form.known({key: level.name for key, level in by_id.items()}, measurand.unit)
        wanted = {by_id[key]: values for key, values in typed.items()}
        set_targets(actor=request.user, measurand=measurand, targets=wanted)

    if form.save(save, current=lambda: forms.TargetsForm(None, lock(study), measurand)):
        if request.GET.get("from") == "briefing":
            messages.success(request, "Saved. Check what laboratories will read.")
            return redirect("studies:briefing", study.slug)
        return _saved(request, access, f"The values for {measurand.name} have been saved.")
    return render(request, "studies/plan/targets.html", {"form": form, "measurand": measurand})
