"""Changing one part of the plan."""

from copy import copy
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from accounts.pages import Request, posted
from accounts.refusal import refusals_on
from studies.access import Access
from studies.actions import lists
from studies.actions.plan import LAYOUT, revise_plan, set_deadline, why_fixed
from studies.forms import plan as forms
from studies.forms.fields import deadline_parts
from studies.layouts import LAYOUTS
from studies.models import Role
from studies.pages import study_page
from studies.plan_facts import Targets


def _saved(request: Request, access: Access, what: str) -> HttpResponse:
    messages.success(request, f"The {what} been saved.")
    return redirect("studies:plan", access.study.slug)


def _page(request: Request, form: forms.PlanForm, title: str, **more: Any) -> HttpResponse:
    return render(request, "studies/plan/revise.html", {"form": form, "title": title, **more})


@study_page(Role.COORDINATOR)
def details(request: Request, access: Access) -> HttpResponse:
    form = forms.DetailsForm(posted(request), access.study)
    if form.is_valid():
        with refusals_on(form):
            revise_plan(actor=request.user, study=access.study, **form.plan())
            return _saved(request, access, "title and method have")
    return _page(request, form, "Title and method")


@study_page(Role.COORDINATOR)
def deadline(request: Request, access: Access) -> HttpResponse:
    study = access.study
    form = forms.DeadlineForm(posted(request), study, **deadline_parts(study.deadline, study.zone))
    if form.is_valid():
        with refusals_on(form):
            zone = form.cleaned_data["time_zone"]
            set_deadline(actor=request.user, study=study, deadline=form.deadline(), time_zone=zone)
            return _saved(request, access, "deadline has")
    lead = "To give one laboratory more time, open it under Participants."
    return _page(request, form, "Deadline", lead=lead)


@study_page(Role.COORDINATOR)
def design(request: Request, access: Access) -> HttpResponse:
    study, fixed = copy(access.study), why_fixed(access.study, "design")
    chosen = request.GET.get("design", "")
    # A page drawn before results came still sends its changes, and must be told why they fail.
    shown_fixed = bool(fixed) and not (request.POST and (chosen or set(LAYOUT) & set(request.POST)))
    if chosen in LAYOUTS and chosen != study.design and not (study.built_in or shown_fixed):
        vars(study).update(design=chosen, **LAYOUTS[chosen].usual())
    form = forms.DesignForm(posted(request), study)
    if shown_fixed:
        form.fields = {"procedure": form.fields["procedure"]}
    if form.is_valid():
        with refusals_on(form):
            counts = {"samples": study.samples, "replicates": study.replicates}
            if revise_plan(actor=request.user, study=study, **counts | form.plan()):
                messages.warning(request, "The samples have new codes. Print the labels again.")
            if study.instructions and not fixed:
                messages.warning(request, "Check that your own instructions fit this design.")
            return _saved(request, access, "design has")
    context = {
        "form": form,
        "layout": LAYOUTS[study.design],
        "layouts": [] if fixed or study.built_in else LAYOUTS.values(),
        "fixed": fixed,
    }
    return render(request, "studies/plan/design.html", context)


@study_page(Role.COORDINATOR)
def measurands(request: Request, access: Access) -> HttpResponse:
    study = access.study
    form = forms.MeasurandsForm(posted(request), study, measurands=study.measurands.values())
    if form.is_valid():
        with refusals_on(form):
            rows = [lists.NewMeasurand(**row) for row in form.cleaned_data["measurands"]]
            lists.revise_measurands(actor=request.user, study=study, measurands=rows)
            return _saved(request, access, "measurands have")
    return _page(request, form, "Change the measurands")


@study_page(Role.COORDINATOR)
def levels(request: Request, access: Access) -> HttpResponse:
    study = access.study
    form = forms.LevelsForm(posted(request), study, levels=study.levels.values())
    if form.is_valid():
        with refusals_on(form):
            rows = [lists.NewLevel(**row) for row in form.cleaned_data["levels"]]
            lists.revise_levels(actor=request.user, study=study, levels=rows)
            return _saved(request, access, "levels have")
    return _page(request, form, "Change the levels")


@study_page(Role.COORDINATOR)
def targets(request: Request, access: Access, pk: int) -> HttpResponse:
    measurand = get_object_or_404(access.study.measurands, pk=pk)
    by_id, known = access.study.levels.in_bulk(), Targets(access.study)
    rows = [
        vars(known.at(measurand, level)) | {"id": level.pk, "label": level.name}
        for level in by_id.values()
    ]
    form = forms.TargetsForm(posted(request), initial={"targets": rows})
    if form.is_valid():
        with refusals_on(form):
            typed = form.known({key: level.name for key, level in by_id.items()}, measurand.unit)
            wanted = {by_id[key]: values for key, values in typed.items()}
            lists.set_targets(actor=request.user, measurand=measurand, targets=wanted)
            return _saved(request, access, f"values for {measurand.name} have")
    return render(request, "studies/plan/targets.html", {"form": form, "measurand": measurand})
