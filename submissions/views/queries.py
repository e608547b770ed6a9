"""Queries on a cell. Those who ask know it by level; a laboratory knows it by its samples."""

from collections.abc import Iterable

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from accounts.decorators import AuthenticatedRequest, posted
from accounts.exceptions import refusals_on
from studies.decorators import study_page
from studies.models import REPORTING
from studies.permissions import Access
from studies.recipients import addresses_of, recipients_of
from submissions import query_mail
from submissions.actions import queries
from submissions.emails import query_email
from submissions.formatting import format_result
from submissions.forms import NewQueryForm, QueryAnswerForm, keeps_code_secret, query_keeps_secrets
from submissions.models import Query
from submissions.permissions import ASKERS, QUERY_READERS, visible_queries, why_entry_closed
from submissions.query_outcomes import corrected_elsewhere
from submissions.rearranged import shown_version
from submissions.result_sheet import ResultSheet
from submissions.samples import hides_levels
from submissions.views.tables import result_tables


def _context(access: Access, shown: Iterable[Query] = ()) -> dict[str, object]:
    study, asks = access.study, access.holds(*ASKERS)
    return {
        "asks": asks,
        "elsewhere": corrected_elsewhere(shown) if asks else set(),
        "in_time": study.state in REPORTING and not study.archived_at,
        "hides_levels": hides_levels(study),
        "shows_level": asks or not hides_levels(study),
    }


def _mail_context(access: Access, query: Query) -> dict[str, object]:
    """An address, or why there is none, could tell the statistician who is behind the code."""
    letters = query_mail.letters_of([query])[query]
    context: dict[str, object] = {"mail_state": query_mail.state_of(letters)}
    if access.is_coordinator:
        addresses = addresses_of(recipients_of([query.laboratory]))
        context["mail"] = {"letters": letters, "addresses": addresses}
        context["letter"] = query_email(access.study, query)
    return context


@study_page(*QUERY_READERS)
def query_list(request: AuthenticatedRequest, access: Access) -> HttpResponseBase:
    found = (
        visible_queries(access).alias(open=Q(outcome=Query.Outcome.OPEN)).order_by("-open", "-id")
    )
    page = Paginator(found, 50).get_page(request.GET.get("page"))
    context = {"page": page, "rows": query_mail.with_mail_states(page), **_context(access, page)}
    return render(request, "submissions/queries.html", context)


@study_page(*ASKERS)
def new(request: AuthenticatedRequest, access: Access) -> HttpResponseBase:
    study = access.study
    form = NewQueryForm(posted(request), study, request.GET.dict())
    typed = Query(text=form["text"].value() or "…", measure_again=form["measure_again"].value())
    cell = form["measurand"].value() or "…", form["level"].value() or "…"
    letter = query_email(study, typed, cell)
    if request.htmx:
        return render(request, "studies/email_preview.html", {"letter": letter})
    if form.is_valid() and query_keeps_secrets(
        form, access, laboratory := study.laboratories.get(code=form.cleaned_data["laboratory"])
    ):
        data = form.cleaned_data
        with refusals_on(form):
            query = queries.ask(
                actor=request.user,
                laboratory=laboratory,
                measurand=study.measurands.get(name=data["measurand"]),
                level=study.levels.get(name=data["level"]),
                text=data["text"],
                measure_again=data["measure_again"],
            )
            messages.info(request, query_mail.confirmation(query))
            return redirect("submissions:query", study.slug, query.pk)
    context = {"form": form, "letter": letter, **_context(access)}
    return render(request, "submissions/new_query.html", context)


@study_page(*QUERY_READERS)
def query_detail(request: AuthenticatedRequest, access: Access, number: int) -> HttpResponseBase:
    query = get_object_or_404(visible_queries(access), pk=number)
    if request.POST.get("do") == "mail":
        queries.mail_again(actor=request.user, query=query)
        return redirect(request.path)
    laboratory, form = query.laboratory, QueryAnswerForm(posted(request))
    answers = laboratory in access.supervised or access.is_coordinator
    # To anyone else, the check would say whether a name belongs to this code.
    if form.is_valid() and (not answers or keeps_code_secret(form, "answer", laboratory)):
        with refusals_on(form):
            queries.confirm(actor=request.user, query=query, **form.cleaned_data)
            messages.success(request, "Thank you. The results are confirmed.")
            return redirect(request.path)
    context = {"query": query, "form": form, **_context(access, [query])}
    if context["asks"] and context["in_time"] and query.is_open and laboratory.takes_part:
        context |= _mail_context(access, query)
    latest = laboratory.submissions.last()
    if answers:
        if latest and (reported := shown_version(latest)) != latest:
            context["rearranged"] = True
            if not access.reads_results and why_entry_closed(access, laboratory):
                latest = context["reported"] = reported
        sheet = ResultSheet(laboratory, latest, as_submitted=True)
        concerned = {
            slot.key: slot.stored
            for slot in sheet.slots
            if slot.stored and slot.measurand == query.measurand and not slot.practice
            if slot.container.level == query.level or not context["shows_level"]
        }
        context |= {"answers": True, "tables": result_tables(sheet, concerned)}
        context["on_behalf"] = laboratory not in access.supervised
    elif latest:
        results = latest.results.filter(measurand=query.measurand, level=query.level)
        context["values"] = [format_result(r) for r in results.order_by("sample", "replicate")]
    return render(request, "submissions/query.html", context)


@study_page(*ASKERS)
@require_POST
def withdraw(request: AuthenticatedRequest, access: Access, number: int) -> HttpResponseBase:
    queries.withdraw(
        actor=request.user, query=get_object_or_404(visible_queries(access), pk=number)
    )
    messages.success(request, "The query is withdrawn.")
    return redirect("submissions:queries", access.study.slug)
