"""The OpenAPI schema, its documentation page, and the 404 for an unknown API path."""

from functools import cache
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.csrf import csrf_exempt
from drf_spectacular.generators import SchemaGenerator

from accounts.api.errors import error_response
from accounts.decorators import public_page


@cache
def _schema() -> dict[str, Any]:
    return dict(SchemaGenerator().get_schema(request=None, public=True))


def _refuse_unless_get(request: HttpRequest) -> HttpResponse | None:
    if request.method in ("GET", "HEAD"):
        return None
    response = error_response(405, f'Method "{request.method}" not allowed.')
    response["Allow"] = "GET, HEAD"
    return response


@public_page
@csrf_exempt
def schema(request: HttpRequest) -> HttpResponse:
    return _refuse_unless_get(request) or JsonResponse(_schema())


@public_page
@csrf_exempt
def docs(request: HttpRequest) -> HttpResponse:
    return _refuse_unless_get(request) or render(request, "portal/api.html")


@public_page
@csrf_exempt
def unknown(request: HttpRequest) -> HttpResponse:
    """Also without the last slash: a redirect would turn a POST into a GET, and lose its results."""
    listed = reverse("api:docs")
    return error_response(
        404, f"There is no such address. They end in a slash, and {listed} lists them."
    )


def forbid_unknown_keys(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    """Say in the schema that what is sent may have no other keys."""
    for name, component in result["components"]["schemas"].items():
        if name.endswith("Request"):
            component["additionalProperties"] = False
    return result
