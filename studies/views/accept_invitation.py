"""The page behind an invitation's link. Opening it changes nothing, since mail scanners open links."""

from django.contrib.auth import login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache

from accounts.decorators import posted, public_page
from accounts.exceptions import Refused, refusals_on
from accounts.forms import NewAccountForm
from accounts.models import User
from studies.actions import invitations
from studies.models import Invitation


@public_page
@never_cache
def invitation(request: HttpRequest, token: str) -> HttpResponse:
    found = invitations.find_invitation(token)
    if found is None:
        reason = "This link is not valid. Check that you have all of it: mail can break long links."
        return render(request, "studies/invitation_closed.html", {"reason": reason}, status=404)
    user = request.user
    invitee = user if isinstance(user, User) and user.email == found.email else None
    if found.accepted_at and invitee:  # People come back through the only link that they have.
        return redirect(found.study)
    try:
        invitations.require_open(found)
        if invitee and request.method == "POST":
            return redirect(invitations.accept(actor=invitee, invitation=found).study)
    except Refused as refusal:
        return render(request, "studies/invitation_closed.html", {"reason": refusal}, status=410)
    if User.objects.filter(email=found.email).exists():
        return render(request, "studies/invitation.html", {"invitation": found, "invitee": invitee})
    return _welcome_newcomer(request, found)


def _welcome_newcomer(request: HttpRequest, found: Invitation) -> HttpResponse:
    form = NewAccountForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            membership = invitations.accept_as_newcomer(invitation=found, **form.cleaned_data)
            login(request, membership.user)
            return redirect(membership.study)
    return render(request, "studies/invitation.html", {"invitation": found, "form": form})
