"""Prepared letters that tell laboratories of a change. The coordinator edits one, or skips it."""

from dataclasses import dataclass
from datetime import datetime

from django.template.loader import render_to_string
from django.utils import timezone

from studies.models import Laboratory, State, Study

DEADLINE = "deadline"  # the kind of letter that is true only while the deadline stands


@dataclass(frozen=True)
class Notice:
    """It waits in the coordinator's session, so its fields are fit for JSON."""

    subject: str
    text: str
    laboratories: list[int] | None = None  # their ids; none stands for all
    page: str = ""  # the route, by study and laboratory's code, to which the letter links
    kind: str = "announcement"
    deadline: float | None = None  # the timestamp that one of the kind `DEADLINE` states

    def concerned(self, study: Study) -> list[Laboratory]:
        """Return those that it is for, that can still report, and for which it is still true."""
        found = study.laboratories.filter(status__in=Laboratory.TAKING_PART)
        if self.laboratories is not None:
            found = found.filter(pk__in=self.laboratories)
        if study.state not in (State.DRAFT, State.COLLECTING):
            found = found.filter(reopened=True) if study.state == State.ANALYSIS else found.none()
        if self.kind == DEADLINE:
            return [each for each in found if _timestamp(each.deadline) == self.deadline]
        return list(found)


def deadline_moved(study: Study, before: datetime | None) -> Notice | None:
    """Prepare a letter to the laboratories that have no deadline of their own."""
    if study.deadline == before:
        return None
    return _of_deadline(study, None, before)


def own_deadline_changed(laboratory: Laboratory, before: datetime | None) -> Notice | None:
    """Prepare a letter on an extension that was given, changed or taken back."""
    if laboratory.deadline == before:
        return None
    return _of_deadline(laboratory.study, laboratory, before)


def instructions_changed() -> Notice:
    return Notice(
        "The instructions have changed",
        "The instructions have changed. Please read them again before you measure.\n\n"
        "If you have already measured, reply to this message.",
        page="submissions:instructions",
    )


def _of_deadline(study: Study, one: Laboratory | None, before: datetime | None) -> Notice:
    deadline = one.deadline if one else study.deadline
    context = {"deadline": deadline, "before": before, "one": one, "own": one and one.own_deadline}
    with timezone.override(study.zone):
        text = render_to_string("studies/emails/new_deadline.txt", context)
    following = study.laboratories.filter(own_deadline=None).values_list("pk", flat=True)
    return Notice(
        "The deadline has changed",
        text.strip(),
        [one.pk] if one else list(following),
        kind=DEADLINE,
        deadline=_timestamp(deadline),
    )


def _timestamp(moment: datetime | None) -> float | None:
    return moment.timestamp() if moment else None
