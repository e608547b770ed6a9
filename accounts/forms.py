"""Forms for signing in, accounts, their rights and API tokens."""

from typing import Any
from unicodedata import normalize

from allauth.account import forms as allauth
from allauth.mfa.base.forms import AuthenticateForm
from allauth.mfa.totp.forms import ActivateTOTPForm
from django import forms
from django.contrib.auth.password_validation import validate_password

from accounts.conflicts import SharedForm
from accounts.email_addresses import stored_address
from accounts.models import User
from accounts.tokens import study_titles
from jobs.mail.addresses import LONGEST, InvalidAddress
from ringtrial.reading.typography import quote

PASSWORD_ADVICE = "At least 12 characters. A few unrelated words are easy to remember."


class AddressField(forms.CharField):
    """An e-mail address in a text box: in one of type "email", a browser may rewrite the domain."""

    def __init__(self, *, autocomplete: str, help_text: str = "") -> None:
        keyboard = {"inputmode": "email", "autocapitalize": "none", "spellcheck": "false"}
        widget = forms.TextInput(keyboard | {"autocomplete": autocomplete})
        super().__init__(
            label="E-mail address", help_text=help_text, max_length=LONGEST, widget=widget
        )

    def clean(self, value: Any) -> str:
        typed = super().clean(value)
        try:
            return stored_address(typed)
        except InvalidAddress as fault:
            raise forms.ValidationError(fault.about(quote(typed))) from None


class NewcomerForm(forms.Form):
    name = forms.CharField(
        label="Your name", max_length=200, widget=forms.TextInput({"autocomplete": "name"})
    )


class NewAccountForm(NewcomerForm):
    password = forms.CharField(
        label="Choose a password",
        help_text=PASSWORD_ADVICE,
        strip=False,
        max_length=200,
        validators=[validate_password],
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )


class AdministratorForm(NewAccountForm):
    email = AddressField(autocomplete="username", help_text="You will sign in with it.")
    field_order = ["name", "email", "password"]


class RewordedForm(forms.Form):
    """Replaces the label and help text of each field in one of allauth's forms."""

    wording: dict[str, tuple[str, str]]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            field.label, field.help_text = self.wording[name]
            field.widget.attrs.pop("placeholder", None)
            if name == "code":
                field.widget.attrs.update(inputmode="numeric")


class SignInForm(RewordedForm, allauth.LoginForm):
    wording = {"login": ("E-mail address", ""), "password": ("Password", "")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["login"] = AddressField(autocomplete="email")


class ForgottenPasswordForm(RewordedForm, allauth.ResetPasswordForm):
    email = AddressField(autocomplete="email")
    wording = {"email": ("E-mail address", "")}


class ChoosePasswordForm(RewordedForm, allauth.ResetPasswordKeyForm):
    wording = {
        "password1": ("New password", PASSWORD_ADVICE),
        "password2": ("New password again", ""),
    }


class ChangePasswordForm(RewordedForm, allauth.ChangePasswordForm):
    wording = {"oldpassword": ("Current password", ""), **ChoosePasswordForm.wording}


class PasswordAgainForm(RewordedForm, allauth.ReauthenticateForm):
    wording = {"password": ("Password", "")}


class SpacedCodeForm(forms.Form):
    """Ignores spaces in a one-time code, since apps show it as "123 456". Takes full-width digits."""

    def clean_code(self) -> str:
        self.cleaned_data["code"] = "".join(normalize("NFKC", self.cleaned_data["code"]).split())
        return str(super().clean_code())  # type: ignore[misc]


class CodeForm(SpacedCodeForm, RewordedForm, AuthenticateForm):
    wording = {"code": ("Code", "Six digits from the app, or one of your recovery codes.")}


class FirstCodeForm(SpacedCodeForm, RewordedForm, ActivateTOTPForm):
    wording = {"code": ("Code", "The six digits that the app now shows.")}


class NameForm(forms.Form):
    name = forms.CharField(
        label="Your name",
        help_text="As it should stand under a report that you sign.",
        max_length=200,
    )


class CoordinatorForm(forms.Form):
    name = forms.CharField(max_length=200)
    email = AddressField(autocomplete="off")


class RightsForm(SharedForm):
    is_active = forms.BooleanField(
        label="May sign in",
        help_text="Untick it to deactivate the account. Its roles and records stay.",
        required=False,
    )
    may_create_studies = forms.BooleanField(label="May create studies", required=False)
    is_administrator = forms.BooleanField(
        label="Administrator",
        help_text="Manages accounts, and so could take over any of them. It gives no role in a study.",
        required=False,
    )


class TokenForm(forms.Form):
    name = forms.CharField(
        label="What will use it?",
        help_text="Such as “Laboratory information system”. Only you see this.",
        max_length=100,
        error_messages={"required": "Say what will use the token."},
    )
    study = forms.TypedChoiceField(
        label="Limit it to one study", coerce=int, empty_value=None, required=False
    )
    read_only = forms.BooleanField(
        label="Read only", help_text="It cannot submit results or import a study.", required=False
    )

    def __init__(self, data: Any, user: User) -> None:
        super().__init__(data)
        every = [("", "No: all my studies, now and later")] if user.verified_at else []
        self.fields["study"].choices = [*every, *study_titles(user).items()]  # type: ignore[attr-defined]
