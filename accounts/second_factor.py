"""One-time codes from an authenticator app, which an installation can require of everyone."""

import logging
import secrets
from base64 import b32encode
from collections.abc import Callable
from typing import Any

from allauth.mfa import signals
from allauth.mfa.adapter import DefaultMFAAdapter
from allauth.mfa.models import Authenticator
from django.conf import settings
from django.contrib.auth import logout
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.deprecation import MiddlewareMixin
from django_htmx.http import HttpResponseClientRedirect

from accounts.models import User
from jobs import encryption

logger = logging.getLogger(__name__)

# Keys of the session: the account whose code was given in it, and the page that was asked for.
PROVED, WANTED = "second_factor_of", "after_second_factor"
EXEMPT_VIEWS = {"mfa_activate_totp", "account_reauthenticate", "account_logout", "health"}


def has_second_factor(user: User) -> bool:
    return bool(Authenticator.objects.filter(user=user, type=Authenticator.Type.TOTP).exists())


def context(request: HttpRequest) -> dict[str, bool]:
    return {"second_factor_required": settings.REQUIRE_SECOND_FACTOR}


class SecondFactorAdapter(DefaultMFAAdapter):
    error_messages = {
        **DefaultMFAAdapter.error_messages,
        "incorrect_code": "This code is wrong, or has been used. Type the next one that the app shows.",
    }

    def encrypt(self, text: str) -> str:
        return encryption.encrypt(text)

    def decrypt(self, encrypted_text: str) -> str:
        if (text := encryption.decrypt(encrypted_text)) is not None:
            return text
        logger.error("A second factor was set up under another SECRET_KEY, so no code fits it")
        return b32encode(secrets.token_bytes(20)).decode()


class RequireSecondFactorMiddleware(MiddlewareMixin):
    """Checks each request's session, since an invitation signs a newcomer in without a login form."""

    def process_view(
        self, request: HttpRequest, view: Callable[..., HttpResponse], *_: Any
    ) -> HttpResponseBase | None:
        if not settings.REQUIRE_SECOND_FACTOR or not isinstance(request.user, User):
            return None
        if has_second_factor(request.user):
            if request.session.get(PROVED) != request.user.pk:  # It began before the factor did.
                logout(request)
            return None
        if request.resolver_match and request.resolver_match.view_name in EXEMPT_VIEWS:
            return None
        if request.resolver_match and request.resolver_match.namespace == "api":
            return None  # It refuses such a sign-in in its own form.
        if "HX-Request" in request.headers:
            return HttpResponseClientRedirect(reverse("mfa_activate_totp"))
        if request.method == "GET" and not request.path.startswith(reverse("accounts:account")):
            request.session[WANTED] = request.get_full_path()
        return redirect("mfa_activate_totp")


@receiver([signals.authenticator_added, signals.authenticator_used])
def _note_proof(request: HttpRequest, user: User, **_: Any) -> None:
    request.session[PROVED] = user.pk
