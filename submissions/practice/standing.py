"""Where each laboratory stands in the practice round."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from studies.models import Laboratory, PracticeParcel, PracticeRound, State, Study
from studies.practice import held_back, round_of
from submissions.models import PracticeTry, PracticeVerdict


class PracticeState(StrEnum):
    NONE = "none"  # There is no round, or the laboratory has no part in it.
    AWAITS_SAMPLE = "awaits_sample"
    TO_ENTER = "to_enter"
    AWAITS_VERDICT = "awaits_verdict"
    TRY_AGAIN = "try_again"
    PASSED = "passed"


# A tag's text and tone, and a sentence, as the laboratory reads them.
_FOR_THE_LABORATORY = {
    PracticeState.NONE: ("", "", ""),
    PracticeState.AWAITS_SAMPLE: ("Not yet", "", "The coordinator will send you practice samples."),
    PracticeState.TO_ENTER: (
        "To do",
        "active",
        "Measure the practice samples, and enter the results.",
    ),
    PracticeState.AWAITS_VERDICT: ("Submitted", "", "The coordinator will look at your results."),
    PracticeState.TRY_AGAIN: ("Try again", "warning", "The coordinator asks for another try."),
    PracticeState.PASSED: ("Passed", "success", "You have passed the practice round."),
}
_FOR_THE_COORDINATOR = {
    PracticeState.NONE: ("Not in the round", ""),
    PracticeState.AWAITS_SAMPLE: ("Practice samples to send", "active"),
    PracticeState.TO_ENTER: ("Practising", ""),
    PracticeState.AWAITS_VERDICT: ("Practice to judge", "active"),
    PracticeState.TRY_AGAIN: ("Practising again", "warning"),
    PracticeState.PASSED: ("Passed", "success"),
}


@dataclass(frozen=True)
class PracticeStanding:
    """One laboratory's latest parcel, try and verdict, and what follows from them."""

    laboratory: Laboratory
    round: PracticeRound | None = None
    parcel: PracticeParcel | None = None
    last_try: PracticeTry | None = None
    verdict: PracticeVerdict | None = None
    held_back: bool = False  # Its real parcel waits for a pass.

    @property
    def state(self) -> PracticeState:
        if not (self.parcel and self.laboratory.takes_part):
            return PracticeState.NONE
        if self.verdict and self.verdict.passed:
            return PracticeState.PASSED
        if self.last_try and not (self.verdict and self.verdict.judged_id == self.last_try.pk):
            return PracticeState.AWAITS_VERDICT
        if self.last_try and (self.parcel.dispatched_on or self.parcel_is_measured):
            return PracticeState.TRY_AGAIN
        if self.parcel.dispatched_on:
            return PracticeState.TO_ENTER
        if self.held_back or self.last_try:
            return PracticeState.AWAITS_SAMPLE
        return PracticeState.NONE  # It had its real samples before the round began.

    @property
    def parcel_is_measured(self) -> bool:
        return bool(self.parcel and self.last_try and self.last_try.parcel_id == self.parcel.pk)

    @property
    def passed(self) -> bool:
        return self.state == PracticeState.PASSED

    @property
    def awaits_verdict(self) -> bool:
        return self.state == PracticeState.AWAITS_VERDICT

    @property
    def is_open(self) -> bool:
        """Whether a try can be submitted. After closing, that is for a laboratory left open."""
        study = self.laboratory.study
        return (
            self.state not in (PracticeState.NONE, PracticeState.PASSED)
            and study.plan_is_open
            and (study.state != State.ANALYSIS or self.laboratory.reopened)
        )

    @property
    def owes_results(self) -> bool:
        return self.is_open and self.state in (PracticeState.TO_ENTER, PracticeState.TRY_AGAIN)

    @property
    def deadline(self) -> datetime | None:
        """When a try is due. A deadline does not count if it had passed before the try could begin."""
        if not (self.round and self.parcel) or self.awaits_verdict:
            return None
        given = (self.round.deadline, self.verdict.deadline if self.verdict else None)
        if not (self.is_open and (deadline := max(filter(None, given), default=None))):
            return None
        zone = self.laboratory.study.zone
        sent = self.parcel.dispatched_on
        if not (sent or self.parcel_is_measured) and deadline < timezone.now():
            return None
        if (sent and sent > deadline.astimezone(zone).date()) or (
            self.verdict and self.verdict.given_at > deadline
        ):
            return None
        return deadline

    @property
    def late(self) -> bool:
        return self.owes_results and self.deadline is not None and self.deadline < timezone.now()

    @property
    def tag(self) -> tuple[str, str]:
        """The text and tone of the tag on the laboratory's task list."""
        return _FOR_THE_LABORATORY[self.state][:2]

    @property
    def sentence(self) -> str:
        return _FOR_THE_LABORATORY[self.state][2]

    @property
    def coordinators_tag(self) -> tuple[str, str]:
        return _FOR_THE_COORDINATOR[self.state]

    @property
    def url(self) -> str:
        laboratory = self.laboratory
        return reverse("submissions:practice", args=[laboratory.study.slug, laboratory.code])

    @property
    def edition(self) -> str:
        """Names what a verdict is given on, so that one given on an outdated page is noticed."""
        records = (self.laboratory, self.last_try, self.verdict)
        return "-".join(str(record.pk if record else 0) for record in records)


def practice_standings(study: Study, laboratories: Sequence[Laboratory]) -> list[PracticeStanding]:
    if (practice := round_of(study)) is None:
        return [PracticeStanding(laboratory) for laboratory in laboratories]
    chosen = Q(laboratory__in=[laboratory.pk for laboratory in laboratories])
    # Each is in the order of its making, so the latest remains.
    parcels = {each.laboratory_id: each for each in practice.parcels.filter(chosen)}
    tries = {
        each.laboratory_id: each for each in PracticeTry.objects.filter(chosen).defer("results")
    }
    verdicts = {each.laboratory_id: each for each in PracticeVerdict.objects.filter(chosen)}
    waiting = held_back(study)
    return [
        PracticeStanding(
            laboratory, practice, parcels.get(pk), tries.get(pk), verdicts.get(pk), pk in waiting
        )
        for laboratory in laboratories
        for pk in [laboratory.pk]
    ]


def practice_standing(laboratory: Laboratory) -> PracticeStanding:
    return practice_standings(laboratory.study, [laboratory])[0]


def everyones_standing(study: Study) -> list[PracticeStanding]:
    """Return the standing of each laboratory that has a part in the round, in the list's order."""
    if round_of(study) is None:
        return []
    found = practice_standings(study, list(study.laboratories.all()))
    return [standing for standing in found if standing.state != PracticeState.NONE]
