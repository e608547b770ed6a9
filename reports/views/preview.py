"""The next version as it would be sent, and sending it."""

from django.contrib import messages
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django_htmx.http import HttpResponseClientRefresh

from accounts.decorators import AuthenticatedRequest
from accounts.exceptions import Refused
from jobs.lifecycle import retry
from jobs.models import Job
from reports.actions.sending import request_sending
from reports.files import previews, printouts
from reports.inputs.report_inputs import ReportInputs
from reports.inputs.sender_warnings import cautions
from reports.models import Printout, Sending, Version
from reports.permissions import AUTHORS
from reports.views import base
from reports.views.files import deliver
from reports.views.writing import writing_page
from ringtrial import documents
from studies.decorators import study_page
from studies.permissions import Access


def _address(access: Access, route: str) -> str:
    return reverse(f"reports:{route}", args=[access.study.slug])


def _progress(request: AuthenticatedRequest, job: Job | None, **words: str) -> HttpResponse:
    return render(request, "reports/preparing.html", {"job": job, **words})


def _waiting_response(
    request: AuthenticatedRequest, printout: Printout, title: str
) -> HttpResponse | None:
    """Return a progress page, refresh or redirect, or None once the preview can be shown."""
    if request.method == "POST":
        if printout.job:
            retry(printout.job)
        return redirect(request.get_full_path())
    if printout.content is None:
        return _progress(request, printout.job, title=title, doing="Making the preview")
    return HttpResponseClientRefresh() if request.htmx else None


@writing_page(*AUTHORS)
def preview(request: AuthenticatedRequest, access: Access, inputs: ReportInputs) -> HttpResponse:
    printout = previews.request(inputs, "pages")
    if answer := _waiting_response(request, printout, f"Preview of version {inputs.number}"):
        return answer
    page = base.page_asked_for(request, **previews.member(printout, "index"))
    content = previews.member(printout, f"page-{page.number}")
    context = {
        "inputs": inputs,
        "page": page,
        "contents": content["contents"],
        "sections": [(section, ()) for section in content["sections"]],
        "cautions": cautions(access, inputs),
        "sending": Sending.objects.filter(study=access.study).select_related("job").first(),
    }
    return render(request, "reports/preview.html", context)


@writing_page(*AUTHORS)
@base.allow_inline_styles
def figure(request: AuthenticatedRequest, access: Access, inputs: ReportInputs) -> HttpResponse:
    if (found := previews.figure(inputs, request.GET.get("key", ""))) is None:
        raise Http404
    return base.plot(documents.drawing(inputs.facts)(found, "svg"))


@writing_page(*AUTHORS)
def pdf(request: AuthenticatedRequest, access: Access, inputs: ReportInputs) -> HttpResponseBase:
    printout = printouts.request(access.study, "preview", edition=inputs.fingerprint)
    name, back = f"{access.study.slug}-draft.pdf", _address(access, "preview")
    return deliver(request, printout, title="The draft as a PDF", name=name, back=back)


@writing_page(*AUTHORS)
def changes(request: AuthenticatedRequest, access: Access, inputs: ReportInputs) -> HttpResponse:
    if (old := access.study.reports.last()) is None:
        raise Http404
    printout = previews.request(inputs, "changes")
    if answer := _waiting_response(request, printout, "What would change"):
        return answer
    context = {"old": old, "changes": previews.member(printout, "changes")}
    return render(request, "reports/preview_changes.html", context)


@study_page(*AUTHORS)
def send(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    """A post asks for the report to be sent. The page then waits, and leads to what came of it."""
    sending = Sending.objects.filter(study=access.study).select_related("job").first()
    if request.method == "POST":
        previewed = request.POST.get("previewed", sending.previewed if sending else "")
        try:
            request_sending(actor=access.user, study=access.study, previewed=previewed)
        except Refused as refusal:
            messages.error(request, str(refusal))
            return redirect(_address(access, "preview"))
        return redirect(request.path)
    if sending and not sending.overtaken:
        return _progress(
            request,
            sending.job,
            title="Send to the panel",
            doing="Sending the report",
            note="You may leave this page: the work goes on.",
        )
    if request.htmx:
        return HttpResponseClientRefresh()
    if version := Version.objects.in_review(access.study):
        messages.success(request, f"Version {version.number} has been sent to the panel.")
        return redirect(version)
    return redirect(_address(access, "preview"))
