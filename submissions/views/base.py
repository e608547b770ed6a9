"""What the pages of one laboratory share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse

from accounts.decorators import AuthenticatedRequest, View
from studies.decorators import study_page
from studies.models import Laboratory, Role
from studies.permissions import Access
from submissions.permissions import obstacle


@dataclass(frozen=True)
class LaboratoryContext:
    """A supervisor, or the coordinator on their behalf, at one laboratory's pages."""

    request: AuthenticatedRequest
    access: Access
    laboratory: Laboratory

    def url(self, name: str, *arguments: object) -> str:
        return reverse(
            f"submissions:{name}", args=[self.access.study.slug, self.laboratory.code, *arguments]
        )

    def go(self, name: str, *arguments: object) -> HttpResponse:
        return redirect(self.url(name, *arguments))

    def show(self, template: str, /, **context: Any) -> HttpResponse:
        on_behalf = self.laboratory not in self.access.supervised
        context |= {"laboratory": self.laboratory, "on_behalf": on_behalf}
        return render(self.request, f"submissions/{template}.html", context)


def laboratory_page(*, needs_leave: bool = False) -> Callable[[View], View]:
    """Call `view(request, desk, ...)`. A post that lacks leave is refused by its action."""

    def decorate(view: View) -> View:
        @wraps(view)
        def opened(
            request: AuthenticatedRequest, access: Access, code: str, **rest: Any
        ) -> HttpResponseBase:
            desk = LaboratoryContext(request, access, access.laboratory(code))
            if (
                needs_leave
                and request.method != "POST"
                and (why := obstacle(access, desk.laboratory))
            ):
                messages.info(request, why)
                return desk.go("tasks")
            return view(request, desk, **rest)

        return study_page(Role.SUPERVISOR, Role.COORDINATOR)(opened)

    return decorate
