"""What a procedure proposes, what has been decided, and how much has been removed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse

from accounts.decorators import AuthenticatedRequest
from accounts.exceptions import Refused, refusals_on
from analysis import laboratory_record, surplus_results
from analysis.actions.decisions import NewDecision, cut_redundant, decide, newly_excessive
from analysis.flagged_cells import flags_of
from analysis.forms import ProposalsForm, key_of
from analysis.models import Decision
from analysis.proposals import Proposal, procedure_options, proposals_of, spared
from analysis.views.workbench import Workbench, bench_page
from ringtrial.documents import tables
from ringtrial.documents.measurand_view import MeasurandView
from ringtrial.engine.procedures import PROCEDURES
from ringtrial.engine.procedures.base import Procedure

_MOST_LISTED = 50


@bench_page()
def decisions(request: AuthenticatedRequest, bench: Workbench) -> HttpResponse:
    case, doing = bench.case, request.POST.get("do")
    if bench.earlier:
        raise Http404
    if doing == "cut":
        drawn = cut_redundant(actor=bench.access.user, measurand=case.measurand)
        return bench.changed(f"Drawn at random and excluded: {len(drawn)}.")

    view = bench.view
    if view.procedure.flag_significance:
        whole = bench.beside(case.all_data_options).result
        flags = flags_of(case, replace(view, all_data=whole))
        unlisted = max(len(flags) - _MOST_LISTED, 0)
        limit = view.procedure.threshold_names(cited=False)[1]
        return _page(bench, flag_limit=limit, flags=flags[:_MOST_LISTED], unlisted=unlisted)

    offered = [
        each for each in PROCEDURES.values() if each.discards and each.suits(case.study.design)
    ]
    asked = (request.GET.get("procedure"), case.study.procedure, offered[0].name)
    procedure = next(each for name in asked for each in offered if each.name == name)
    proposed = bench.beside(procedure_options(case, procedure))
    proposals = {key_of(each.target): each for each in proposals_of(case, proposed)}
    listed = _listed(proposals)
    open_ones = [key for key, each in listed.items() if not each.decision]
    form = ProposalsForm(
        request.POST if doing else None,
        {"accepted": open_ones},
        accepted=[(k, k) for k in proposals],
    )
    if doing and form.is_valid():
        chosen = [proposals[key] for key in form.cleaned_data["accepted"]]
        with refusals_on(form):
            made = decide(
                actor=bench.access.user,
                measurand=case.measurand,
                judgements=_judgements(chosen, doing, form.cleaned_data["reason"], procedure),
                excess_reason=form.cleaned_data["excess_reason"],
                seen=request.POST.get("seen", "").replace("\0", ""),
            )
            return bench.changed(f"Decisions recorded: {len(made)}.")

    everything = [NewDecision(proposals[key].target, "") for key in open_ones]
    return _page(
        bench,
        form=form,
        procedure=procedure,
        other_procedures=[each for each in offered if each is not procedure],
        proposals=listed,
        unlisted=len(proposals) - len(listed),
        undecided=bool(open_ones),
        may_exceed=newly_excessive(case, everything) or form["excess_reason"].errors,
        spared=spared(proposed),
        summary=bench.html(
            tables.tr21074_summary(MeasurandView(proposed.result, decimals=view.decimals))
        ),
    )


def _page(bench: Workbench, **context: Any) -> HttpResponse:
    case = bench.case
    return bench.page(
        "decisions",
        reopened=case.reopened[:_MOST_LISTED],
        shares=case.shares(),
        surplus=surplus_results.surpluses(case),
        page=Paginator(laboratory_record.history(case), _MOST_LISTED).get_page(
            bench.request.GET.get("page")
        ),
        **context,
    )


def _listed(proposals: dict[str, Proposal]) -> dict[str, Proposal]:
    """Where they are too many for a page, those still open come first."""
    if len(proposals) <= _MOST_LISTED:
        return proposals
    ordered = sorted(proposals.items(), key=lambda item: item[1].decision is not None)
    return dict(ordered[:_MOST_LISTED])


def _judgements(
    proposals: Sequence[Proposal], kind: str, reason: str, procedure: Procedure
) -> list[NewDecision]:
    if kind == Decision.Kind.RETAIN and not reason:
        raise Refused("Say why you retain these outliers.", field="reason")
    return [
        NewDecision(
            each.target,
            f"{reason}\nOutlier by {procedure.standard}. {each.evidence}",
            kind=kind,
        )
        for each in proposals
    ]
