"""Sending the samples, following their arrival, and replacing one."""

from copy import copy

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import ngettext

from accounts.decorators import AuthenticatedRequest, posted
from accounts.exceptions import refusals_on
from studies.actions.dispatch import draw_sample_codes, record_dispatch, record_tracking
from studies.actions.laboratories import confirm_receipt
from studies.actions.recoding import labels_due, record_printing
from studies.actions.samples import add_practice_samples, replace_sample
from studies.decorators import study_page
from studies.forms.samples import (
    DispatchForm,
    PracticeForm,
    ReceiptForm,
    ReplacementForm,
    TrackingForm,
)
from studies.models import Laboratory, Role, Sample, Study
from studies.permissions import Access
from studies.planning.planner import Assumptions, stock
from studies.practice import has_practice_samples, held_back, round_of
from studies.scope import Scope
from studies.states import has_samples, lock
from studies.views.addresses import chosen_laboratories, without_address
from studies.views.notices import warn_of_untold
from studies.views.sample_sheets import key_of

PAGE = 100


def _mailed(count: int) -> str:
    sentence = ngettext(
        "A mail to {count} laboratory is in the outbox.",
        "Mails to {count} laboratories are in the outbox.",
        count,
    )
    return sentence.format(count=count) if count else "No mail goes out for this."


@study_page(Role.COORDINATOR)
def samples(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study, actor, button = access.study, request.user, request.POST.get("do")
    laboratories = study.laboratories.filter(status__in=Laboratory.TAKING_PART)
    form = DispatchForm(request.POST if button == "dispatch" else None, study)
    practice = PracticeForm(request.POST if button == "practice" else None)
    ticked, done = set(request.POST.getlist("laboratory")), ""
    chosen = [pk for pk in laboratories.values_list("pk", flat=True) if str(pk) in ticked]
    told = 0

    def dispatch() -> None:
        nonlocal told
        told = record_dispatch(actor=actor, study=study, laboratories=chosen, **form.cleaned_data)

    if button == "draw":
        draw_sample_codes(actor=actor, study=study)
        done = "The samples have their codes."
    elif button == "printed":
        record_printing(actor=actor, study=study, labels=set(request.POST.getlist("label")))
        done = "These labels are noted as printed."
    elif form.save(dispatch, current=lambda: DispatchForm(None, lock(study))):
        done = ngettext(
            "The dispatch is recorded for {count} laboratory. {mailed}",
            "The dispatch is recorded for {count} laboratories. {mailed}",
            len(chosen),
        ).format(count=len(chosen), mailed=_mailed(told))
    elif practice.is_valid():
        with refusals_on(practice):
            added = add_practice_samples(actor=actor, study=study, **practice.cleaned_data)
            done = f"Practice samples added: {len(added)}."
    if done:
        messages.success(request, done)
        return redirect(request.get_full_path())
    unneeded = Sample.objects.filter(Scope(study).unneeded_samples)
    listed = laboratories.annotate(
        held=Count("samples", filter=Q(samples__replaced_by=None) & ~Q(samples__in=unneeded))
    ).order_by("position")
    page = Paginator(listed, PAGE).get_page(request.GET.get("page"))
    context = {
        "page": page,
        "form": form,
        "practice": practice if practice.is_bound or has_practice_samples(study) else None,
        "practice_round": round_of(study),
        "held_back": held_back(study),
        "ticked": [laboratory.pk for laboratory in page if str(laboratory.pk) in ticked],
        "labels_due": labels_due(study).count(),
        "unaddressed": without_address(
            laboratories.filter(dispatched_on=None, received_on=None, submissions=None)
        ),
        "drawn": has_samples(study),
        "stock": stock(study, Assumptions(**study.assumptions), page.paginator.count),
    }
    return render(request, "studies/samples/list.html", context)


@study_page(Role.COORDINATOR)
def tracking(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study, told = access.study, 0

    def listed(study: Study) -> Page[Laboratory]:
        pages = Paginator(chosen_laboratories(request, study), PAGE)
        return pages.get_page(request.GET.get("page"))

    form = TrackingForm(posted(request), page := listed(study))

    def save() -> None:
        nonlocal told
        day = form.cleaned_data["dispatched_on"]
        told = record_tracking(
            actor=request.user, study=study, parcels=form.tracking(), dispatched_on=day
        )

    if form.save(save, current=lambda: TrackingForm(None, listed(lock(study)))):
        count = study.laboratories.exclude(tracking_number="").count()
        done = ngettext(
            "Now {count} parcel has a tracking number. {mailed}",
            "Now {count} parcels have a tracking number. {mailed}",
            count,
        )
        messages.success(request, done.format(count=count, mailed=_mailed(told)))
        return redirect("studies:samples", study.slug)
    return render(request, "studies/samples/tracking.html", {"form": form, "page": page})


@study_page(Role.COORDINATOR)
def parcel(request: AuthenticatedRequest, access: Access, pk: int) -> HttpResponse:
    study, actor, button = access.study, request.user, request.POST.get("do")
    laboratory = get_object_or_404(study.laboratories, pk=pk)
    held = list(key_of(study).filter(laboratory=laboratory))
    in_force = {sample.code: sample for sample in held if sample.replaced_by is None}
    form = ReplacementForm(request.POST if button == "replace" else None, sorted(in_force))
    receipt = ReceiptForm(request.POST if button == "receive" else None, laboratory)
    done = ""
    if form.is_valid():
        with refusals_on(form):
            old, reason = in_force[form.cleaned_data["sample"]], form.cleaned_data["reason"]
            new = replace_sample(actor=actor, sample=old, reason=reason)
            done = f"{new} replaces {old}. Label a container from the reserve, and send it."
            warn_of_untold(request, [laboratory])
    elif receipt.save(
        lambda: confirm_receipt(actor=actor, laboratory=copy(laboratory), **receipt.cleaned_data),
        current=lambda: ReceiptForm(None, get_object_or_404(lock(study).laboratories, pk=pk)),
    ):
        done = "The arrival is recorded."
    elif button == "unsend":
        record_dispatch(actor=actor, study=study, laboratories=[pk], dispatched_on=None)
        done = "The date of dispatch has been taken back."
    if done:
        messages.success(request, done)
        return redirect(request.path)
    context = {"laboratory": laboratory, "samples": held, "form": form, "receipt": receipt}
    return render(request, "studies/samples/parcel.html", context)
