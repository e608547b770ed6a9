"""Access decorators. Every view has one of these, or `studies.decorators.study_page`."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from allauth.account.decorators import reauthentication_required
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase, QueryDict
from django.utils.cache import add_never_cache_headers
from django_htmx.http import HttpResponseClientRedirect
from django_htmx.middleware import HtmxDetails

from accounts.models import User
from accounts.permissions import require_administrator
from accounts.security_events import log_denial

View = Callable[..., HttpResponseBase]
V = TypeVar("V", bound=View)


class AuthenticatedRequest(HttpRequest):
    """A request from someone who is signed in."""

    user: User
    htmx: HtmxDetails


def posted(request: HttpRequest) -> QueryDict | None:
    """Return what to bind a form to. Unlike `request.POST or None`, an empty post still counts."""
    return request.POST if request.method == "POST" else None


def with_access_rule(rule: str | frozenset[str], view: V) -> V:
    """Note on the view who may reach it, for the test that walks every route."""
    view.rule = rule  # type: ignore[attr-defined]
    return view


def public_page(view: V) -> V:
    return with_access_rule("anyone", view)


def personal_page(view: View) -> View:
    @wraps(view)
    def guarded(request: AuthenticatedRequest, **arguments: Any) -> HttpResponseBase:
        if not request.user.is_authenticated:
            return _ask_to_sign_in(request)
        try:
            response = view(request, **arguments)
        except PermissionDenied:
            log_denial(request, request.user)
            raise
        add_never_cache_headers(response)  # A shared computer keeps no results after signing out.
        # Only public pages have a token in their address. From these, a refusal can find its way back.
        response["Referrer-Policy"] = "same-origin"
        return response

    return with_access_rule("signed in", guarded)


def administrator_page(view: View) -> View:
    @wraps(view)
    def guarded(request: AuthenticatedRequest, **arguments: Any) -> HttpResponseBase:
        require_administrator(request.user)
        return view(request, **arguments)

    return with_access_rule("administrator", personal_page(guarded))


def password_required(view: View) -> View:
    """Ask for the password before a POST, unless it was given in the last few minutes."""
    guarded: View = reauthentication_required(view, allow_get=True)
    return guarded


def _ask_to_sign_in(request: AuthenticatedRequest) -> HttpResponseBase:
    if request.htmx:  # The sign-in page must replace the whole page, not a part of it.
        return HttpResponseClientRedirect(
            redirect_to_login(request.htmx.current_url_abs_path or "/").url
        )
    return redirect_to_login(request.get_full_path())
