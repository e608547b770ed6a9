"""Decorators for a study's pages: who may reach one, and confirming a change of codes."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.http import HttpResponseBase, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import ngettext
from django_htmx.http import HttpResponseClientRefresh

from accounts.decorators import AuthenticatedRequest, View, personal_page, with_access_rule
from accounts.exceptions import Refused
from studies.actions.recoding import CodesChange, labels_due
from studies.models import Role
from studies.permissions import Access, access_to, studies_of

CONFIRMED = "confirmed"


def study_page(*roles: Role) -> Callable[[View], View]:
    """Admit these roles, and call `view(request, access, ...)`.

    Templates get `study` and `access`, and times show in the study's zone. A refusal that the view
    does not put on a form becomes a message on the page from which the person came.
    """

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: AuthenticatedRequest, slug: str, **arguments: Any) -> HttpResponseBase:
            access = access_to(request.user, get_object_or_404(studies_of(request.user), slug=slug))
            access.acting_as(*roles)
            request.access = access  # type: ignore[attr-defined]
            try:
                with timezone.override(access.study.zone):
                    return view(request, access, **arguments)
            except Refused as refusal:
                if request.headers.get("Accept") == "application/json":  # A script shows it.
                    return JsonResponse({"refusal": str(refusal)}, status=409)
                messages.error(request, str(refusal))
                return (
                    HttpResponseClientRefresh()
                    if request.htmx
                    else redirect(_way_back(request, access))
                )

        return with_access_rule(frozenset(roles), personal_page(guarded))

    return decorate


def _way_back(request: AuthenticatedRequest, access: Access) -> str:
    came_from = request.headers.get("Referer", "")
    if request.method == "POST" and url_has_allowed_host_and_scheme(came_from, request.get_host()):
        return came_from
    return access.study.get_absolute_url()


def confirmation(request: AuthenticatedRequest) -> str:
    return request.POST.get(CONFIRMED, "")


def asks_about_codes(title: str, **by_button: str) -> Callable[[View], View]:
    """Show what a post would do to the codes, with a button that repeats it as confirmed.

    `title` names the change, unless `by_button` has one for the post's `do`.
    """

    def decorate(view: View) -> View:
        @wraps(view)
        def asking(
            request: AuthenticatedRequest, access: Access, **arguments: Any
        ) -> HttpResponseBase:
            if request.method != "POST":
                return view(request, access, **arguments)
            before = labels_due(access.study).count()
            try:
                response = view(request, access, **arguments)
            except CodesChange as change:
                context = {
                    "title": by_button.get(request.POST.get("do", ""), title),
                    "change": change,
                    "posted": [
                        (name, value)
                        for name, values in request.POST.lists()
                        if name not in ("csrfmiddlewaretoken", CONFIRMED)
                        for value in values
                    ],
                }
                return render(request, "studies/samples/confirm.html", context)
            due = labels_due(access.study).count()
            if due and response.status_code == 302 and (confirmation(request) or due > before):
                text = ngettext(
                    "{count} label needs printing. You find it under Samples.",
                    "{count:,} labels need printing. You find them under Samples.",
                    due,
                )
                messages.warning(request, text.format(count=due))
            return response

        return asking

    return decorate
