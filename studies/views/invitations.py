"""Inviting people: the mail is shown before it goes, and a link to copy is shown once."""

from urllib.parse import quote

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import ngettext

from accounts.decorators import AuthenticatedRequest, posted
from accounts.exceptions import refusals_on
from jobs.mail.delivery import SECRET
from studies.actions.invitations import (
    VALIDITY,
    Invitee,
    IssuedInvitation,
    invite_all,
    resend,
    revoke,
)
from studies.actions.members import take_role
from studies.decorators import study_page
from studies.emails import invitation_email
from studies.forms.participants import MOST_PEOPLE, DeliveryForm, InvitationsForm
from studies.models import Invitation, Laboratory, Role
from studies.permissions import Access
from studies.planning.setup_steps import uninvited
from studies.role_warnings import by_key, confinement_warnings, invitation_warnings

TITLES = {
    Role.SUPERVISOR: "Invite the supervisors",
    Role.STATISTICIAN: "Appoint the statistician",
    Role.PANEL: "Invite the panel",
    Role.COORDINATOR: "Invite another coordinator",
}


def _role(name: str) -> Role:
    if name not in Role.values:
        raise Http404
    return Role(name)


def _laboratory(access: Access, pk: int | None) -> Laboratory | None:
    return None if pk is None else get_object_or_404(access.study.laboratories, pk=pk)


@study_page(Role.COORDINATOR)
def invite(
    request: AuthenticatedRequest, access: Access, role: str, pk: int | None = None
) -> HttpResponse:
    study, offered, one = access.study, _role(role), _laboratory(access, pk)
    lacking = uninvited(study) if offered == Role.SUPERVISOR else study.laboratories.none()
    laboratories = [one] if one else list(lacking[:MOST_PEOPLE])
    sample = Invitation(study=study, role=offered, laboratory=next(iter(laboratories), None))
    letter = _letter(request, sample)
    if request.htmx:
        return render(request, "studies/email_preview.html", {"letter": letter})
    form = InvitationsForm(posted(request), study, offered, laboratories)
    warnings, seen = {}, request.POST.getlist("seen")
    if form.is_valid():
        invitees, delivery = form.cleaned_data["people"], form.delivery()
        warnings = by_key(invitation_warnings(study, invitees, copied=not delivery["by_mail"]))
        if set(warnings) <= set(seen):
            with refusals_on(form):
                issued = invite_all(
                    actor=request.user,
                    study=study,
                    invitees=invitees,
                    replace=form.cleaned_data.get("replace", False),
                    **delivery,
                )
                return _outcome(request, access, issued)
    context = {
        "title": f"Invite a supervisor for {one.name}" if one else TITLES[offered],
        "role": offered,
        "laboratory": one,
        "form": form,
        "letter": letter,
        "advice": warnings,
        "nobody_left": offered == Role.SUPERVISOR and not laboratories and not form.is_bound,
        "later": 0 if one else lacking.count() - len(laboratories),
        "may_take": one not in access.supervised
        if one
        else offered != Role.SUPERVISOR and not access.holds(offered),
    }
    return render(request, "studies/participants/invite.html", context)


def _letter(request: AuthenticatedRequest, invitation: Invitation) -> tuple[str, str]:
    """Return the mail as it would go now, with the note typed so far."""
    fresh = Invitation(
        study=invitation.study,
        role=invitation.role,
        laboratory=invitation.laboratory,
        expires_at=timezone.now() + VALIDITY,
    )
    return invitation_email(fresh, request.user, request.POST.get("note", ""))


def _mailto(request: AuthenticatedRequest, issued: IssuedInvitation) -> str:
    subject, body = _letter(request, issued.invitation)
    body = body.replace(SECRET, issued.link or "").replace("\n", "\r\n")
    return (
        f"mailto:{quote(issued.invitation.email, '@')}?subject={quote(subject)}&body={quote(body)}"
    )


def _outcome(
    request: AuthenticatedRequest, access: Access, issued: list[IssuedInvitation]
) -> HttpResponse:
    if issued[0].link:
        addresses = {each.invitation.email for each in issued}
        rows = [vars(each) | {"mailto": _mailto(request, each)} for each in issued]
        context = {"issued": rows, "advice": confinement_warnings(access.study, addresses)}
        return render(request, "studies/participants/links.html", context)
    text = ngettext(
        "The invitation is on its way.", "{count} invitations are on their way.", len(issued)
    )
    messages.success(request, text.format(count=len(issued)))
    return redirect("studies:participants", access.study.slug)


@study_page(Role.COORDINATOR)
def issued(request: AuthenticatedRequest, access: Access, pk: int) -> HttpResponse:
    study = access.study
    found = get_object_or_404(study.invitations, pk=pk)
    if request.htmx:
        return render(request, "studies/email_preview.html", {"letter": _letter(request, found)})
    if request.POST.get("do") == "revoke":
        revoke(actor=request.user, invitation=found)
        messages.success(request, f"The link for {found.email} no longer works.")
        return redirect("studies:participants", study.slug)
    form = DeliveryForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            again = resend(actor=request.user, invitation=found, **form.delivery())
            return _outcome(request, access, [again])
    invitee = Invitee(found.email, Role(found.role), found.laboratory)
    context = {
        "invitation": found,
        "form": form,
        "letter": _letter(request, found),
        "advice": invitation_warnings(study, [invitee], copied=found.mail_id is None),
    }
    return render(request, "studies/participants/invitation.html", context)


@study_page(Role.COORDINATOR)
def take(
    request: AuthenticatedRequest, access: Access, role: str, pk: int | None = None
) -> HttpResponse:
    study, wanted, laboratory = access.study, _role(role), _laboratory(access, pk)
    myself = Invitee(request.user.email, wanted, laboratory)
    warnings = by_key(invitation_warnings(study, [myself], copied=False))
    if request.method == "POST" and set(warnings) <= set(request.POST.getlist("seen")):
        taken = take_role(actor=request.user, study=study, role=wanted, laboratory=laboratory)
        messages.success(request, f"You are now also {taken}.")
        return redirect("studies:participants", study.slug)
    context = {"role": wanted, "laboratory": laboratory, "advice": warnings}
    return render(request, "studies/participants/take_role.html", context)
