"""The coordinator's pages for the practice round: its plan, its parcels and the verdicts."""

from collections import Counter
from typing import Any

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import ngettext

from accounts.decorators import AuthenticatedRequest, posted
from accounts.exceptions import Refused, refusals_on
from jobs.mail.delivery import site_link
from ringtrial.reading.typography import listing
from studies.decorators import study_page
from studies.models import Laboratory, PracticeRound, Role, State, Study
from studies.permissions import Access
from studies.practice import has_practice_samples, practice_targets, round_of
from studies.states import lock
from studies.views.sample_sheets import ON_A_SHEET
from submissions.actions import practice_round as actions
from submissions.actions.practice_tries import ask_for_another_try, pass_laboratories
from submissions.practice.comparison import side_by_side, target_columns
from submissions.practice.forms import PracticeDispatchForm, PracticePlanForm, PracticeVerdictForm
from submissions.practice.standing import PracticeStanding, PracticeState, everyones_standing

ROWS = 50


def _page(
    request: AuthenticatedRequest, standings: list[PracticeStanding]
) -> Page[PracticeStanding]:
    return Paginator(standings, ROWS).get_page(request.GET.get("page"))


def _render(request: AuthenticatedRequest, template: str, **context: Any) -> HttpResponse:
    return render(request, f"submissions/practice/{template}.html", context)


@study_page(Role.COORDINATOR)
def comparison(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study = access.study
    if (practice := round_of(study)) is None:
        may_begin = study.plan_is_open and study.state != State.ANALYSIS
        return _render(request, "none", may_begin=may_begin, in_parcels=has_practice_samples(study))
    form, ticked = PracticeVerdictForm(posted(request)), request.POST.getlist("laboratory")
    if form.is_valid():
        with refusals_on(form):
            _judge(request, practice, form, ticked)
            return redirect(request.get_full_path())
    standings = everyones_standing(study)
    page = _page(request, standings)
    columns = target_columns(list(study.measurands.all()), practice_targets(study))
    rows = side_by_side(list(page), columns)
    return _render(
        request,
        "comparison",
        practice=practice,
        form=form,
        ticked=ticked,
        page=page,
        columns=columns,
        span=len(columns) + (practice.samples > 1),
        rows=rows,
        counts=Counter(each.state.value for each in standings),
        any_tried=any(row.rows for row in rows),
        any_within=any(row.all_within and row.standing.awaits_verdict for row in rows),
    )


def _judge(
    request: AuthenticatedRequest,
    practice: PracticeRound,
    form: PracticeVerdictForm,
    ticked: list[str],
) -> None:
    data, count = form.cleaned_data, len(ticked)
    verdict = {
        "actor": request.user,
        "study": practice.study,
        "editions": ticked,
        "note": data["note"],
    }
    if request.POST.get("do") == "pass":
        if data["day"] or data["fresh_samples"]:  # Enter in a field presses the first button.
            raise Refused(
                "Nobody was passed: a new deadline and new samples are for another try. Ask for "
                "that, or clear those fields."
            )
        untold = pass_laboratories(**verdict)
        done = ngettext(
            "{count} laboratory has passed.", "{count} laboratories have passed.", count
        )
    elif request.POST.get("do") == "again":
        untold = ask_for_another_try(
            **verdict, fresh_samples=data["fresh_samples"], deadline=form.deadline(practice)
        )
        done = ngettext(
            "{count} laboratory is to try again.", "{count} laboratories are to try again.", count
        )
    else:
        raise Refused("Choose whether to pass them or to ask for another try.")
    messages.success(request, done.format(count=count))
    _warn_of_untold(request, untold)


def _warn_of_untold(request: AuthenticatedRequest, laboratories: list[Laboratory]) -> None:
    if names := listing([laboratory.name for laboratory in laboratories]):
        messages.warning(request, f"No mail goes to {names}. Tell them yourself.")


@study_page(Role.COORDINATOR)
def plan(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study = access.study
    if request.POST.get("do") == "remove":
        actions.remove_practice_round(actor=request.user, study=study)
        messages.success(request, "The practice round has been removed.")
        return redirect("submissions:practice_round", study.slug)
    form = PracticePlanForm(posted(request), study)
    if form.save(
        lambda: actions.plan_practice_round(actor=request.user, study=study, **form.plan()),
        current=lambda: PracticePlanForm(None, lock(study)),
    ):
        messages.success(request, "The practice round has been saved.")
        following = "practice_round" if actions.has_begun(study) else "practice_parcels"
        return redirect(f"submissions:{following}", study.slug)
    return _render(
        request,
        "plan",
        form=form,
        practice=round_of(study),
        begun=actions.has_begun(study),
        removable=actions.is_removable(study),
    )


@study_page(Role.COORDINATOR)
def parcels(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study, actor = access.study, request.user
    if (practice := round_of(study)) is None:
        return redirect("submissions:practice_round", study.slug)
    standings = everyones_standing(study)
    page = _page(request, standings)

    def named(field: str) -> list[int]:
        given = request.POST.getlist(field)
        return [each.laboratory.pk for each in standings if str(each.laboratory.pk) in given]

    def current() -> PracticeDispatchForm:
        return PracticeDispatchForm(None, list(_page(request, everyones_standing(lock(study)))))

    if unsent := named("unsend"):
        actions.record_practice_dispatch(
            actor=actor, study=study, laboratories=unsent, dispatched_on=None
        )
        messages.success(request, "The date of dispatch has been taken back.")
        return redirect(request.get_full_path())
    form, ticked = PracticeDispatchForm(posted(request), list(page)), named("laboratory")
    untold: list[Laboratory] = []

    def record() -> None:
        untold[:] = actions.record_practice_dispatch(
            actor=actor,
            study=study,
            laboratories=ticked,
            dispatched_on=form.cleaned_data["dispatched_on"],
            tracking=form.tracking(),
        )

    if form.save(record, current=current):
        done = ngettext(
            "The dispatch is recorded for {count} laboratory.",
            "The dispatch is recorded for {count} laboratories.",
            len(ticked),
        )
        messages.success(
            request, done.format(count=len(ticked)) if ticked else "The tracking numbers are saved."
        )
        _warn_of_untold(request, untold)
        return redirect(request.get_full_path())
    to_send = [each.laboratory.pk for each in page if each.state == PracticeState.AWAITS_SAMPLE]
    return _render(
        request, "parcels", practice=practice, form=form, page=page, ticked=ticked, to_send=to_send
    )


def _to_print(request: AuthenticatedRequest, study: Study) -> dict[str, Any]:
    """Choose the parcels that have not left, unless all have or all are asked for."""
    standings = everyones_standing(study)
    unsent = [each for each in standings if each.state == PracticeState.AWAITS_SAMPLE]
    only_unsent = 0 < len(unsent) < len(standings) and request.GET.get("show") != "all"
    return {
        "page": _page(request, unsent if only_unsent else standings),
        "only_unsent": only_unsent,
    }


@study_page(Role.COORDINATOR)
def labels(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    context = _to_print(request, access.study)
    samples = [(code, each.laboratory) for each in context["page"] for code in each.parcel.codes]
    sheets = [samples[start : start + ON_A_SHEET] for start in range(0, len(samples), ON_A_SHEET)]
    return _render(request, "labels", sheets=sheets, **context)


@study_page(Role.COORDINATOR)
def packing_lists(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    link = site_link(access.study.get_absolute_url())
    return _render(request, "packing", link=link, **_to_print(request, access.study))
