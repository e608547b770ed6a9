"""The decorator and context for the pages of one laboratory."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts.decorators import AuthenticatedRequest, View
from studies.decorators import study_page
from studies.models import Laboratory, Role
from studies.permissions import Access
from studies.states import lock
from submissions.next_step import next_step
from submissions.permissions import why_entry_closed
from submissions.rearranged import is_withheld


@dataclass(frozen=True)
class LaboratoryContext:
    """The laboratory whose pages a supervisor, or the coordinator on their behalf, is using."""

    request: AuthenticatedRequest
    access: Access
    laboratory: Laboratory

    @property
    def on_behalf(self) -> bool:
        return self.laboratory not in self.access.supervised

    def url(self, name: str, *arguments: object) -> str:
        return reverse(
            f"submissions:{name}", args=[self.access.study.slug, self.laboratory.code, *arguments]
        )

    def redirect(self, name: str, *arguments: object) -> HttpResponse:
        return redirect(self.url(name, *arguments))

    def go_on(self) -> HttpResponse:
        """Lead to the next step or, if there is none, to the task list."""
        self.laboratory.refresh_from_db()
        step = next_step(self.access, self.laboratory)
        return redirect(step.url) if step else self.redirect("tasks")

    def render(self, template: str, /, **context: Any) -> HttpResponse:
        context |= {"laboratory": self.laboratory, "on_behalf": self.on_behalf}
        return render(self.request, f"submissions/{template}.html", context)


def locked(laboratory: Laboratory) -> Laboratory:
    """Lock the study, and return the laboratory as it now is."""
    return get_object_or_404(lock(laboratory.study).laboratories, pk=laboratory.pk)


def laboratory_page(*, needs_entry_open: bool = False) -> Callable[[View], View]:
    """Call `view(request, context, ...)`. With entry closed, a POST is left to its action.

    Not so after a move between coded samples, which the form would show beside the refusal.
    """

    def decorate(view: View) -> View:
        @wraps(view)
        def opened(
            request: AuthenticatedRequest, access: Access, code: str, **rest: Any
        ) -> HttpResponseBase:
            context = LaboratoryContext(request, access, access.laboratory(code))
            if (
                needs_entry_open
                and (request.method != "POST" or is_withheld(context.laboratory.submissions.last()))
                and (why := why_entry_closed(access, context.laboratory))
            ):
                messages.info(request, why)
                return context.redirect("tasks")
            return view(request, context, **rest)

        return study_page(Role.SUPERVISOR, Role.COORDINATOR)(opened)

    return decorate
