"""Checking that the containers of each material are alike."""

from itertools import product

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.safestring import mark_safe

from accounts.decorators import AuthenticatedRequest, posted
from accounts.exceptions import refusals_on
from ringtrial import plots
from ringtrial.documents import homogeneity as explanation
from ringtrial.documents.formats.html import HtmlRenderer, inline
from ringtrial.documents.numbers import NumberFormatter
from ringtrial.engine.designs import DESIGNS, Design
from studies.actions.homogeneity import record_check, withdraw_check
from studies.actions.plan import why_fixed
from studies.decorators import study_page
from studies.forms.homogeneity import CheckForm, WithdrawCheckForm
from studies.models import CHANGEABLE, HomogeneityCheck, Level, Measurand, Role
from studies.permissions import PLANNERS, Access
from studies.states import lock, require_state

_PLOT_WIDTHS = {"wide": 520, "slim": 280}


@study_page(*PLANNERS)
def checks(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study = access.study
    materials = list(product(study.measurands.all(), study.levels.all()))
    page = Paginator(materials, 100).get_page(request.GET.get("page"))
    made = HomogeneityCheck.objects.in_force(study).filter(measurand__in={m for m, _ in page})
    found = {(check.measurand_id, check.level_id): check for check in made}
    rows = []
    for measurand, level in page:
        row: dict[str, object] = {"measurand": measurand, "level": level}
        if check := found.get((measurand.pk, level.pk)):
            outcome = check.outcome
            s_s, limit = (
                f"{NumberFormatter().deviation(s, outcome.decimals)}\u00a0{check.unit}"
                for s in (outcome.s_s, outcome.s_critical)
            )
            row |= {"check": check, "s_s": s_s, "limit": limit}
        rows.append(row)
    return render(request, "studies/homogeneity/list.html", {"page": page, "rows": rows})


def _material(
    access: Access, measurand: int, level: int
) -> tuple[Measurand, Level, HomogeneityCheck | None]:
    study = access.study
    return (
        get_object_or_404(study.measurands, pk=measurand),
        get_object_or_404(study.levels, pk=level),
        HomogeneityCheck.objects.in_force(study).filter(measurand=measurand, level=level).first(),
    )


@study_page(*PLANNERS)
def check(
    request: AuthenticatedRequest, access: Access, measurand: int, level: int
) -> HttpResponse:
    quantity, material, found = _material(access, measurand, level)
    earlier = material.homogeneity_checks.filter(measurand=quantity).exclude(withdrawn_at=None)
    if not (found or earlier):
        if not (access.is_coordinator and access.study.plan_is_open):
            raise Http404
        return redirect("studies:homogeneity_enter", access.study.slug, measurand, level)
    context: dict[str, object] = {
        "measurand": quantity,
        "level": material,
        "check": found,
        "earlier": earlier,
    }
    if found:
        facts = found.facts
        context |= {
            "verdict": mark_safe(inline(explanation.verdict(facts))),
            "advice": explanation.advice(facts.check, access.study.design_description.design),
            "better_design": _better_design(access),
            "working": [mark_safe(inline(step)) for step in explanation.working(facts)],
            "results": mark_safe(HtmlRenderer().block(explanation.results(facts))),
            "plots": {
                name: mark_safe(plots.inline_homogeneity(facts.check, quantity.name, facts.unit, w))
                for name, w in _PLOT_WIDTHS.items()
            },
        }
    return render(request, "studies/homogeneity/check.html", context)


def _better_design(access: Access) -> Design | None:
    """Return the design for a heterogeneous material, if this person can change the study to it."""
    study = access.study
    design = next(each for each in DESIGNS.values() if each.separates_samples)
    fixed = DESIGNS[study.design].separates_samples or study.built_in or why_fixed(study, "design")
    return design if access.is_coordinator and study.plan_is_open and not fixed else None


@study_page(Role.COORDINATOR)
def enter(
    request: AuthenticatedRequest, access: Access, measurand: int, level: int
) -> HttpResponse:
    quantity, material, earlier = _material(access, measurand, level)
    require_state(access.study, *CHANGEABLE)
    form = CheckForm(
        posted(request), request.FILES or None, measurand=quantity, level=material, earlier=earlier
    )

    def save() -> None:
        data = form.cleaned_data
        record_check(
            actor=request.user,
            measurand=quantity,
            level=material,
            results=data["results"],
            sigma_R=data["sigma_R"],
            reason=data.get("reason", ""),
        )

    def current() -> CheckForm:
        lock(access.study)
        *_, in_force = _material(access, measurand, level)
        return CheckForm(measurand=quantity, level=material, earlier=in_force)

    if form.save(save, current=current):
        for warning in form.warnings:
            messages.warning(request, warning)
        return redirect("studies:homogeneity_check", access.study.slug, measurand, level)
    context = {"form": form, "measurand": quantity, "level": material}
    return render(request, "studies/homogeneity/enter.html", context)


@study_page(Role.COORDINATOR)
def withdraw(
    request: AuthenticatedRequest, access: Access, measurand: int, level: int
) -> HttpResponse:
    quantity, material, found = _material(access, measurand, level)
    if found is None:
        raise Http404
    form = WithdrawCheckForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            withdraw_check(actor=request.user, check=found, **form.cleaned_data)
            messages.success(request, "The check has been withdrawn.")
            return redirect("studies:homogeneity", access.study.slug)
    context = {"form": form, "measurand": quantity, "level": material}
    return render(request, "studies/homogeneity/withdraw.html", context)
