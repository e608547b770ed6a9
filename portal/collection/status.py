"""Each laboratory's status in collection: invitation, practice, samples, draft, results and queries."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import product
from typing import NamedTuple

from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from portal.collection.gaps import Gaps, find_gaps
from portal.collection.mail_states import last_reminders, open_query_states
from ringtrial.engine.data.table import Qualifier
from studies.models import Laboratory, State, Study
from studies.places import planned_places
from studies.scope import Scope
from submissions.current_results import current_submissions
from submissions.drafts import has_unsubmitted
from submissions.models import Draft, Query, Result, Submission
from submissions.practice.standing import PracticeStanding, PracticeState, practice_standings
from submissions.query_mail import MailState

TAKING_PART = Q(status__in=Laboratory.TAKING_PART)


class StatusTag(NamedTuple):
    text: str
    tone: str = ""
    route: str = ""  # of the page on which the coordinator takes the next step, if it is theirs


_BEFORE_JOINING = {
    "none": StatusTag("To invite", "active", "studies:participants"),
    "expired": StatusTag("Link expired", "active", "studies:participants"),
    "sent": StatusTag("Not joined yet"),
    "joined": StatusTag("Not accepted yet"),
}
_IN_PRACTICE = {
    PracticeState.AWAITS_SAMPLE: "submissions:practice_parcels",
    PracticeState.AWAITS_VERDICT: "submissions:practice_round",
}


@dataclass
class LaboratoryStatus:
    laboratory: Laboratory
    invitation: str  # joined, sent, expired or none
    submission: Submission | None
    drafted_at: datetime | None
    open_queries: list[MailState]
    reminded: bool  # A reminder was written.
    reminded_at: datetime | None  # when one last left
    practice: PracticeStanding
    gaps: Gaps  # none without a submission

    @property
    def outstanding(self) -> bool:
        return self.laboratory.takes_part and self.submission is None

    @property
    def may_submit(self) -> bool:
        laboratory, state = self.laboratory, self.laboratory.study.state
        left_open = state == State.ANALYSIS and laboratory.reopened
        return laboratory.takes_part and (state in (State.DRAFT, State.COLLECTING) or left_open)

    @property
    def late(self) -> bool:
        deadline = self.laboratory.deadline
        return self.outstanding and deadline is not None and deadline < timezone.now()

    @property
    def has_extension(self) -> bool:
        """Whether it has a deadline of its own that is later than the study's."""
        own, usual = self.laboratory.own_deadline, self.laboratory.study.deadline
        return self.laboratory.takes_part and own is not None and (usual is None or own > usual)

    @property
    def extension_runs(self) -> bool:
        """Whether its extension has not ended, and it may still have a use for it."""
        own, unfinished = self.laboratory.own_deadline, self.drafted_at or self.gaps.missing
        running = self.has_extension and own is not None and own > timezone.now()
        return running and bool(self.outstanding or unfinished)

    @property
    def is_practising(self) -> bool:
        """Whether the practice round is what it is at."""
        in_round = self.practice.is_open and self.practice.held_back and not self.drafted_at
        unanswered = self.laboratory.status == Laboratory.Status.INVITED
        unsent = self.practice.state == PracticeState.AWAITS_SAMPLE and not self.practice.last_try
        return in_round and not (unanswered and unsent)

    @property
    def tag(self) -> StatusTag:
        """Its one status: the furthest that it has come, or what now holds it up."""
        laboratory = self.laboratory
        if not laboratory.takes_part:
            return StatusTag(laboratory.get_status_display())
        if MailState.NOT_SENT in self.open_queries:
            return StatusTag("Query to pass on", "active", "submissions:queries")
        if self.open_queries:
            return StatusTag("Query open", "warning")
        if self.submission:
            return self._submitted()
        if not self.may_submit:
            return StatusTag("No results", "warning")
        if self.drafted_at:
            return StatusTag("Draft only", "warning")
        if laboratory.received_on:
            return StatusTag("Has its samples")
        if laboratory.dispatched_on:
            return StatusTag("Samples sent")
        if self.is_practising:
            return StatusTag(
                *self.practice.coordinators_tag, _IN_PRACTICE.get(self.practice.state, "")
            )
        if laboratory.status == Laboratory.Status.INVITED and not self.practice.passed:
            return _BEFORE_JOINING[self.invitation]
        return StatusTag("Samples to send", "active", "studies:samples")

    def _submitted(self) -> StatusTag:
        if self.may_submit and self.drafted_at:
            return StatusTag("Correction not submitted", "warning")
        if self.may_submit and self.laboratory.study.state == State.ANALYSIS:
            return StatusTag("Open for a correction")
        if self.gaps.missing:
            return StatusTag("Submitted in part", "warning")
        return StatusTag("Submitted", "success")


def outstanding(study: Study) -> QuerySet[Laboratory]:
    """Return the laboratories that take part and have submitted nothing."""
    return study.laboratories.filter(
        TAKING_PART, ~Exists(Submission.objects.filter(laboratory=OuterRef("pk")))
    )


def awaited(study: Study) -> QuerySet[Laboratory]:
    asked = Exists(Query.objects.filter(laboratory=OuterRef("pk"), outcome=Query.Outcome.OPEN))
    closed = study.state not in (State.DRAFT, State.COLLECTING)
    owing = Q(reopened=True) if closed else Q(pk__in=outstanding(study))
    return study.laboratories.filter(TAKING_PART, owing | asked)


def tally(study: Study) -> Counter[str]:
    """Count the laboratories that have submitted, are outstanding, declined or were withdrawn."""
    counts = Counter(study.laboratories.exclude(TAKING_PART).values_list("status", flat=True))
    counts.update(
        submitted=current_submissions(study).count(), outstanding=outstanding(study).count()
    )
    return counts


def statuses(study: Study, laboratories: Sequence[Laboratory]) -> list[LaboratoryStatus]:
    ids = [laboratory.pk for laboratory in laboratories]
    chosen = Q(laboratory__in=ids)
    unanswered = study.invitations.unanswered().filter(chosen)
    supervisors = study.memberships.current().filter(chosen, user__is_active=True)
    invitations = {
        pk: stage
        for stage, found in (
            ("expired", unanswered),
            ("sent", unanswered.working()),
            ("joined", supervisors),
        )
        for pk in found.values_list("laboratory", flat=True)
    }
    submissions = {
        s.laboratory_id: s
        for s in current_submissions(study).filter(chosen).select_related("entered_by")
    }
    saved = Draft.objects.filter(chosen).values_list("laboratory", "saved_at", "fields")
    drafts = {pk: saved_at for pk, saved_at, fields in saved if has_unsubmitted(fields)}
    queries, reminders = open_query_states(ids), last_reminders(ids)
    gaps = _gaps(study, [each for each in laboratories if each.pk in submissions], submissions)
    return [
        LaboratoryStatus(
            laboratory=laboratory,
            invitation=invitations.get(pk, "none"),
            submission=submissions.get(pk),
            drafted_at=drafts.get(pk),
            open_queries=queries.get(pk, []),
            reminded=pk in reminders,
            reminded_at=reminders.get(pk),
            practice=practice,
            gaps=gaps.get(pk, Gaps(0, [])),
        )
        for laboratory, pk, practice in zip(
            laboratories, ids, practice_standings(study, laboratories), strict=True
        )
    ]


def _gaps(
    study: Study, laboratories: Sequence[Laboratory], submissions: dict[int, Submission]
) -> dict[int, Gaps]:
    """Count cell by cell, so that an extra result makes up for no missing one."""
    cells = (
        Result.objects.filter(submission__in=list(submissions.values()))
        .exclude(qualifier=Qualifier.MISSING)
        .values_list("submission__laboratory", "measurand", "level")
        .annotate(Count("pk"))
    )
    given = {(pk, measurand, level): count for pk, measurand, level, count in cells}
    scope, planned = Scope(study), len(planned_places(study))
    every_cell = list(product(study.measurands.all(), study.levels.all()))
    return {
        laboratory.pk: find_gaps(
            {
                (measurand, level): given.get((laboratory.pk, measurand.pk, level.pk), 0)
                for measurand, level in every_cell
                if scope.asks(laboratory, measurand, level)
            },
            planned,
        )
        for laboratory in laboratories
    }
