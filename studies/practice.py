"""Reading a study's practice round, and which laboratories it holds back."""

from django.db.models import F, Q

from accounts.exceptions import Refused
from ringtrial.reading.typography import listing
from studies.models import Laboratory, PracticeRound, PracticeTarget, Sample, Study


def round_of(study: Study) -> PracticeRound | None:
    return PracticeRound.objects.filter(study=study).first()


def has_practice_samples(study: Study) -> bool:
    """Whether practice samples travel with the real ones, in place of a round of their own."""
    return Sample.objects.filter(laboratory__study=study, level=None).exists()


def practice_targets(study: Study) -> dict[int, PracticeTarget]:
    """Return the targets by measurand, but none that was given in a unit that has since changed."""
    found = PracticeTarget.objects.filter(
        Q(unit=F("measurand__unit")) | Q(unit=""), round__study=study
    )
    return {target.measurand_id: target for target in found.select_related("round")}


def held_back(study: Study) -> set[int]:
    """Return the ids of the laboratories whose real parcel must wait until they have passed."""
    waiting = study.laboratories.filter(
        study__practice_round__isnull=False, dispatched_on=None, received_on=None, submissions=None
    )
    verdicts = waiting.order_by("practice_verdicts").values_list("pk", "practice_verdicts__passed")
    return {pk for pk, passed in dict(verdicts).items() if not passed}


def require_passed(study: Study, laboratories: list[Laboratory]) -> None:
    waiting = held_back(study)
    if names := [laboratory.name for laboratory in laboratories if laboratory.pk in waiting]:
        raise Refused(
            f"The practice round has not been passed by {listing(names)}. Nothing was recorded. "
            "Send real samples only to those who have passed. Under Practice you can pass a "
            "laboratory, even without a try."
        )
