"""Authenticating API requests, by bearer token or by the browser's session."""

from typing import Any

from django.conf import settings
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication
from rest_framework.exceptions import AuthenticationFailed, PermissionDenied
from rest_framework.request import Request

from accounts import tokens
from accounts.models import Token, User
from accounts.second_factor import has_second_factor
from accounts.security_events import logger


class BearerAuthentication(authentication.BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":  # A proxy may ask for a password of its own.
            return None
        if (token := tokens.find_token(secret.strip())) is None:
            logger.warning("An unknown API token came from %s", request.META.get("REMOTE_ADDR"))
            raise AuthenticationFailed(
                "This token is unknown or revoked. Create one on the page of your account."
            )
        if tokens.lacks_second_factor(token):
            raise AuthenticationFailed(
                "This installation requires a second factor. Set up an authenticator app on the "
                "page of your account, then create a new token."
            )
        tokens.record_use(token)
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BrowserAuthentication(authentication.SessionAuthentication):
    def authenticate(self, request: Request) -> tuple[Any, None] | None:
        found = super().authenticate(request)
        if found and settings.REQUIRE_SECOND_FACTOR and not has_second_factor(found[0]):
            raise PermissionDenied("Set up an authenticator app on the page of your account first.")
        return found


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class BrowserScheme(OpenApiAuthenticationExtension):
    target_class = BrowserAuthentication
    name = "browser"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {
            "type": "apiKey",
            "in": "cookie",
            "name": settings.SESSION_COOKIE_NAME,
            "description": "The browser's sign-in. A POST also needs the header X-CSRFToken.",
        }
