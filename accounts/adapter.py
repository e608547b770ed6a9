"""How django-allauth behaves here: no open sign-up, and mail through our own queue."""

from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.urls import reverse

from accounts.actions.users import verify_address
from accounts.models import User
from accounts.security_events import log_refusal
from accounts.sessions import just_signed_in
from accounts.sign_in_codes import send_code
from jobs.mail import delivery

# Allauth's messages that say no more than the page does.
OBVIOUS = ("logged_in.txt", "logged_out.txt", "recovery_codes_generated.txt", "login_code_sent.txt")


class AccountAdapter(DefaultAccountAdapter):
    error_messages = {
        **DefaultAccountAdapter.error_messages,
        "email_password_mismatch": "The address or the password is wrong.",
        "enter_current_password": "This is not your current password.",
        "incorrect_password": "This is not your password.",
        "too_many_login_attempts": "Too many attempts have failed. Wait five minutes, then try again.",
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        # Allauth's key includes the request's host, so each new spelling of it would count afresh.
        return str(credentials.get("email", "")).lower()

    def pre_authenticate(self, request: HttpRequest, **credentials: Any) -> None:
        try:
            super().pre_authenticate(request, **credentials)
        except ValidationError:
            log_refusal(request, credentials.get("email", ""), "too many attempts")
            raise

    def authentication_failed(self, request: HttpRequest, **credentials: Any) -> None:
        log_refusal(request, credentials.get("email", ""), "wrong password")

    def is_reauthentication_required(self, **_: Any) -> bool:
        return not just_signed_in(self.request)

    def get_reauthentication_methods(self, user: User) -> list[dict[str, str]]:
        # For an account without a password, that page offers to sign in afresh with a code.
        return [{"id": "reauthenticate", "url": reverse("account_reauthenticate")}]

    def get_password_change_redirect_url(self, request: HttpRequest) -> str:
        return reverse("accounts:account")

    def add_message(
        self,
        request: HttpRequest,
        level: int,
        message_template: str | None = None,
        *args: Any,
        **kwargs: Any,
    ) -> None:
        obvious = (message_template or "").endswith(OBVIOUS)
        if not obvious and not _is_reset(request):
            super().add_message(request, level, message_template, *args, **kwargs)

    def get_reset_password_from_key_url(self, key: str) -> str:
        user, _, token = key.partition("-")
        return delivery.site_link(reverse("account_reset_password_from_key", args=[user, token]))

    def send_mail(self, template_prefix: str, email: str, context: dict[str, Any]) -> None:
        if "code" in context:
            send_code(email, context["code"])
            return
        secret = context.get("password_reset_url", "")
        message = self.render_mail(
            template_prefix, email, {**context, "password_reset_url": delivery.SECRET}
        )
        delivery.send(
            to=email, subject=message.subject, body=message.body, secret=secret, urgent=True
        )

    def format_email_subject(self, subject: str) -> str:
        return subject

    def set_password(self, user: User, password: str) -> None:
        super().set_password(user, password)
        if _is_reset(self.request):
            verify_address(user)  # The link was mailed to that address.


def _is_reset(request: HttpRequest) -> bool:
    match = request.resolver_match
    return match is not None and match.url_name == "account_reset_password_from_key"
