"""The administrator's list of people."""

from collections.abc import Callable

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from accounts.actions import administration
from accounts.decorators import AuthenticatedRequest, administrator_page, password_required, posted
from accounts.exceptions import Refused, refusals_on
from accounts.forms import CoordinatorForm, RightsForm
from accounts.models import User
from accounts.search import containing
from accounts.second_factor import has_second_factor


@administrator_page
@password_required
def people(request: AuthenticatedRequest) -> HttpResponse:
    form = CoordinatorForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            return _show_link(
                request, administration.add_coordinator(actor=request.user, **form.cleaned_data)
            )
    search = request.GET.get("search", "").replace("\0", "").strip()
    everyone = User.objects.order_by("name", "pk")
    found = everyone.filter(containing(everyone, search, "name", "email"))
    page = Paginator(found, 50).get_page(request.GET.get("page"))
    return render(request, "accounts/people.html", {"page": page, "search": search, "form": form})


@administrator_page
@password_required
def person(request: AuthenticatedRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(User, pk=pk)
    form = RightsForm(posted(request), initial=vars(found))

    def current() -> RightsForm:
        administration.lock_accounts(request.user, found)
        return RightsForm(initial=vars(found))

    if form.save(
        lambda: administration.set_rights(actor=request.user, person=found, **form.cleaned_data),
        current=current,
    ):
        messages.success(request, f"The rights of {found.name} are saved.")
        return redirect("accounts:people")
    context = {"person": found, "form": form, "second_factor": has_second_factor(found)}
    return render(request, "accounts/person.html", context)


@administrator_page
@require_POST
@password_required
def confirm(request: AuthenticatedRequest, pk: int) -> HttpResponse:
    return _change(request, pk, administration.confirm_address, "The address is confirmed.")


@administrator_page
@require_POST
@password_required
def clear_second_factor(request: AuthenticatedRequest, pk: int) -> HttpResponse:
    done = "The authenticator app is removed, and the person is signed out everywhere."
    return _change(request, pk, administration.clear_second_factor, done)


@administrator_page
@require_POST
@password_required
def link(request: AuthenticatedRequest, pk: int) -> HttpResponse:
    try:
        return _show_link(request, get_object_or_404(User, pk=pk))
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("accounts:person", pk)


def _change(
    request: AuthenticatedRequest, pk: int, action: Callable[..., None], done: str
) -> HttpResponse:
    try:
        action(actor=request.user, person=get_object_or_404(User, pk=pk))
        messages.success(request, done)
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect("accounts:person", pk)


def _show_link(request: AuthenticatedRequest, found: User) -> HttpResponse:
    made = administration.password_link(actor=request.user, person=found)
    return render(request, "accounts/link.html", {"person": found, "link": made})
