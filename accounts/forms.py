from typing import Any

from allauth.account.forms import LoginForm
from django import forms
from django.contrib.auth.password_validation import validate_password


class NewAccountForm(forms.Form):
    name = forms.CharField(
        label="Your name", max_length=200, widget=forms.TextInput({"autocomplete": "name"})
    )
    password = forms.CharField(
        label="Choose a password",
        help_text="At least 12 characters. A few unrelated words are easy to remember.",
        strip=False,
        max_length=200,
        validators=[validate_password],
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )


class AdministratorForm(NewAccountForm):
    email = forms.EmailField(
        label="E-mail address",
        help_text="You will sign in with it.",
        max_length=254,
        widget=forms.EmailInput({"autocomplete": "username"}),
    )
    field_order = ["name", "email", "password"]


class SignInForm(LoginForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["login"].label = "E-mail address"
        self.fields["password"].help_text = ""
        for field in self.fields.values():
            field.widget.attrs.pop("placeholder", None)


class NameForm(forms.Form):
    name = forms.CharField(
        label="Your name",
        help_text="As it should stand under a report that you sign.",
        max_length=200,
    )


class CoordinatorForm(forms.Form):
    name = forms.CharField(max_length=200)
    email = forms.EmailField(label="E-mail address", max_length=254)


class RightsForm(forms.Form):
    is_active = forms.BooleanField(label="May sign in", required=False)
    may_create_studies = forms.BooleanField(label="May create studies", required=False)
    is_administrator = forms.BooleanField(
        label="Administrator",
        help_text="Manages accounts. Sees a study only by being invited to it.",
        required=False,
    )
