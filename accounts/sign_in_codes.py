"""Signing in with a code that is sent by mail, in place of a password."""

from typing import Any

from allauth.account import forms as allauth
from django.conf import settings
from django.core.exceptions import ValidationError
from django.template.loader import render_to_string
from django.urls import reverse

from accounts.forms import AddressField, RewordedForm, SpacedCodeForm
from accounts.models import User
from jobs.mail import delivery


def may_use_code(user: User) -> bool:
    """Whether a code signs this account in: it has no password, or it only supervises.

    Never an unconfirmed one, whose password may be known to whoever copied its invitation.
    """
    if not (settings.SENDS_MAIL and user.verified_at) or user.is_administrator:
        return False
    other_roles = user.memberships.filter(ended_at=None, laboratory=None)
    return not user.has_usable_password() or not (user.may_create_studies or other_roles.exists())


def send_code(address: str, code: str) -> None:
    context = {"code": delivery.SECRET, "minutes": settings.ACCOUNT_LOGIN_BY_CODE_TIMEOUT // 60}
    body = render_to_string("accounts/emails/sign_in_code.txt", context)
    subject = "Your code for Ringtrial"
    delivery.send(to=address, subject=subject, body=body, secret=code, urgent=True)


class RequestCodeForm(RewordedForm, allauth.RequestLoginCodeForm):
    """It answers alike for every address. Only the mail says that an account needs its password."""

    email = AddressField(autocomplete="email")
    wording = {"email": ("E-mail address", "")}
    _user: User | None

    def add_prefix(self, field_name: str) -> str:
        return "login"  # as on the sign-in page, whose second button posts here

    def clean(self) -> Any:
        if not settings.SENDS_MAIL:
            self.add_error(None, "This installation sends no mail. Sign in with your password.")
        elif not self.errors and self._user and not may_use_code(self._user):
            links = {
                "sign_in": delivery.site_link(reverse("account_login")),
                "reset": delivery.site_link(reverse("account_reset_password")),
            }
            body = render_to_string("accounts/emails/needs_password.txt", links)
            subject = "Sign in to Ringtrial with your password"
            delivery.send(to=self._user.email, subject=subject, body=body, urgent=True)
            self._user = None
        return super().clean()


class MailedCodeForm(SpacedCodeForm, RewordedForm, allauth.ConfirmLoginCodeForm):
    wording = {"code": ("Code", "The eight digits in the message.")}

    def clean_code(self) -> str:
        try:
            return str(super().clean_code())
        except ValidationError:
            raise ValidationError("This is not the code of our latest message.") from None
