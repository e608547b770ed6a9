"""What every page of a study shares: who may reach it, and how files leave."""

from collections.abc import Callable
from functools import wraps
from io import BytesIO
from typing import Any

from django.contrib import messages
from django.http import FileResponse, HttpResponseBase, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme
from django_htmx.http import HttpResponseClientRefresh

from accounts.decorators import AuthenticatedRequest, View, personal_page, stating
from accounts.exceptions import Refused
from studies.models import Role
from studies.permissions import Access, access_to, studies_of
from studies.validators import file_name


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

        return stating(frozenset(roles), personal_page(guarded))

    return decorate


def _way_back(request: AuthenticatedRequest, access: Access) -> str:
    came_from = request.headers.get("Referer", "")
    if request.method == "POST" and url_has_allowed_host_and_scheme(came_from, request.get_host()):
        return came_from
    return access.study.get_absolute_url()


def download(
    name: str, content: bytes | memoryview, *, shown_as: str | None = None
) -> FileResponse:
    """Send a file. Only one that Ringtrial made may be shown, by giving its media type."""
    return FileResponse(
        BytesIO(content),
        as_attachment=shown_as is None,
        filename=file_name(name),
        content_type=shown_as or "application/octet-stream",
    )
