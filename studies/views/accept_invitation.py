"""The page behind an invitation's link. Opening it changes nothing, since mail scanners open links."""

from typing import Any

from django.conf import settings
from django.contrib.auth import login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.cache import never_cache

from accounts.decorators import posted, public_page
from accounts.exceptions import Refused, refusals_on
from accounts.forms import NewAccountForm, NewcomerForm
from accounts.models import User
from accounts.sign_in_codes import may_use_code
from studies.actions import invitations
from studies.models import Invitation, Laboratory
from studies.study_outline import StudyOutline


@public_page
@never_cache
def invitation(request: HttpRequest, token: str) -> HttpResponse:
    found = invitations.find_invitation(token)
    if found is None:
        reason = "This link is not valid. Check that you have all of it: mail can break long links."
        return render(request, "studies/invitation_closed.html", {"reason": reason}, status=404)
    user, account = request.user, User.objects.filter(email=found.email).first()
    invitee = account if user == account else None
    # People come back through the only link that they have.
    if found.accepted_at and invitee:
        return redirect(_destination(request, found))
    by_code = account is not None and may_use_code(account)
    try:
        invitations.require_open(found)
        if invitee and request.method == "POST":
            invitations.accept(actor=invitee, invitation=found)
            return redirect(_destination(request, found))
    except Refused as refusal:
        if found.accepted_at and by_code and not user.is_authenticated:
            return render(request, "studies/welcome_back.html", {"invitation": found})
        return render(request, "studies/invitation_closed.html", {"reason": refusal}, status=410)
    if account:
        return _page(request, found, invitee=invitee, by_code=by_code)
    return _welcome_newcomer(request, found)


def _welcome_newcomer(request: HttpRequest, found: Invitation) -> HttpResponse:
    # Only a link that came by mail proves that codes will reach this person.
    by_code = bool(settings.SENDS_MAIL and found.mail_id and found.laboratory)
    form = (NewcomerForm if by_code else NewAccountForm)(posted(request))
    if form.is_valid():
        with refusals_on(form):
            name, password = form.cleaned_data["name"], form.cleaned_data.get("password")
            member = invitations.accept_as_newcomer(invitation=found, name=name, password=password)
            login(request, member.user)
            return redirect(_destination(request, found))
    return _page(request, found, form=form, by_code=by_code)


def _page(request: HttpRequest, found: Invitation, **context: Any) -> HttpResponse:
    context |= {
        "invitation": found,
        "outline": found.laboratory and StudyOutline.of(found.laboratory),
    }
    with timezone.override(found.study.zone):
        return render(request, "studies/invitation.html", context)


def _destination(request: HttpRequest, found: Invitation) -> str:
    """Return the page that a letter pointed to or, failing that, where this person begins."""
    study, laboratory = found.study, found.laboratory
    wanted = request.GET.get("next", "")
    if wanted.startswith(study.get_absolute_url()) and url_has_allowed_host_and_scheme(
        wanted, None
    ):
        return wanted
    if laboratory and laboratory.status == Laboratory.Status.INVITED and study.plan_is_open:
        return reverse("submissions:taking_part", args=[study.slug, laboratory.code])
    return study.get_absolute_url()
