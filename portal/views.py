"""The home page, a study's overview and the health check."""

from django.conf import settings
from django.core.paginator import Paginator
from django.db import DatabaseError
from django.db.models import Case, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache

from accounts.decorators import AuthenticatedRequest, public_page
from accounts.models import User
from portal import progress
from portal.demo.views import welcome
from ringtrial.engine.designs import DESIGNS
from studies.decorators import study_page
from studies.models import Role, State, Study
from studies.permissions import Access, access_to, studies_of
from studies.planning.design_choices import choice_of

STUDIES_A_PAGE = 25


@public_page
@never_cache
def home(request: HttpRequest) -> HttpResponse:
    if not isinstance(request.user, User):
        return welcome(request) if settings.DEMO else redirect("account_login")
    finished_last = Case(
        When(archived_at__isnull=False, then=2), When(state=State.APPROVED, then=1), default=0
    )
    studies = studies_of(request.user).order_by(finished_last, "-created_at")
    page = Paginator(studies, STUDIES_A_PAGE).get_page(request.GET.get("page"))
    rows = []
    for study in page:
        access = access_to(request.user, study)
        with timezone.override(study.zone):
            rows.append(
                {"study": study, "roles": progress.roles(access), "tasks": progress.tasks(access)}
            )
    context = {"page": page, "rows": rows, "waiting": [row for row in rows if row["tasks"]]}
    return render(request, "portal/home.html", context)


@study_page(*Role)
def overview(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study = access.study
    if progress.only_task_list(access):
        return redirect("submissions:tasks", study.slug, access.supervised[0].code)
    coordinators = study.memberships.current().filter(role=Role.COORDINATOR).select_related("user")
    context = {
        "tasks": progress.tasks(access),
        "design": DESIGNS[study.design],
        "design_choice": choice_of(study),
        "measurands": list(study.measurands.all()),
        "coordinators": [member.user for member in coordinators],
    }
    if access.holds(Role.COORDINATOR, Role.STATISTICIAN, Role.PANEL):
        context["size"] = {
            "levels": study.levels.count(),
            "laboratories": sum(
                laboratory.takes_part for laboratory in study.laboratories.only("study", "status")
            ),
        }
    return render(request, "portal/overview.html", context)


@public_page
@never_cache
def health(request: HttpRequest) -> HttpResponse:
    try:
        Study.objects.exists()
    except DatabaseError:
        return HttpResponse("The database does not answer.\n", "text/plain", status=503)
    return HttpResponse("ok\n", "text/plain")
