"""Creating the administrator, and a person's own account."""

from django.contrib import messages
from django.contrib.auth import login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.cache import never_cache

from accounts.actions.users import create_administrator, rename
from accounts.decorators import AuthenticatedRequest, personal_page, posted, public_page
from accounts.exceptions import refusals_on
from accounts.forms import AdministratorForm, NameForm
from accounts.second_factor import WANTED, has_second_factor
from accounts.setup import is_valid_setup_token


@public_page
@never_cache
def setup(request: HttpRequest, token: str) -> HttpResponse:
    if not is_valid_setup_token(token):
        return render(request, "accounts/setup_closed.html", status=404)
    form = AdministratorForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            login(request, create_administrator(**form.cleaned_data))
            return redirect("home")
    return render(request, "accounts/setup.html", {"form": form})


@personal_page
def account(request: AuthenticatedRequest) -> HttpResponse:
    form = NameForm(posted(request), initial={"name": request.user.name})
    if form.is_valid():
        rename(actor=request.user, **form.cleaned_data)
        messages.success(request, "Your name is saved.")
        return redirect("accounts:account")
    context = {"form": form, "second_factor": has_second_factor(request.user)}
    return render(request, "accounts/account.html", context)


def first_password(request: AuthenticatedRequest) -> HttpResponse:
    """Offer a mailed link, so that an unattended browser is not enough to choose a password."""
    if request.user.has_usable_password():
        return redirect("account_change_password")
    return render(request, "accounts/first_password.html")


def after_second_factor(request: AuthenticatedRequest) -> HttpResponse:
    """Redirect to the page that required a second factor, if there was one, or to the account."""
    wanted = request.session.pop(WANTED, "")
    return redirect(wanted if url_has_allowed_host_and_scheme(wanted, None) else "accounts:account")
