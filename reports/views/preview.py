"""The next version as it would be sent, and sending it."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts.pages import Request
from accounts.refusal import Refused
from reports import printouts
from reports.actions.sending import send_report
from reports.cautions import cautions
from reports.differences import differences
from reports.material import Material
from reports.reading import Book
from reports.roles import AUTHORS
from reports.views import frame
from reports.views.files import deliver
from reports.views.sources import Sources
from reports.views.writing import writing_page
from ringtrial import documents
from ringtrial.documents.html import Html
from studies.access import Access
from studies.pages import study_page


def _address(access: Access, route: str) -> str:
    return reverse(f"reports:{route}", args=[access.study.slug])


@writing_page(*AUTHORS)
def preview(request: Request, access: Access, material: Material) -> HttpResponse:
    book = Book(material.document, _address(access, "preview"))
    context: dict[str, Any] = frame.open_at(request, book)
    sources = Sources(
        access,
        (
            (m.name, m.pk, each.run.number, each.all_data.number if each.all_data else None)
            for each in material.analysed
            for m in [each.case.measurand]
        ),
    )
    html = Html(sources.cell, frame.figure_addresses(_address(access, "preview_figure")))
    sections = book.show(context["pieces"], html, sources.block)
    context |= {
        "material": material,
        "sections": [(section, ()) for section in sections],
        "cautions": cautions(access, material),
    }
    return render(request, "reports/preview.html", context)


@writing_page(*AUTHORS)
@frame.shows_a_plot
def figure(request: Request, access: Access, material: Material) -> HttpResponse:
    if (found := frame.figure_named(material.document.blocks(), request.GET.get("key"))) is None:
        raise Http404
    return frame.plot(documents.drawing(material.facts)(found, "svg"))


@writing_page(*AUTHORS)
def pdf(request: Request, access: Access, material: Material) -> HttpResponseBase:
    printout = printouts.request(access.study, "preview", edition=material.fingerprint)
    name, back = f"{access.study.slug}-draft.pdf", _address(access, "preview")
    return deliver(request, printout, title="The draft as a PDF", name=name, back=back)


@writing_page(*AUTHORS)
def changes(request: Request, access: Access, material: Material) -> HttpResponse:
    if (old := access.study.reports.last()) is None:
        raise Http404
    context = {"old": old, "changes": differences(old.document, material.document)}
    return render(request, "reports/preview_changes.html", context)


@study_page(*AUTHORS)
@require_POST
def send(request: Request, access: Access) -> HttpResponse:
    previewed = request.POST.get("previewed", "")
    try:
        version = send_report(actor=access.user, study=access.study, previewed=previewed)
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect(_address(access, "preview"))
    messages.success(request, f"Version {version.number} has been sent to the panel.")
    return redirect(version)
