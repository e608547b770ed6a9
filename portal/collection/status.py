"""Each laboratory's status in collection: invitation, samples, draft, results and queries."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from ringtrial.engine.data.table import Qualifier
from studies.models import Laboratory, Level, State, Study
from studies.places import planned_places
from submissions.current_results import current_submissions
from submissions.drafts import has_unsubmitted
from submissions.models import Draft, Query, Result, Submission

TAKING_PART = Q(status__in=Laboratory.TAKING_PART)


class LevelProgress(NamedTuple):
    level: Level
    given: int
    planned: int

    @property
    def short(self) -> bool:
        return self.given < self.planned


@dataclass
class LaboratoryStatus:
    laboratory: Laboratory
    addresses: list[str]  # of its supervisors or, until one joins, of those invited
    invitation: str  # joined, sent, expired or none
    submission: Submission | None
    drafted_at: datetime | None
    open_queries: int
    fills: list[LevelProgress]  # empty without a submission

    @property
    def outstanding(self) -> bool:
        return self.laboratory.takes_part and self.submission is None

    @property
    def late(self) -> bool:
        deadline = self.laboratory.deadline
        return self.outstanding and deadline is not None and deadline < timezone.now()

    @property
    def short_levels(self) -> list[str]:
        return [fill.level.name for fill in self.fills if fill.short]

    @property
    def waiting_for(self) -> str:
        """Name the next step that this laboratory's results wait for, if there is one."""
        laboratory = self.laboratory
        if not laboratory.takes_part:
            return ""
        if self.open_queries:
            return "An answer to a query"
        collecting = laboratory.study.state == State.COLLECTING
        if not (self.outstanding if collecting else laboratory.reopened):
            return ""
        if self.drafted_at:
            return "The draft to be submitted"
        if self.submission:
            return "A correction"
        if self.invitation != "joined":
            return {"none": "You to invite a supervisor", "expired": "You to send a new link"}.get(
                self.invitation, "The supervisor to join"
            )
        if laboratory.status == Laboratory.Status.INVITED:
            return "The laboratory to accept"
        if laboratory.received_on:
            return "Results"
        return "The samples to arrive" if laboratory.dispatched_on else "You to send the samples"


def outstanding(study: Study) -> QuerySet[Laboratory]:
    """Return the laboratories that take part and have submitted nothing."""
    return study.laboratories.filter(
        TAKING_PART, ~Exists(Submission.objects.filter(laboratory=OuterRef("pk")))
    )


def awaited(study: Study) -> QuerySet[Laboratory]:
    asked = Exists(Query.objects.filter(laboratory=OuterRef("pk"), outcome=Query.Outcome.OPEN))
    owing = Q(pk__in=outstanding(study)) if study.state == State.COLLECTING else Q(reopened=True)
    return study.laboratories.filter(TAKING_PART, owing | asked)


def tally(study: Study) -> Counter[str]:
    """Count the laboratories that have submitted, are outstanding, declined or were withdrawn."""
    counts = Counter(study.laboratories.exclude(TAKING_PART).values_list("status", flat=True))
    counts.update(
        submitted=current_submissions(study).count(), outstanding=outstanding(study).count()
    )
    return counts


def statuses(study: Study, laboratories: Sequence[Laboratory]) -> list[LaboratoryStatus]:
    chosen = Q(laboratory__in=[laboratory.pk for laboratory in laboratories])
    joined: dict[int, list[str]] = {}
    supervisors = study.memberships.current().filter(chosen, user__is_active=True)
    for pk, address in supervisors.values_list("laboratory", "user__email"):
        joined.setdefault(pk, []).append(address)
    invited: dict[int, list[str]] = {}
    expired = set()
    for invitation in study.invitations.unanswered().filter(chosen):
        assert invitation.laboratory_id is not None
        if invitation.expired:
            expired.add(invitation.laboratory_id)
        else:
            invited.setdefault(invitation.laboratory_id, []).append(invitation.email)
    invitations = dict.fromkeys(expired, "expired") | dict.fromkeys(invited, "sent")
    invitations |= dict.fromkeys(joined, "joined")
    submissions = {
        s.laboratory_id: s
        for s in current_submissions(study).filter(chosen).select_related("entered_by")
    }
    saved = Draft.objects.filter(chosen).values_list("laboratory", "saved_at", "fields")
    drafts = {pk: saved_at for pk, saved_at, fields in saved if has_unsubmitted(fields)}
    asked = Query.objects.filter(chosen, outcome=Query.Outcome.OPEN)
    queries = Counter(asked.values_list("laboratory", flat=True))

    levels, places = list(study.levels.all()), len(planned_places(study))
    planned = places * study.measurands.count()
    cells = (
        Result.objects.filter(submission__in=list(submissions.values()))
        .exclude(qualifier=Qualifier.MISSING)
        .values_list("submission__laboratory", "level", "measurand")
        .annotate(Count("pk"))
    )
    reported: Counter[tuple[int, int]] = Counter()
    for pk, level, _, count in cells:
        reported[pk, level] += min(count, places)  # An extra result makes up for no missing one.
    return [
        LaboratoryStatus(
            laboratory=laboratory,
            addresses=joined.get(pk) or invited.get(pk, []),
            invitation=invitations.get(pk, "none"),
            submission=submissions.get(pk),
            drafted_at=drafts.get(pk),
            open_queries=queries[pk],
            fills=[
                LevelProgress(level, reported[pk, level.pk], planned)
                for level in levels
                if pk in submissions
            ],
        )
        for laboratory in laboratories
        for pk in [laboratory.pk]
    ]
