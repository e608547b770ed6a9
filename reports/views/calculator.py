"""The calculator of approved values, for a study's members and, once published, for anyone."""

from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.safestring import mark_safe
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from accounts.decorators import AuthenticatedRequest, public_page
from jobs.mail.delivery import site_link
from reports.actions.publishing import set_published
from reports.calculator.approved_values import approved, publication_of, published_version
from reports.calculator.forms import FORMS
from reports.models import Version
from reports.permissions import EVERYONE, readable_versions
from ringtrial.documents.formats.html import HtmlRenderer, inline
from ringtrial.engine.errors import InputError
from studies.decorators import study_page
from studies.models import Role
from studies.permissions import Access


@study_page(*EVERYONE)
def questions(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    version = get_object_or_404(readable_versions(access), status=Version.Status.APPROVED)
    publication = publication_of(access.study)
    address = publication and site_link(publication.get_absolute_url())
    context = _context(request, version) | {"version": version, "address": address}
    return render(request, "reports/calculator/study.html", context)


@study_page(Role.COORDINATOR)
@require_POST
def publish(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    done = {
        "publish": "The page has been published.",
        "unpublish": "The page has been unpublished.",
    }
    if (button := request.POST.get("do", "")) in done:
        set_published(actor=request.user, study=access.study, published=button == "publish")
        messages.success(request, done[button])
    return redirect("precision:questions", access.study.slug)


@public_page
@require_safe
@never_cache  # so that unpublishing and an amendment take effect at once
def public(request: HttpRequest, key: str) -> HttpResponse:
    if (version := published_version(key)) is None:
        raise Http404
    with timezone.override(version.study.zone):
        return render(request, "reports/calculator/public.html", _context(request, version))


def _context(request: HttpRequest, version: Version) -> dict[str, Any]:
    """Nothing in it leads to the study, so the public page cannot show more by mistake."""
    values, query = approved(version), request.GET
    name = query.get("measurand", next(iter(values.questions)))
    ask = query.get("ask", "limits")
    if name not in values.questions or ask not in FORMS:
        raise Http404
    asked = query.keys() & FORMS[ask].base_fields.keys()
    form = FORMS[ask](query if asked else None, values.questions[name])
    context: dict[str, Any] = {
        "method": values.method,
        "number": version.number,
        "approved_at": version.approved_at,
        "replaced": version.replaces and version.replaces.number,
        "statement": mark_safe(HtmlRenderer().document(values.statement)),
        "measurands": list(values.questions),
        "measurand": name,
        "ask": ask,
        "asks": [
            (key, each.tab, "?" + urlencode({"measurand": name, "ask": key}))
            for key, each in FORMS.items()
        ],
        "form": form,
    }
    if form.is_valid():
        try:
            answer = form.answer()
        except InputError as error:
            return context | {"declined": str(error)}
        context["answer"] = {
            "exceeded": answer.exceeded,
            "verdict": mark_safe(inline(answer.verdict)),
            "advice": mark_safe(inline(answer.advice)),
            "working": [mark_safe(inline(step)) for step in answer.working],
        }
    return context
