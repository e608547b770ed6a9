from django.http import HttpResponseBase
from django.shortcuts import render

from accounts.pages import Request
from studies.access import Access
from studies.models import Role
from studies.pages import study_page


@study_page(Role.SUPERVISOR, Role.COORDINATOR)
def listing(request: Request, access: Access, number: int = 0) -> HttpResponseBase:
    return render(request, "study.html")


one = listing
