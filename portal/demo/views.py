"""The demo's welcome page, which signs a visitor in under any role."""

from django.contrib.auth import login
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from accounts.decorators import public_page
from portal.demo.people import account
from studies.models import Role

ROLE_DESCRIPTIONS = {
    Role.COORDINATOR: "Plans a study, invites the laboratories and sees who has still to report.",
    Role.SUPERVISOR: "Enters one laboratory's results, and sees no other laboratory's.",
    Role.STATISTICIAN: "Examines the results by code, and decides on stragglers and outliers.",
    Role.PANEL: "Reads the report, comments on it and signs the final values.",
}


@public_page
def welcome(request: HttpRequest) -> HttpResponse:
    return render(request, "portal/demo.html", {"role_descriptions": ROLE_DESCRIPTIONS.items()})


@public_page
@require_POST
def enter(request: HttpRequest, role: str) -> HttpResponse:
    if role not in Role.values:
        raise Http404
    login(request, account(Role(role)))
    return redirect("home")
