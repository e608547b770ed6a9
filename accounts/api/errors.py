"""Turning every exception into the API's one JSON format for errors."""

import logging
import math
from collections.abc import Iterator
from typing import Any

from django.core import exceptions as django_exceptions
from django.core.signals import got_request_exception
from django.http import Http404, JsonResponse
from rest_framework import exceptions, serializers

from accounts.exceptions import Refused
from accounts.refused_requests import DISK_FULL_MESSAGE, exceeded_limit
from jobs.waiting import Busy
from ringtrial.disk import is_disk_full
from ringtrial.engine.errors import InputError

logger = logging.getLogger("django.request")

CODES = {
    400: "invalid",
    401: "not_signed_in",
    403: "forbidden",
    404: "not_found",
    405: "wrong_method",
    409: "conflict",
    413: "too_large",
    415: "wrong_media_type",
    422: "refused",
    429: "throttled",
    500: "server_error",
    507: "disk_full",
}
MOST_PROBLEMS = 100


class ConflictError(exceptions.APIException):
    status_code = 409


class ProblemSerializer(serializers.Serializer[Any]):
    field = serializers.CharField(allow_null=True, help_text="Such as `results[0].value`.")
    message = serializers.CharField()


class ErrorSerializer(serializers.Serializer[Any]):
    code = serializers.CharField(help_text=f"One of {', '.join(CODES.values())}.")
    message = serializers.CharField(help_text="For people. Its wording may change.")
    problems = ProblemSerializer(many=True)


def error_response(status: int, message: str, *problems: tuple[str | None, str]) -> JsonResponse:
    listed = [{"field": field, "message": text} for field, text in problems[:MOST_PROBLEMS]]
    body = {"code": CODES.get(status, "invalid"), "message": message, "problems": listed}
    response = JsonResponse(body, status=status, json_dumps_params={"ensure_ascii": False})
    if status == 401:
        response["WWW-Authenticate"] = "Bearer"
    return response


def exception_response(error: Exception, request: Any) -> JsonResponse:
    match error:
        case exceptions.ValidationError():
            problems = _problems(error.detail, "")
            return error_response(
                400, "The request is not in the form that is asked for.", *problems
            )
        case Refused() | InputError():
            field, texts = getattr(error, "field", None), getattr(error, "problems", [str(error)])
            return error_response(422, "Nothing was changed.", *((field, text) for text in texts))
        case Http404():  # What is hidden and what does not exist answer alike.
            return error_response(404, "There is no such record, or it is not yours to see.")
        case django_exceptions.PermissionDenied():
            return error_response(403, str(error) or "This is not for your role.")
        case exceptions.NotAuthenticated():
            return error_response(401, "Send a token in the header “Authorization: Bearer TOKEN”.")
        case exceptions.Throttled():
            wait = math.ceil(getattr(error, "wait", None) or 1)
            response = error_response(429, f"There have been too many requests. Wait {wait} s.")
            response["Retry-After"] = wait
            return response
        case exceptions.APIException():
            return error_response(error.status_code, str(error.detail))
        case Busy():
            response = error_response(
                429, "Other files are waiting to be read. Send this again in 10 s."
            )
            response["Retry-After"] = 10
            return response
        case _ if limit := exceeded_limit(request, error):
            return error_response(413, limit)
        case django_exceptions.SuspiciousOperation() | django_exceptions.BadRequest():
            return error_response(400, "The request cannot be read.")
    got_request_exception.send(sender=None, request=request)
    logger.error("Internal Server Error: %s", request.path, exc_info=error)
    if is_disk_full(error):
        return error_response(507, DISK_FULL_MESSAGE)
    return error_response(500, "Ringtrial has failed. It is safe to send the same request again.")


def _problems(detail: Any, path: str) -> Iterator[tuple[str | None, str]]:
    if isinstance(detail, str):
        yield path or None, str(detail)
        return
    for key, inner in detail.items() if isinstance(detail, dict) else enumerate(detail):
        if key == "non_field_errors" or (isinstance(detail, list) and isinstance(inner, str)):
            yield from _problems(inner, path)
        elif isinstance(key, int):
            yield from _problems(inner, f"{path}[{key}]")
        else:
            yield from _problems(inner, f"{path}.{key}" if path else key)
