"""Each laboratory's private feedback, from the report in force."""

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse

from accounts.decorators import AuthenticatedRequest
from accounts.exceptions import Refused
from reports.display.pagination import figure_addresses
from reports.files import printouts
from reports.inputs.storage import loaded
from reports.models import Version
from reports.views import base
from reports.views.files import deliver
from ringtrial import documents
from ringtrial.audit_chain import digest
from ringtrial.documents.formats.html import HtmlRenderer
from studies.decorators import study_page
from studies.models import Laboratory, Role
from studies.permissions import Access

ROLES = (Role.SUPERVISOR, Role.COORDINATOR)


def _in_force(access: Access) -> Version:
    if (version := Version.objects.in_force(access.study)) is None:
        raise Refused("There is feedback once the panel has approved the report.")
    return version


def _laboratory_and_version(access: Access, code: str) -> tuple[Laboratory, Version]:
    laboratory = access.laboratory(code)
    if laboratory.status == Laboratory.Status.DECLINED:
        raise Http404
    return laboratory, _in_force(access)


@study_page(Role.COORDINATOR)
def laboratories(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    version = _in_force(access)
    found = access.named_laboratories().exclude(submissions=None)
    page = Paginator(found.exclude(status=Laboratory.Status.DECLINED), 100)
    context = {"page": page.get_page(request.GET.get("page"))}
    return base.version_page(request, access, version, "feedbacks", **context)


@study_page(*ROLES)
def feedback(request: AuthenticatedRequest, access: Access, code: str) -> HttpResponse:
    laboratory, version = _laboratory_and_version(access, code)
    document = loaded(version).feedback(code, laboratory.name)
    figures = reverse("reports:feedback_figure", args=[access.study.slug, code])
    markup = HtmlRenderer(figure_address=figure_addresses(figures)).document(document)
    context = {"laboratory": laboratory, "version": version, "markup": markup}
    return render(request, "reports/feedback.html", context)


@study_page(*ROLES)
@base.allow_inline_styles
def figure(request: AuthenticatedRequest, access: Access, code: str) -> HttpResponse:
    laboratory, version = _laboratory_and_version(access, code)
    report = loaded(version)
    blocks = report.feedback(code, laboratory.name).blocks()
    if (found := base.figure_named(blocks, request.GET.get("key"))) is None:
        raise Http404
    return base.plot(documents.drawing(report.facts)(found, "svg"))


@study_page(*ROLES)
def pdf(request: AuthenticatedRequest, access: Access, code: str) -> HttpResponseBase:
    laboratory, version = _laboratory_and_version(access, code)
    printout = printouts.request(
        access.study,
        "feedback",
        version=version,
        laboratory=laboratory,
        edition=digest(laboratory.name),
    )
    name = version.file_name(f"feedback-{code}.pdf")
    back = reverse("reports:feedback", args=[access.study.slug, code])
    return deliver(request, printout, title="The feedback as a PDF", name=name, back=back)
