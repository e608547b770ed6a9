"""Asking before a change withdraws codes, and saying afterwards what is to be done."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.http import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import ngettext

from accounts.decorators import AuthenticatedRequest, View
from studies.actions.recoding import CodesChange, labels_due
from studies.permissions import Access

CONFIRMED = "confirmed"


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
