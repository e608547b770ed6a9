"""The list of laboratories and people, and one laboratory's record."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Exists, OuterRef, Prefetch, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import ngettext

from accounts.decorators import AuthenticatedRequest, posted
from accounts.exceptions import refusals_on
from accounts.search import containing
from studies.actions import laboratories as actions
from studies.actions.members import end_membership
from studies.decorators import asks_about_codes, confirmation, study_page
from studies.forms.addresses import AddressForm
from studies.forms.participants import LaboratoriesForm, LaboratoryForm, WithdrawLaboratoryForm
from studies.models import Invitation, Laboratory, Membership, Role, Study
from studies.notices import own_deadline_changed
from studies.permissions import Access
from studies.planning.setup_steps import uninvited
from studies.role_warnings import dual_role_warnings
from studies.states import has_results, lock
from studies.views.addresses import save_address
from studies.views.notices import offer_to_tell

PAGE = 100


def _with_people(study: Study) -> QuerySet[Laboratory]:
    members = Membership.objects.current().select_related("user")
    links = Invitation.objects.unanswered().select_related("mail")
    reported = Laboratory.objects.filter(pk=OuterRef("pk"), submissions__isnull=False)
    return study.laboratories.annotate(reported=Exists(reported)).prefetch_related(
        Prefetch("memberships", members, "supervisors"), Prefetch("invitations", links, "links")
    )


@study_page(Role.COORDINATOR)
@asks_about_codes("Draw new codes")
def participants(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study, search = access.study, request.GET.get("search", "").replace("\0", "").strip()
    if request.POST.get("do") == "redraw":
        actions.redraw_codes(actor=request.user, study=study, confirmed=confirmation(request))
        messages.success(request, "Every laboratory has a new code.")
        return redirect(request.path)
    laboratories = _with_people(study)
    if search:
        laboratories = laboratories.filter(
            containing(study.laboratories.all(), search, "name") | Q(code=search)
        )
    members = list(study.memberships.current().filter(laboratory=None).select_related("user"))
    links = list(study.invitations.unanswered().filter(laboratory=None).select_related("mail"))
    context = {
        "page": Paginator(laboratories, PAGE).get_page(request.GET.get("page")),
        "search": search,
        "uninvited": uninvited(study).filter(submissions=None).count(),
        "advice": dual_role_warnings(study),
        "has_results": has_results(study),
        "groups": [
            {
                "role": role,
                "title": title,
                "members": [member for member in members if member.role == role],
                "links": [link for link in links if link.role == role],
            }
            for role, title in (
                (Role.STATISTICIAN, "Statistician"),
                (Role.PANEL, "Panel"),
                (Role.COORDINATOR, "Coordinator"),
            )
        ],
    }
    return render(request, "studies/participants/list.html", context)


@study_page(Role.COORDINATOR)
def add_laboratories(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study, form = access.study, LaboratoriesForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            new = form.cleaned_data["laboratories"]
            actions.add_laboratories(actor=request.user, study=study, laboratories=new)
            sentence = ngettext(
                "{count:,} laboratory has been added. Nobody has been invited yet.",
                "{count:,} laboratories have been added. Nobody has been invited yet.",
                len(new),
            )
            messages.success(request, sentence.format(count=len(new)))
            return redirect("studies:participants", study.slug)
    return render(request, "studies/participants/add.html", {"form": form})


@study_page(Role.COORDINATOR)
@asks_about_codes("Change the laboratory’s code", remove="Remove the laboratory")
def laboratory(request: AuthenticatedRequest, access: Access, pk: int) -> HttpResponse:
    study, actor, button = access.study, request.user, request.POST.get("do")
    found = get_object_or_404(_with_people(study), pk=pk)
    form = LaboratoryForm(request.POST if button == "save" else None, found)
    withdrawal = WithdrawLaboratoryForm(request.POST if button == "withdraw" else None)
    address = AddressForm(request.POST if button == "address" else None, found, complete=False)
    # A refused action must not leave its changes on the laboratory that the page shows.
    target, done = study.laboratories.get(pk=pk), ""
    before = target.deadline

    def save() -> None:
        actions.revise_laboratory(
            actor=actor,
            laboratory=target,
            name=form.cleaned_data["name"],
            code=form.cleaned_data["code"],
            own_deadline=form.own_deadline(),
            confirmed=confirmation(request),
        )

    def current() -> LaboratoryForm:
        return LaboratoryForm(None, get_object_or_404(lock(study).laboratories, pk=pk))

    if form.save(save, current=current):
        messages.success(request, f"{target.name} has been saved.")
        then = reverse("studies:participants", args=[study.slug])
        return offer_to_tell(request, study, own_deadline_changed(target, before), then=then)
    if save_address(actor, address):
        messages.success(request, "The delivery address has been saved.")
        return redirect(request.path)
    if withdrawal.is_valid():
        with refusals_on(withdrawal):
            actions.withdraw_laboratory(actor=actor, laboratory=target, **withdrawal.cleaned_data)
            done = f"{target.name} has been withdrawn."
    elif button == "reinstate":
        actions.reinstate_laboratory(actor=actor, laboratory=target)
        done = f"{target.name} is back in the study."
    elif button == "remove":
        actions.remove_laboratory(actor=actor, laboratory=target, confirmed=confirmation(request))
        done = f"{target.name} has been removed."
    if done:
        messages.success(request, done)
        return redirect("studies:participants", study.slug)
    if has_results(study):
        form.fields["code"].widget.attrs["readonly"] = True
        form.fields["code"].help_text = "Results are recorded under the codes, so it cannot change."
    context = {
        "laboratory": found,
        "form": form,
        "withdrawal": withdrawal,
        "address_form": address,
        "removable": actions.removable(study).filter(pk=pk).exists(),
    }
    return render(request, "studies/participants/laboratory.html", context)


@study_page(Role.COORDINATOR)
def member(request: AuthenticatedRequest, access: Access, pk: int) -> HttpResponse:
    found = get_object_or_404(access.study.memberships, pk=pk)
    if request.method == "POST":
        end_membership(actor=request.user, membership=found)
        messages.success(request, f"{found.user.name} is no longer {found}.")
        if found.role == Role.COORDINATOR and found.user == request.user:
            return redirect("home")
    elif found.ended_at is None:
        return render(request, "studies/participants/member.html", {"member": found})
    return redirect("studies:participants", access.study.slug)
