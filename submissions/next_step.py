"""What a laboratory does next. Each of its pages leads there, and so does its task list."""

from typing import NamedTuple

from django.urls import reverse

from studies.models import Laboratory, State
from studies.permissions import Access
from submissions.drafts import has_unsubmitted
from submissions.models import Draft
from submissions.permissions import why_entry_closed
from submissions.practice.standing import practice_standing


class NextStep(NamedTuple):
    route: str
    label: str
    url: str


def next_step(access: Access, laboratory: Laboratory) -> NextStep | None:
    """Return None while the laboratory can only wait, and once it has done all."""

    def step(route: str, label: str) -> NextStep:
        url = reverse(f"submissions:{route}", args=[access.study.slug, laboratory.code])
        return NextStep(route, label, url)

    if not (laboratory.takes_part and access.study.plan_is_open):
        return None
    may_enter = not why_entry_closed(access, laboratory)
    draft = Draft.objects.filter(laboratory=laboratory).first()
    if may_enter and draft and has_unsubmitted(draft.fields):
        return step("grid", "Go on with the results")
    if laboratory.submissions.exists():
        return step("grid", "Correct the results") if laboratory.reopened else None
    if laboratory.status == Laboratory.Status.INVITED:
        if may_enter or access.study.state == State.DRAFT:
            return step("taking_part", "Say whether you take part")
        return None
    practice = practice_standing(laboratory)
    if practice.owes_results:
        return step("practice", "Enter the practice results")
    if not may_enter or practice.held_back:
        return None
    if not laboratory.received_on and laboratory.samples.exists():
        return step("samples", "Confirm that the samples arrived")
    return step("grid", "Enter the results")
