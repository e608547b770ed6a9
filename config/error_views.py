"""Django's handlers for status 400 and 500."""

import sys
from http import HTTPStatus

from django.core.exceptions import DisallowedHost
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views import defaults

from accounts.refused_requests import DISK_FULL_MESSAGE, exceeded_limit
from ringtrial.disk import is_disk_full


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if limit := exceeded_limit(request, exception):
        return _refusal(request, HTTPStatus.REQUEST_ENTITY_TOO_LARGE, limit)
    context = {"unknown_host": isinstance(exception, DisallowedHost)}
    return HttpResponse(render_to_string("400.html", context), status=HTTPStatus.BAD_REQUEST)


def server_error(request: HttpRequest) -> HttpResponse:
    if is_disk_full(sys.exception()):
        return _refusal(request, HTTPStatus.INSUFFICIENT_STORAGE, DISK_FULL_MESSAGE)
    return defaults.server_error(request)


def _refusal(request: HttpRequest, status: HTTPStatus, reason: str) -> HttpResponse:
    """A page's script shows the reason in place. Nothing here may need the database."""
    if "HX-Request" in request.headers or request.headers.get("Accept") == "application/json":
        return JsonResponse({"refusal": reason}, status=status)
    context = {"reason": reason, "sent": request.method == "POST"}
    return HttpResponse(render_to_string(f"{status.value}.html", context), status=status)
