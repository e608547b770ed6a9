"""A person's own API tokens."""

from allauth.account.decorators import reauthentication_required
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from accounts.decorators import AuthenticatedRequest, personal_page, posted
from accounts.exceptions import refusals_on
from accounts.forms import TokenForm
from accounts.tokens import create_token, lacks_second_factor, revoke_token, study_titles


@personal_page
def tokens(request: AuthenticatedRequest) -> HttpResponse:
    titles = study_titles(request.user)
    rows = [
        (token, titles.get(token.study or 0), lacks_second_factor(token))
        for token in request.user.tokens.all()
    ]
    return render(request, "accounts/tokens.html", {"rows": rows})


@personal_page
@reauthentication_required
def new(request: AuthenticatedRequest) -> HttpResponse:
    form = TokenForm(posted(request), request.user)
    if form.is_valid():
        with refusals_on(form):
            secret = create_token(actor=request.user, **form.cleaned_data)
            context = {"secret": secret, "name": form.cleaned_data["name"]}
            return render(request, "accounts/token_made.html", context)
    return render(request, "accounts/token_new.html", {"form": form})


@personal_page
@require_POST
def revoke(request: AuthenticatedRequest, number: int) -> HttpResponse:
    token = get_object_or_404(request.user.tokens, pk=number)
    revoke_token(actor=request.user, number=number)
    messages.success(request, f"The token “{token.name}” is revoked.")
    return redirect("accounts:tokens")
