"""When a laboratory's results may be entered or corrected."""

from accounts.exceptions import Refused
from studies.models import REPORTING, Laboratory, State
from studies.permissions import Access
from studies.states import require_state
from submissions.models import Query


def require_leave(access: Access, laboratory: Laboratory) -> None:
    study = access.study
    if study.state == State.DRAFT and study.archived_at is None:
        raise Refused("Results can be entered once the coordinator has opened the study.")
    if study.state not in REPORTING and study.archived_at is None:
        stage = "is with the panel" if study.state == State.REVIEW else "is approved"
        remedy = "Take it back first" if study.state == State.REVIEW else "Amend it first"
        raise Refused(
            f"The report {stage}, so results cannot change. "
            f"{remedy if access.is_coordinator else 'Tell the coordinator if they should'}."
        )
    require_state(study, *REPORTING)
    if laboratory.status == Laboratory.Status.DECLINED:
        raise Refused("This laboratory has declined to take part, so it cannot report results.")
    if laboratory.status == Laboratory.Status.WITHDRAWN:
        raise Refused("The coordinator has withdrawn this laboratory from the study.")
    if study.state == State.COLLECTING or access.is_coordinator or laboratory.reopened:
        return
    if not laboratory.queries.filter(outcome=Query.Outcome.OPEN).exists():
        raise Refused(
            "Collection has closed. To enter or correct results, ask the coordinator to reopen it "
            "for your laboratory."
        )


def obstacle(access: Access, laboratory: Laboratory) -> str:
    """Say why results cannot be entered now, if they cannot."""
    try:
        require_leave(access, laboratory)
    except Refused as refusal:
        return str(refusal)
    return ""
