"""The base class of API views. Each states in `rules` who may use each HTTP method."""

from collections.abc import Callable
from typing import Any, ClassVar

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponseBase
from django.utils.cache import add_never_cache_headers
from drf_spectacular.openapi import AutoSchema
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.pagination import PageNumberPagination
from rest_framework.permissions import SAFE_METHODS, IsAuthenticated
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.api import errors
from accounts.api.authentication import BearerAuthentication, BrowserAuthentication
from accounts.api.parsers import StrictJSONParser
from accounts.api.serializers import OutputSerializer
from accounts.api.throttling import Throttle
from accounts.decorators import with_access_rule
from accounts.models import Token, User

Rule = str | frozenset[Any]


class Pagination(PageNumberPagination):
    page_size = 100
    last_page_strings = ()
    invalid_page_message = "There is no such page. They are numbered from 1."


class JsonNegotiation(DefaultContentNegotiation):
    """Always chooses JSON, so that a client that accepts only a PDF still gets its errors."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class SchemaWithErrors(AutoSchema):
    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        if operation := super().get_operation(*args, **kwargs):
            schema = self.resolve_serializer(errors.ErrorSerializer(), "response").ref
            operation["responses"]["default"] = {
                "description": "An error.",
                "content": {"application/json": {"schema": schema}},
            }
        return operation


class BaseAPIView(APIView):
    rules: ClassVar[dict[str, Rule]]

    authentication_classes = (BearerAuthentication, BrowserAuthentication)
    permission_classes = (IsAuthenticated,)
    throttle_classes = (Throttle,)
    parser_classes: Any = (StrictJSONParser,)
    renderer_classes = (JSONRenderer,)
    content_negotiation_class = JsonNegotiation
    pagination_class = Pagination
    http_method_names = ["get", "head", "post"]
    schema = SchemaWithErrors()

    user: User
    token: Token | None

    @classmethod
    def as_view(cls, **options: Any) -> Any:
        assert set(cls.rules) == {m for m in ("GET", "POST") if hasattr(cls, m.lower())}
        view: Any = super().as_view(**options)
        view.rules = cls.rules
        return with_access_rule(cls.rules.get("GET") or cls.rules["POST"], view)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        assert isinstance(request.user, User)
        self.user = request.user
        self.token = request.auth if isinstance(request.auth, Token) else None
        if "\0" in request.path:  # PostgreSQL cannot even look for it.
            raise Http404
        if rule := self.rules.get("GET" if request.method == "HEAD" else str(request.method)):
            self.check_access(rule)
            if self.token and self.token.read_only and request.method not in SAFE_METHODS:
                raise PermissionDenied("This token can only read.")

    def check_access(self, rule: Rule) -> None:
        assert rule == "signed in"

    @property
    def only_study(self) -> int | None:
        return self.token.study if self.token else None

    def page(
        self, serializer: type[OutputSerializer], items: Any, describe: Callable[[Any], Any]
    ) -> Response:
        pages = Pagination()
        found: list[Any] = pages.paginate_queryset(items, self.request) or []
        return pages.get_paginated_response(serializer(list(map(describe, found)), many=True).data)

    def handle_exception(self, exc: Exception) -> Any:
        return errors.exception_response(exc, self.request._request)

    def finalize_response(
        self, request: Request, response: HttpResponseBase, *args: Any, **kwargs: Any
    ) -> Any:
        add_never_cache_headers(response)
        return super().finalize_response(request, response, *args, **kwargs)  # type: ignore[arg-type]
