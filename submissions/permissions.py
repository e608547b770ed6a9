"""Who may enter results and when, and who may see which laboratories and queries."""

from django.db.models import Max, QuerySet

from accounts.exceptions import Refused
from studies.models import CHANGEABLE, REPORTING, Laboratory, Role, State
from studies.models.people import code_order
from studies.permissions import Access
from studies.states import require_state
from submissions.models import Attachment, Query
from submissions.practice.standing import PracticeStanding, PracticeState

ASKERS = (Role.STATISTICIAN, Role.COORDINATOR)
QUERY_READERS = (*ASKERS, Role.SUPERVISOR)
REPORTERS = frozenset({Role.SUPERVISOR, Role.COORDINATOR})


def require_entry_open(access: Access, laboratory: Laboratory) -> None:
    study = access.study
    if study.state == State.DRAFT and study.archived_at is None:
        raise Refused("Results can be entered once the coordinator has opened the study.")
    if study.state not in REPORTING and study.archived_at is None:
        if study.state == State.REVIEW:
            why = "The report is with the panel, so results cannot change."
            remedy = "Take it back first."
        else:
            why, remedy = "The report is approved, so results cannot change.", "Amend it first."
        if not access.is_coordinator:
            remedy = "Tell the coordinator if they should."
        raise Refused(f"{why} {remedy}")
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


def why_entry_closed(access: Access, laboratory: Laboratory) -> str:
    """Say why results cannot be entered now, if they cannot."""
    try:
        require_entry_open(access, laboratory)
    except Refused as refusal:
        return str(refusal)
    return ""


def require_practice_open(standing: PracticeStanding) -> None:
    require_state(standing.laboratory.study, *CHANGEABLE)
    if standing.state == PracticeState.NONE:
        raise Refused("No practice results are asked of this laboratory.")
    if standing.passed:
        raise Refused("This laboratory has passed the practice round. No further try is needed.")
    if not standing.is_open:
        raise Refused("Collection has closed, and the practice round with it.")


def visible_queries(access: Access) -> QuerySet[Query]:
    found = Query.objects.filter(laboratory__study=access.study)
    if not access.holds(*ASKERS):
        found = found.filter(laboratory__in=access.supervised)
    return found.select_related("laboratory", "measurand", "level")


def readable_attachments(access: Access, laboratory: Laboratory) -> QuerySet[Attachment]:
    found = laboratory.attachments.all()
    return found if access.is_coordinator else found.filter(by_coordinator=False)


def known_laboratories(access: Access) -> list[Laboratory]:
    """Return those that the user may list, by code. Other readers get only those with results."""
    supervised = {laboratory.pk for laboratory in access.supervised}
    found = access.study.laboratories.annotate(latest=Max("submissions__number"))
    known = (
        laboratory
        for laboratory in found
        if access.is_coordinator
        or laboratory.pk in supervised
        or (laboratory.latest and access.reads_results)
    )
    return sorted(known, key=lambda laboratory: code_order(laboratory.code))


def may_know_name(access: Access, laboratory: Laboratory) -> bool:
    return access.is_coordinator or laboratory in access.supervised
