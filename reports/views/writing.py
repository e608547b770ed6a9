"""Writing the report."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django_htmx.http import HttpResponseClientRedirect, HttpResponseClientRefresh

from accounts.decorators import AuthenticatedRequest, View, posted
from accounts.exceptions import Refused
from reports.actions import writing
from reports.forms import PassageForm, RemarksForm, SettingsForm
from reports.inputs.remarks import LaboratoryRemarks
from reports.inputs.report_inputs import ReportInputs
from reports.inputs.sender_warnings import cautions, outdated
from reports.models import Passage
from reports.permissions import AUTHORS, EVERYONE, readable_versions
from reports.votes import poll
from ringtrial.audit_chain import digest
from ringtrial.documents.facts import PROSE, QUESTIONS
from studies.blinding import Names
from studies.decorators import study_page
from studies.models import Role, State
from studies.permissions import Access
from studies.states import lock

REMARKS_A_PAGE = 50


def _writable(access: Access) -> bool:
    return access.study.state == State.ANALYSIS and access.study.archived_at is None


def writing_page(*roles: Role, needs_facts: bool = True) -> Callable[[View], View]:
    """Call `view(request, access, inputs, ...)` while the report can be written.

    Otherwise lead to the report's first page, which says why not.
    """

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(
            request: AuthenticatedRequest, access: Access, **arguments: Any
        ) -> HttpResponseBase:
            inputs = ReportInputs(access.study)
            if _writable(access) and not (needs_facts and inputs.unfinished):
                return view(request, access, inputs, **arguments)
            if request.method == "POST":
                messages.error(request, "Nothing was saved: the report cannot be changed now.")
            away = redirect("reports:report", access.study.slug)
            return HttpResponseClientRedirect(away.url) if request.htmx else away

        return study_page(*roles)(guarded)

    return decorate


@study_page(*EVERYONE)
def report(request: AuthenticatedRequest, access: Access) -> HttpResponseBase:
    latest = readable_versions(access).last()
    if not (access.holds(*AUTHORS) and _writable(access)):
        return redirect(latest) if latest else render(request, "reports/none.html")
    inputs = ReportInputs(access.study)
    lacking = digest(inputs.unfinished)
    if request.htmx:
        same = request.GET.get("lacking") == lacking
        return HttpResponse(status=204) if same else HttpResponseClientRefresh()
    context: dict[str, Any] = {"inputs": inputs, "lacking": lacking, "latest": latest}
    if latest:
        context["objections"] = poll(latest).objections
        context["open_comments"] = latest.comments.filter(parent=None, resolved_at=None).count()
        context["versions"] = readable_versions(access)
    if not inputs.unfinished:
        context["cautions"] = cautions(access, inputs)
        context["prose"] = _passages(inputs, PROSE)
        context["answers"] = _passages(inputs, QUESTIONS)
    return render(request, "reports/writing.html", context)


def _passages(inputs: ReportInputs, titles: dict[str, str]) -> list[dict[str, Any]]:
    passages, stale = inputs.passages, outdated(inputs)
    return [
        {
            "key": key,
            "title": title,
            "text": passages[key].text if key in passages else inputs.drafts[key],
            "written": key in passages,
            "outdated": key in stale,
        }
        for key, title in titles.items()
    ]


@study_page(*AUTHORS)
def passage(request: AuthenticatedRequest, access: Access, key: str) -> HttpResponse:
    """A post is taken in any state, so that a refusal keeps what was typed."""
    if key not in PROSE | QUESTIONS:
        raise Http404
    study, inputs, restoring = access.study, ReportInputs(access.study), "restore" in request.POST
    ready = _writable(access) and not inputs.unfinished
    if not (ready or request.method == "POST"):
        return redirect("reports:report", study.slug)
    saved, draft = inputs.passages.get(key), inputs.drafts[key] if ready else None

    def form_of(written: Passage | None, data: Any = None) -> PassageForm:
        return PassageForm(data, initial={"text": written.text if written else draft})

    def save() -> None:
        text = None if restoring else form.cleaned_data["text"]
        writing.write_passage(actor=access.user, study=study, key=key, text=text, drafted=draft)

    form = form_of(saved, posted(request))
    if form.save(save, current=lambda: form_of(lock(study).passages.filter(key=key).first())):
        messages.success(request, "The draft is used again." if restoring else "Saved.")
        return redirect("reports:report", study.slug)
    context = {
        "form": form,
        "title": (PROSE | QUESTIONS)[key],
        "is_answer": key in QUESTIONS,
        "own": saved,
        "draft": draft,
    }
    return render(request, "reports/passage.html", context)


@writing_page(*AUTHORS, needs_facts=False)
def settings(request: AuthenticatedRequest, access: Access, inputs: ReportInputs) -> HttpResponse:
    study, with_quorum = access.study, access.is_coordinator
    form = SettingsForm(
        posted(request), request.FILES or None, inputs.presentation, with_quorum=with_quorum
    )

    def save() -> None:
        data = form.cleaned_data
        logo = data["logo"] or (b"" if data.get("remove_logo") else None)
        writing.set_presentation(actor=access.user, study=study, decimal=data["decimal"], logo=logo)
        if with_quorum:
            writing.set_quorum(actor=access.user, study=study, quorum=data["quorum"])

    def current() -> SettingsForm:
        return SettingsForm(
            None, None, ReportInputs(lock(study)).presentation, with_quorum=with_quorum
        )

    if form.save(save, current=current):
        messages.success(request, "Saved.")
        return redirect("reports:report", study.slug)
    return render(request, "reports/settings.html", {"form": form, "inputs": inputs})


@writing_page(Role.COORDINATOR, needs_facts=False)
def remarks(request: AuthenticatedRequest, access: Access, inputs: ReportInputs) -> HttpResponse:
    page = Paginator(inputs.remarks.all, REMARKS_A_PAGE).get_page(request.GET.get("page"))
    # Only what was on the page is cleared: a remark that came in meanwhile has not been read.
    listed = [r for r in inputs.remarks.all if r.key in request.POST] or list(page)
    form, names = RemarksForm(posted(request), listed), Names(access.study)

    def save() -> None:
        printed = {r.key: form.cleaned_data[r.key] for r in listed if r.key in request.POST}
        if not printed:
            raise Refused("These remarks have changed meanwhile. Reload the page.")
        writing.clear_remarks(
            actor=access.user,
            study=access.study,
            printed=printed,
            despite_names=form.cleaned_data["despite_names"],
        )

    def current() -> RemarksForm:
        return RemarksForm(
            None, [r for r in LaboratoryRemarks(lock(access.study)).all if r.key in form.fields]
        )

    if form.save(save, current=current):
        messages.success(request, "The remarks have been cleared.")
        if page.has_next():
            return redirect(f"{request.path}?page={page.next_page_number()}")
        return redirect("reports:report", access.study.slug)
    rows = [(remark, form[remark.key], names.found_in(remark.text)) for remark in listed]
    return render(request, "reports/remarks.html", {"form": form, "rows": rows, "page": page})
