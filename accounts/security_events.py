"""Logging sign-ins and changes to accounts. The log names an account by its id alone."""

import logging
from typing import Any

from allauth.account import signals as account
from allauth.mfa import signals as mfa
from allauth.mfa.models import Authenticator
from django.contrib.auth import signals as auth
from django.dispatch import receiver
from django.http import HttpRequest

from accounts.emails import notify_owner
from accounts.models import User

logger = logging.getLogger("accounts")


def log_administration(actor: User, change: str) -> None:
    logger.info("Administrator %s %s", actor.pk, change)


def log_refusal(request: HttpRequest | None, email: str, why: str) -> None:
    # What was typed stays out: it may be a password in the wrong field.
    number = User.objects.filter(email=email.lower()).values_list("pk", flat=True).first()
    whom = f"account {number}" if number else "an unknown address"
    logger.warning("Sign-in refused for %s from %s: %s", whom, _origin(request), why)


def log_denial(request: HttpRequest, user: User) -> None:
    # The route, since a path may hold a laboratory's code, which the log must not pair with a person.
    route = request.resolver_match.view_name if request.resolver_match else "a page"
    logger.warning("Account %s was denied %s from %s", user.pk, route, _origin(request))


def _log(request: HttpRequest, user: User, event: str) -> None:
    logger.info("Account %s %s from %s", user.pk, event, _origin(request))


def _origin(request: HttpRequest | None) -> str:
    return str(request.META.get("REMOTE_ADDR", "nowhere")) if request else "nowhere"


@receiver(auth.user_logged_in)
def _signed_in(request: HttpRequest, user: User, **_: Any) -> None:
    _log(request, user, "signed in")


@receiver(auth.user_logged_out)
def _signed_out(request: HttpRequest, user: User | None, **_: Any) -> None:
    if user:
        _log(request, user, "signed out")


@receiver(mfa.authentication_failed)
def _wrong_code(request: HttpRequest, user: User, **_: Any) -> None:
    log_refusal(request, user.email, "wrong code")


@receiver(account.login_code_rejected)
def _wrong_mailed_code(request: HttpRequest, user: User, **_: Any) -> None:
    log_refusal(request, user.email, "wrong mailed code")


@receiver([account.password_changed, account.password_reset])
def _new_password(request: HttpRequest, user: User, **_: Any) -> None:
    _log(request, user, "got a new password")
    notify_owner(user, "Its password was changed.")


@receiver([mfa.authenticator_added, mfa.authenticator_removed])
def _second_factor(
    request: HttpRequest, user: User, authenticator: Authenticator, signal: object, **_: Any
) -> None:
    if authenticator.type != Authenticator.Type.TOTP:
        return
    if signal is mfa.authenticator_added:
        _log(request, user, "had a second factor added")
        notify_owner(user, "An authenticator app was added.")
    else:
        _log(request, user, "had a second factor removed")
        notify_owner(user, "An authenticator app was removed.")
