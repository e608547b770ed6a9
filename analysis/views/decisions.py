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
from analysis.views.workbench import Workbench, workbench_page
from ringtrial.documents import tables
from ringtrial.documents.measurand_view import MeasurandView
from ringtrial.engine.procedures import PROCEDURES
from ringtrial.engine.procedures.base import Procedure

_MOST_LISTED = 50


@workbench_page()
def decisions(request: AuthenticatedRequest, workbench: Workbench) -> HttpResponse:
    state, doing = workbench.state, request.POST.get("do")
    if workbench.earlier:
        raise Http404
    if doing == "cut":
        drawn = cut_redundant(actor=workbench.access.user, measurand=state.measurand)
        return workbench.changed(f"Drawn at random and excluded: {len(drawn)}.")

    view = workbench.view
    if view.procedure.flag_significance:
        whole = workbench.beside(state.all_data_options).result
        flags = flags_of(state, replace(view, all_data=whole))
        unlisted = max(len(flags) - _MOST_LISTED, 0)
        limit = view.procedure.threshold_names(cited=False)[1]
        return _page(workbench, flag_limit=limit, flags=flags[:_MOST_LISTED], unlisted=unlisted)

    offered = [
        each for each in PROCEDURES.values() if each.discards and each.suits(state.study.design)
    ]
    asked = (request.GET.get("procedure"), state.study.procedure, offered[0].name)
    procedure = next(each for name in asked for each in offered if each.name == name)
    proposed = workbench.beside(procedure_options(state, procedure))
    proposals = {key_of(each.target): each for each in proposals_of(state, proposed)}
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
                actor=workbench.access.user,
                measurand=state.measurand,
                new_decisions=_new_decisions(chosen, doing, form.cleaned_data["reason"], procedure),
                excess_reason=form.cleaned_data["excess_reason"],
                seen=request.POST.get("seen", "").replace("\0", ""),
            )
            return workbench.changed(f"Decisions recorded: {len(made)}.")

    everything = [NewDecision(proposals[key].target, "") for key in open_ones]
    return _page(
        workbench,
        form=form,
        procedure=procedure,
        other_procedures=[each for each in offered if each is not procedure],
        proposals=listed,
        unlisted=len(proposals) - len(listed),
        undecided=bool(open_ones),
        may_exceed=newly_excessive(state, everything) or form["excess_reason"].errors,
        spared=spared(proposed),
        summary=workbench.html(
            tables.tr21074_summary(MeasurandView(proposed.result, decimals=view.decimals))
        ),
    )


def _page(workbench: Workbench, **context: Any) -> HttpResponse:
    state = workbench.state
    return workbench.page(
        "decisions",
        reopened=state.reopened[:_MOST_LISTED],
        shares=state.shares(),
        surplus=surplus_results.surpluses(state),
        page=Paginator(laboratory_record.history(state), _MOST_LISTED).get_page(
            workbench.request.GET.get("page")
        ),
        **context,
    )


def _listed(proposals: dict[str, Proposal]) -> dict[str, Proposal]:
    """Where they are too many for a page, those still open come first."""
    if len(proposals) <= _MOST_LISTED:
        return proposals
    ordered = sorted(proposals.items(), key=lambda item: item[1].decision is not None)
    return dict(ordered[:_MOST_LISTED])


def _new_decisions(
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
