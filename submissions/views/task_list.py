"""A laboratory's task list."""

from typing import NamedTuple

from django.http import HttpResponseBase
from django.utils import timezone

from accounts.decorators import AuthenticatedRequest
from ringtrial.engine.data.table import Qualifier
from studies.models import CHANGEABLE, Laboratory, State
from studies.questionnaire import OwnAnswers
from submissions.drafts import ParsedDraft
from submissions.models import DETAILS, Query
from submissions.next_step import next_step
from submissions.permissions import why_entry_closed
from submissions.practice.standing import PracticeStanding, PracticeState, practice_standing
from submissions.views.base import LaboratoryContext, laboratory_page

DONE, TO_DO, LATER = ("Done", "success"), ("To do", "active"), ("Not yet", "")
CLOSED = ("Closed", "")


class LaboratoryTask(NamedTuple):
    label: str
    url: str  # empty if it cannot be taken now
    status: tuple[str, str]  # the tag's text and tone
    detail: str = ""


@laboratory_page()
def tasks(request: AuthenticatedRequest, context: LaboratoryContext) -> HttpResponseBase:
    laboratory = context.laboratory
    draft, why_not = ParsedDraft.of(laboratory), why_entry_closed(context.access, laboratory)
    deadline, practice = laboratory.deadline, practice_standing(laboratory)
    return context.render(
        "tasks",
        draft=draft,
        version=draft.sheet.version,
        versions=laboratory.submissions.select_related("entered_by__laboratory").reverse(),
        queries=laboratory.queries.filter(outcome=Query.Outcome.OPEN).select_related("measurand"),
        has_queries=laboratory.queries.exists(),
        next_step=next_step(context.access, laboratory),
        practice=practice,
        why_not=why_not,
        late=deadline and deadline < timezone.now() and not (why_not or draft.sheet.version),
        preparing=_preparing(context, draft, practice),
        reporting=_reporting(context, draft, why_not, practice),
    )


def _preparing(
    context: LaboratoryContext, draft: ParsedDraft, practice: PracticeStanding
) -> list[LaboratoryTask]:
    laboratory, state = context.laboratory, context.access.study.state
    open_now = state in CHANGEABLE
    may_answer = open_now and laboratory.status != Laboratory.Status.WITHDRAWN
    answered = (laboratory.get_status_display(), "success" if laboratory.takes_part else "")
    steps = [
        LaboratoryTask(
            "Say whether you take part",
            context.url("taking_part") if may_answer else "",
            TO_DO if laboratory.status == Laboratory.Status.INVITED and open_now else answered,
        ),
        LaboratoryTask(
            "Read the instructions",
            context.url("instructions"),
            ("", ""),
            "You can ask the coordinator about them there.",
        ),
    ]
    awaits_parcel = not (laboratory.dispatched_on or laboratory.received_on or draft.sheet.version)
    if laboratory.status == Laboratory.Status.ACCEPTED and open_now and awaits_parcel:
        given = DONE if laboratory.address.is_deliverable else TO_DO
        url = f"{context.url('taking_part')}#address"
        steps.append(LaboratoryTask("Give your delivery address", url, given))
    if practice.state != PracticeState.NONE:
        label = "Measure the practice samples"
        steps.append(LaboratoryTask(label, practice.url, practice.tag, practice.sentence))
    coded = any(container.code for container in draft.sheet.containers)
    if laboratory.takes_part and (coded or state == State.DRAFT):
        ready = open_now and state != State.DRAFT and not practice.held_back
        past = draft.sheet.version or not open_now
        pending = ("Not confirmed", "") if past else TO_DO if ready else LATER
        steps.append(
            LaboratoryTask(
                "Confirm that the samples arrived",
                context.url("samples") if ready else "",
                DONE if laboratory.received_on else pending,
            )
        )
    return steps


def _reporting(
    context: LaboratoryContext, draft: ParsedDraft, why_not: str, practice: PracticeStanding
) -> list[LaboratoryTask]:
    def url(name: str) -> str:
        return "" if why_not else context.url(name)

    version, results = draft.sheet.version, draft.outcome.results
    planned = [slot for slot in draft.sheet.slots if not (slot.extra or slot.practice)]
    count = sum(
        slot.key in results and results[slot.key].qualifier != Qualifier.MISSING for slot in planned
    )
    unavailable = CLOSED if why_not and context.access.study.state != State.DRAFT else LATER
    waiting = unavailable if why_not or practice.held_back else TO_DO
    entered = (f"{count:,} of {len(planned):,}", "success" if count == len(planned) else "active")
    entered = ("Has errors", "error") if draft.outcome.faults else entered if count else waiting
    described = any(draft.fields[name] for name in (*DETAILS, *draft.sheet.occasions))
    if draft.has_changes:
        submitted = ("Not submitted", "warning")
    else:
        submitted = ("Submitted", "success") if version else unavailable
    steps = [
        LaboratoryTask(
            "Correct your results" if version else "Enter your results",
            url("grid"),
            entered,
            "" if why_not else "Type them, paste them from a spreadsheet, or upload a file.",
        ),
        LaboratoryTask(
            "Add dates, operator and remarks",
            url("details"),
            ("Entered", "success") if described else ("None given", "") if version else waiting,
        ),
        LaboratoryTask("Check and submit", url("check") if draft.has_changes else "", submitted),
    ]
    if answers := OwnAnswers(context.laboratory):
        given = any(cell.answer for cell in answers.cells)
        lacking = TO_DO if version else waiting
        status = lacking if answers.lacking else DONE if given else ("None given", "")
        address = answers.address if context.access.study.plan_is_open else ""
        steps.insert(-1, LaboratoryTask("Answer the coordinator's questions", address, status))
    return steps
