"""A version's files."""

from django.http import Http404, HttpResponseBase
from django.shortcuts import redirect, render

from accounts.decorators import AuthenticatedRequest
from accounts.exceptions import Refused
from jobs.lifecycle import retry
from reports.files import printouts
from reports.models import Printout, Version
from reports.permissions import EVERYONE, REVIEWERS
from reports.views import base
from studies.decorators import study_page
from studies.downloads import download
from studies.models import File
from studies.permissions import Access

PDF = "application/pdf"
_EDITABLE = {
    "word": ("The report for Word", "report.docx"),
    "excel": ("The report for Excel", "report.xlsx"),
    "statement": ("The precision statement for Word", "precision-statement.docx"),
}


def deliver(
    request: AuthenticatedRequest, printout: Printout, *, title: str, name: str, back: str
) -> HttpResponseBase:
    """Send the file or, until a worker has made it, a page that waits and then fetches it."""
    if request.method == "POST":
        if printout.job:
            retry(printout.job)
        return redirect(request.path)
    if printout.content is not None and not request.htmx:
        return download(name, printout.content)
    context = {"printout": printout, "title": title, "name": name, "back": back}
    return render(request, "reports/printout.html", context)


def _show(version: Version, file: File | None) -> HttpResponseBase:
    if file is None:
        return redirect(version)  # It shows how far the worker has come.
    return download(file.name, file.content, shown_as=PDF)


@study_page(*EVERYONE)
def pdf(request: AuthenticatedRequest, access: Access, number: int) -> HttpResponseBase:
    version = base.version_of(access, number)
    return _show(version, version.pdf)


@study_page(*EVERYONE)
def certificate(request: AuthenticatedRequest, access: Access, number: int) -> HttpResponseBase:
    version = base.version_of(access, number)
    if version.approval_id is None:
        raise Http404
    return _show(version, version.certificate)


@study_page(*EVERYONE)
def editable(
    request: AuthenticatedRequest, access: Access, number: int, kind: printouts.Kind
) -> HttpResponseBase:
    version, (title, ending) = base.version_of(access, number), _EDITABLE[kind]
    printout = printouts.request(access.study, kind, version=version)
    name = version.file_name(ending)
    return deliver(request, printout, title=title, name=name, back=version.get_absolute_url())


@study_page(*REVIEWERS)
def evidence(request: AuthenticatedRequest, access: Access, number: int) -> HttpResponseBase:
    version = base.version_of(access, number)
    if version.approval_id is None:
        raise Refused("There is an evidence bundle only once the report is approved.")
    if version.certification is None:
        return redirect(version)
    edition = version.certification.hash
    printout = printouts.request(access.study, "evidence", version=version, edition=edition)
    name, back = version.file_name("evidence.zip"), version.get_absolute_url()
    return deliver(request, printout, title="The evidence bundle", name=name, back=back)
