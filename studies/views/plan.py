"""Pages for reading the plan and commenting on it, opening collection, archiving and deleting."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from accounts.decorators import AuthenticatedRequest, posted
from accounts.exceptions import refusals_on
from ringtrial.engine.procedures import PROCEDURES
from studies.actions import archiving
from studies.actions.collection import open_collection
from studies.actions.plan import comment_on_plan
from studies.decorators import study_page
from studies.emails import opening_email, participating
from studies.forms.plan import PlanCommentForm
from studies.instructions import fixed_settings, planned_cell
from studies.models import Concentration, Laboratory, Role, State, Target
from studies.permissions import PLANNERS, Access
from studies.planning.design_choices import choice_of
from studies.planning.diagram import diagram
from studies.planning.planner import advice_on, taking_part
from studies.planning.scope_summary import by_measurand, overruled
from studies.planning.setup_steps import steps
from studies.scope import Scope
from studies.views.notices import warn_of_untold

MOST_TARGETS = 200  # shown on the summary


@study_page(*PLANNERS)
def plan(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study, form = access.study, PlanCommentForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            comment_on_plan(actor=request.user, study=study, **form.cleaned_data)
            return redirect(f"{request.path}#comments")
    targets = (
        Target.objects.filter(level__study=study)
        .exclude(
            decimals=None,
            reference=None,
            plausible_low=None,
            plausible_high=None,
            expected_low=None,
            expected_high=None,
        )
        .select_related("measurand", "level")
        .order_by("measurand__position", "level__position")
    )
    setting_up = access.is_coordinator and study.state == State.DRAFT and not study.archived_at
    measurands = study.measurands.all()
    fractions = Concentration.objects.mass_fractions(measurands)
    scope, laboratories = Scope(study), taking_part(study)
    asked = by_measurand(scope)
    context = {
        "form": form,
        "design": choice_of(study),
        "fewer_laboratories": [each for each in asked if each.laboratories < laboratories],
        "special_uses": [each for each in asked if each.blanks or each.not_sought],
        "overruled": overruled(scope),
        "has_matrices": any(level.matrix for level in scope.levels),
        "cell": study.design_description.summary(planned_cell(study)),
        "diagram": diagram(
            study.design_description, study.samples, study.replicates, study.coded_replicates
        ),
        "procedure": PROCEDURES[study.procedure].plan_title,
        "concentrations": [each.name for each in measurands if each.pk in fractions],
        "settings": fixed_settings(study),
        "laboratories": laboratories,
        "targets": targets[:MOST_TARGETS],
        "more_targets": max(0, targets.count() - MOST_TARGETS),
        "comments": study.plan_comments.select_related("author__user"),
        "advice": advice_on(study) if study.state in (State.DRAFT, State.COLLECTING) else [],
        "steps": steps(study) if setting_up else [],
    }
    return render(request, "studies/plan/summary.html", context)


@study_page(Role.COORDINATOR)
def opening(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study = access.study
    if study.state != State.DRAFT:
        return redirect(study)
    if request.method == "POST":
        open_collection(actor=request.user, study=study)
        messages.success(request, "Collection is open. Print the labels and send the samples.")
        warn_of_untold(request, participating(study))
        return redirect("studies:samples", study.slug)
    laboratories = study.laboratories.filter(status__in=Laboratory.TAKING_PART)
    joined = laboratories.filter(memberships__isnull=False, memberships__ended_at=None).distinct()
    first = laboratories.first()
    context = {
        "cell": study.design_description.summary(planned_cell(study)),
        "laboratories": laboratories.count(),
        "joined": joined.count(),
        "advice": advice_on(study),
        "steps": [step for step in steps(study) if not step.done],
        "letter": opening_email(first) if first else None,
    }
    return render(request, "studies/plan/open.html", context)


@study_page(Role.COORDINATOR)
def settings(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study, button = access.study, request.POST.get("do")
    if button == "delete":
        archiving.delete_draft(actor=request.user, study=study)
        messages.success(request, f"The draft “{study.title}” has been deleted.")
        return redirect("home")
    if button in ("archive", "restore"):
        archived = button == "archive"
        archiving.set_archived(actor=request.user, study=study, archived=archived)
        done = "The study has been archived." if archived else "The study has been restored."
        messages.success(request, done)
        return redirect(request.path)
    return render(request, "studies/plan/settings.html")
