from django.http import HttpResponseBase
from django.shortcuts import render

from accounts.pages import Request
from studies.access import Access
from studies.models import Role
from studies.pages import study_page


@study_page(Role.SUPERVISOR, Role.COORDINATOR)
def tasks(request: Request, access: Access, code: str) -> HttpResponseBase:
    return render(request, "study.html", {"laboratory": access.laboratory(code)})
