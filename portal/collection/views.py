"""The collection grid, and the pages for reminding, closing and reopening."""

from collections.abc import Iterable

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from accounts.decorators import AuthenticatedRequest, posted
from accounts.exceptions import refusals_on
from portal.collection.actions import close_and_analyse
from portal.collection.forms import ReopenForm
from portal.collection.status import LaboratoryStatus, awaited, statuses, tally
from ringtrial.reading.typography import listing
from studies.decorators import study_page
from studies.models import Laboratory, Role, State
from studies.permissions import Access
from studies.states import require_state
from studies.views.notices import warn_of_untold
from submissions.actions import closing
from submissions.emails import reopening_email
from submissions.forms import reopening_keeps_secrets

ROWS = 50


def _names(rows: Iterable[LaboratoryStatus]) -> str:
    return listing([row.laboratory.name for row in rows], most=20)


def _among(row: LaboratoryStatus, posted_ids: list[str]) -> bool:
    return row.laboratory.takes_part and str(row.laboratory.pk) in posted_ids


@study_page(Role.COORDINATOR)
def grid(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study, only_awaited = access.study, "waiting" in request.GET
    laboratories = awaited(study) if only_awaited else study.laboratories.all()
    page = Paginator(laboratories, ROWS).get_page(request.GET.get("page"))
    context = {
        "page": page,
        "rows": statuses(study, list(page)),
        "tally": tally(study),
        "awaited": awaited(study).count(),
        "only_awaited": only_awaited,
        "imports": study.imports.exclude(imported_at=None).defer("content").order_by("imported_at"),
    }
    return render(request, "portal/collection/grid.html", context)


@study_page(Role.COORDINATOR)
def close(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study = access.study
    require_state(study, State.COLLECTING)
    rows = statuses(study, list(study.laboratories.all()))
    extended = [row for row in rows if row.extension_runs]
    if request.method == "POST":
        left = [row for row in rows if _among(row, request.POST.getlist("leave_open"))]
        unseen = [row for row in extended if not _among(row, request.POST.getlist("named"))]
        if not unseen:
            leave_open = [row.laboratory.pk for row in left]
            close_and_analyse(actor=access.user, study=study, leave_open=leave_open)
            messages.success(request, "Collection is closed. The analysis has started.")
            if left:
                messages.info(request, f"Collection stays open for {_names(left)}.")
            return redirect("analysis:workbench", study.slug)
        messages.warning(
            request,
            f"Collection is not closed yet: an extension still runs for {_names(unseen)}. "
            "Choose below whether to leave it open.",
        )
    context = {
        "tally": tally(study),
        "early": study.deadline and study.deadline > timezone.now(),
        "extended": extended,
        "outstanding": [row for row in rows if row.outstanding],
        "short": [row for row in rows if row.gaps.missing],
        "correcting": _names(row for row in rows if row.submission and row.drafted_at),
        "asked": _names(row for row in rows if row.open_queries and row.laboratory.takes_part),
        "most": ROWS,
    }
    return render(request, "portal/collection/close.html", context)


@study_page(Role.COORDINATOR)
def reopen(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study = access.study
    require_state(study, State.ANALYSIS)
    form = ReopenForm(posted(request), study, {"laboratory": request.GET.get("laboratory")})
    if form.is_valid() and reopening_keeps_secrets(form, study):
        reason = form.cleaned_data["reason"]
        with refusals_on(form):
            if form.cleaned_data["scope"] == "all":
                closing.reopen_collection(actor=access.user, study=study, reason=reason)
                messages.success(request, "Collection is open again.")
            else:
                laboratory = access.laboratory(form.cleaned_data["laboratory"])
                closing.reopen_for(actor=access.user, laboratory=laboratory, reason=reason)
                messages.success(request, f"{laboratory.name} may submit once more.")
                warn_of_untold(request, [laboratory])
            return redirect("collection", study.slug)
    example = Laboratory(study=study, name="[the laboratory]", code="CODE")
    context = {"form": form, "letter": reopening_email(example)}
    return render(request, "portal/collection/reopen.html", context)


@study_page(Role.COORDINATOR)
@require_POST
def close_for(request: AuthenticatedRequest, access: Access, code: str) -> HttpResponse:
    laboratory = access.laboratory(code)
    closing.close_for(actor=access.user, laboratory=laboratory)
    messages.success(request, f"Collection is closed for {laboratory.name}.")
    return redirect("collection", access.study.slug)
