"""A version's first page: its summary, the panel's answers, and what can be done about them."""

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from accounts.decorators import AuthenticatedRequest, posted
from accounts.exceptions import refusals_on
from jobs.lifecycle import retry
from reports.actions import sending, signing
from reports.display.pagination import PaginatedDocument
from reports.forms import SignForm, TakeBackForm
from reports.models import Version
from reports.permissions import AUTHORS, EVERYONE, readable_versions, with_feedback
from reports.views import base
from reports.views.comments import discussion
from reports.views.reading import render_sections
from reports.votes import poll
from studies.decorators import study_page
from studies.forms.blinding import names_nobody
from studies.models import Role
from studies.permissions import Access

_DONE = {"approve": "approval", "abstain": "abstention", "object": "objection"}


def _waiting(version: Version) -> bool:
    return not version.pdf_id or bool(version.approval_id and not version.certificate_id)


@study_page(*EVERYONE)
def summary(request: AuthenticatedRequest, access: Access, number: int) -> HttpResponse:
    version = base.version_of(access, number)
    if request.method == "POST":
        access.acting_as(Role.PANEL)
    form = SignForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            signature = signing.sign(actor=access.user, version=version, **form.cleaned_data)
            messages.success(request, f"Your {_DONE[signature.meaning]} has been recorded.")
            return redirect(version)
    paginated, panel = PaginatedDocument(version.document, version.address("read")), poll(version)
    in_review = version.status == Version.Status.REVIEW and not access.study.archived_at
    sections = render_sections(access, version, paginated, paginated.bodies[:1])
    context = discussion(access, version, sections) | {
        "form": form,
        "poll": panel,
        "vote": panel.of(access.user) if access.is_panel_member else None,
        "others_awaited": any(vote is not panel.of(access.user) for vote in panel.awaited),
        "in_review": in_review,
        "waiting": _waiting(version),
        "may_take_back": not (version.reason or access.study.archived_at)
        and access.holds(*sending.may_take_back(version)),
        "versions": list(readable_versions(access)),
        "own_laboratories": with_feedback(access),
    }
    return base.version_page(request, access, version, "summary", **context)


@study_page(*EVERYONE)
def progress(request: AuthenticatedRequest, access: Access, number: int) -> HttpResponseBase:
    """Tell of the job that makes the PDF or the certificate. A post gives it another try."""
    version = base.version_of(access, number)
    if request.method == "POST" and version.job:
        retry(version.job)
    if not request.htmx:
        return redirect(version)
    if not _waiting(version):
        return HttpResponseClientRefresh()
    return base.version_page(request, access, version, "waiting")


@study_page(Role.COORDINATOR)
@require_POST
def remind(request: AuthenticatedRequest, access: Access, number: int) -> HttpResponse:
    version = base.version_of(access, number)
    sending.remind_panel(actor=access.user, version=version)
    messages.success(
        request, "Today's reminders are in the outbox, which shows when they have gone."
    )
    return redirect(version)


@study_page(Role.COORDINATOR)
@require_POST
def close(request: AuthenticatedRequest, access: Access, number: int) -> HttpResponse:
    version = base.version_of(access, number)
    signing.close_review(actor=access.user, version=version)
    messages.success(request, "The review is closed, and the report is approved.")
    return redirect(version)


@study_page(*AUTHORS)
def take_back(request: AuthenticatedRequest, access: Access, number: int) -> HttpResponse:
    version = base.version_of(access, number)
    access.acting_as(*sending.may_take_back(version))
    form = TakeBackForm(posted(request))
    # The form says which it does, and the last signature may have come while it was open.
    if form.is_bound and request.POST.get("amend", "") != ("yes" if version.approval_id else ""):
        form.add_error(None, "The panel has just approved this version. Read what follows again.")
    if form.is_valid() and (
        not access.is_coordinator or names_nobody(form, access.study, "the panel", "reason")
    ):
        with refusals_on(form):
            sending.take_back(
                actor=access.user, version=version, reason=form.cleaned_data["reason"]
            )
            messages.success(request, "The study is in analysis again.")
            return redirect("reports:report", access.study.slug)
    return base.version_page(request, access, version, "take_back", form=form)
