"""Saying which measurands are an analyte's concentration."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from accounts.decorators import AuthenticatedRequest, posted
from studies.actions.concentrations import declare_concentrations
from studies.decorators import study_page
from studies.forms.concentrations import ConcentrationsForm
from studies.models import Role
from studies.permissions import Access
from studies.states import lock


@study_page(Role.COORDINATOR)
def concentrations(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study = access.study
    form = ConcentrationsForm(posted(request), list(study.measurands.all()))
    if form.save(
        lambda: declare_concentrations(actor=request.user, study=study, declared=form.declared),
        current=lambda: ConcentrationsForm(None, list(lock(study).measurands.all())),
    ):
        messages.success(request, "The concentrations have been saved.")
        return redirect("studies:plan", study.slug)
    return render(request, "studies/plan/concentrations.html", {"form": form})
