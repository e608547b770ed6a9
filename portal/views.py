from django.conf import settings
from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache

from accounts.models import User
from accounts.pages import Request, public_page
from portal import progress
from portal.demo.views import welcome
from studies.access import Access, access_to, studies_of
from studies.models import Role, Study
from studies.pages import study_page


@public_page
@never_cache
def home(request: HttpRequest) -> HttpResponse:
    if not isinstance(request.user, User):
        return welcome(request) if settings.DEMO else redirect("account_login")
    accesses = [
        access_to(request.user, study) for study in studies_of(request.user).order_by("-created_at")
    ]
    rows = [{"access": access, "tasks": progress.tasks(access)} for access in accesses]
    return render(request, "portal/home.html", {"rows": rows})


@study_page(*Role)
def overview(request: Request, access: Access) -> HttpResponse:
    return render(request, "portal/overview.html", {"tasks": progress.tasks(access)})


@public_page
@never_cache
def health(request: HttpRequest) -> HttpResponse:
    try:
        Study.objects.exists()
    except DatabaseError:
        return HttpResponse("The database does not answer.\n", "text/plain", status=503)
    return HttpResponse("ok\n", "text/plain")
