"""The plan's pages for who measures what, and for what is sought in each level."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from accounts.decorators import AuthenticatedRequest, posted
from accounts.models import User
from studies.decorators import study_page
from studies.forms.scope import AssignmentsForm, MatrixForm, MeasurandChoiceForm, UsesForm
from studies.models import Role
from studies.permissions import Access
from studies.planning.scope_summary import overruled
from studies.scope import Scope
from studies.states import lock
from submissions.actions.scope import assign_measurands, choose_measurands, set_uses


@study_page(Role.COORDINATOR)
def assignments(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study, page = access.study, request.GET.get("page")
    form = AssignmentsForm(posted(request), study, page)

    def save() -> None:
        assign_measurands(
            actor=request.user,
            study=study,
            measures={pair: bool(tick) for pair, tick in form.cleaned_data["measures"].items()},
            laboratories_choose=form.cleaned_data["laboratories_choose"],
        )

    if form.save(save, current=lambda: AssignmentsForm(None, lock(study), page)):
        messages.success(request, "The measurands of each laboratory have been saved.")
        return _onward(request, access, form)
    return render(request, "studies/plan/assignments.html", {"form": form, "page": form.page})


@study_page(Role.COORDINATOR)
def uses(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study, page = access.study, request.GET.get("page")
    form = UsesForm(posted(request), study, page)
    if form.save(
        lambda: set_uses(actor=request.user, study=study, uses=form.cleaned_data["uses"]),
        current=lambda: UsesForm(None, lock(study), page),
    ):
        messages.success(request, "The measurands of each level have been saved.")
        return _onward(request, access, form)
    context = {"form": form, "page": form.page, "overruled": overruled(Scope(study))}
    return render(request, "studies/plan/uses.html", context)


def _onward(request: AuthenticatedRequest, access: Access, form: MatrixForm) -> HttpResponse:
    if form.page.has_next():
        return redirect(f"{request.path}?page={form.page.next_page_number()}")
    return redirect("studies:plan", access.study.slug)


def save_choice(form: MeasurandChoiceForm, actor: User) -> bool:
    """Store a laboratory's choice. If that fails, nothing has changed and the form says why."""
    laboratory = form.laboratory

    def current() -> MeasurandChoiceForm:
        lock(laboratory.study)
        return MeasurandChoiceForm(None, laboratory)

    return form.save(
        lambda: choose_measurands(actor=actor, laboratory=laboratory, measurands=form.chosen()),
        current=current,
    )
