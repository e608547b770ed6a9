"""The audit trail's page."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render

from accounts.decorators import AuthenticatedRequest
from portal.audit_trail.entries import entry
from portal.audit_trail.forms import FilterForm
from portal.audit_trail.wording import TOPICS
from ringtrial.audit_chain import first_break
from studies import audit
from studies.decorators import study_page
from studies.models import Role
from studies.permissions import Access


@study_page(Role.COORDINATOR)
def trail(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study = access.study
    names = dict(study.laboratories.values_list("code", "name"))
    form = FilterForm(request.GET, names=names)
    form.is_valid()  # A filter that means nothing is left out.
    wanted = {name: value for name, value in form.cleaned_data.items() if value}
    events = study.events.select_related("actor__user", "actor__laboratory").order_by("-number")
    if "topic" in wanted:
        events = events.filter(action__in=TOPICS[wanted["topic"]])
    if "role" in wanted:
        events = events.filter(actor__role=wanted["role"])
    found: Any = events
    # These are sealed, so the database cannot search them.
    if wanted.keys() & {"laboratory", "text"}:
        found = [
            each.event
            for each in (entry(event, names) for event in events)
            if each.mentions(wanted.get("text", ""))
            and wanted.get("laboratory") in {None, *each.codes}
        ]
    page = Paginator(found, 50).get_page(request.GET.get("page"))
    chain = audit.chain(study)
    context = {
        "filters": form,
        "filtered": bool(wanted),
        "page": page,
        "entries": [entry(event, names) for event in page],
        "head": chain[-1],
        "broken_at": first_break(chain),
    }
    return render(request, "portal/audit_trail.html", context)
