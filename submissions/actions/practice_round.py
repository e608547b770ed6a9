"""Setting up the practice round, and recording the dispatch of its samples."""

from collections.abc import Collection, Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import transaction
from django.http import Http404

from accounts.exceptions import Refused
from accounts.models import User
from ringtrial.reading.typography import clean, quote
from studies import audit
from studies.actions.samples import MOST_PRACTICE_SAMPLES, allocate_practice
from studies.audit import Private
from studies.models import (
    CHANGEABLE,
    Laboratory,
    Measurand,
    PracticeParcel,
    PracticeRound,
    PracticeTarget,
    State,
    Study,
)
from studies.permissions import lock_as_coordinator
from studies.planning.rules import check_deadline, check_length
from studies.practice import has_practice_samples, practice_targets, round_of
from studies.states import require_state
from studies.validators import check_day
from submissions.models import PracticeTry, PracticeVerdict
from submissions.practice.emails import Occasion, tell_laboratory
from submissions.practice.standing import everyones_standing


class TargetAndTolerance(NamedTuple):
    value: Decimal | None
    tolerance: Decimal | None = None


@transaction.atomic
def plan_practice_round(
    *,
    actor: User,
    study: Study,
    deadline: datetime,
    targets: Mapping[Measurand, TargetAndTolerance],
    samples: int = 1,
    relative: bool = True,
    shows_targets: bool = False,
    tell: bool = True,
) -> PracticeRound:
    """Set the round up or change it, and draw its codes. `targets` replaces all earlier ones.

    With `relative`, tolerances are in per cent of the target. With `tell`, those who owe practice
    results hear of a new deadline.
    """
    study, coordinator = lock_as_coordinator(actor, study, *CHANGEABLE)
    if (practice := round_of(study)) is None:
        require_state(study, State.DRAFT, State.COLLECTING)
        if has_practice_samples(study):
            raise Refused(
                "This study sends practice samples with the real ones, so it has no round."
            )
        practice = PracticeRound(study=study)
    if not 1 <= samples <= MOST_PRACTICE_SAMPLES:
        raise Refused(f"Give a number from 1 to {MOST_PRACTICE_SAMPLES}.", field="samples")
    if samples != practice.samples and has_begun(study):
        raise Refused(
            f"Practice samples have been sent, so the number stays at {practice.samples}.",
            field="samples",
        )
    check_deadline(deadline)
    for measurand, target in targets.items():
        if measurand.study_id != study.pk:
            raise Http404
        _check_target(measurand, target, relative)
    before = _described(practice) if practice.pk else {}
    were_due = {each.laboratory.pk: each.deadline for each in everyones_standing(study)}
    practice.samples, practice.deadline = samples, deadline
    practice.relative, practice.shows_targets = relative, shows_targets
    practice.save()
    practice.targets.all().delete()
    PracticeTarget.objects.bulk_create(
        PracticeTarget(round=practice, measurand=each, unit=each.unit, **target._asdict())
        for each, target in targets.items()
        if target != (None, None)
    )
    allocate_practice(study)
    after = _described(practice)
    if changed := [name for name in after if before.get(name) != after[name]]:
        before, after = ({n: side[n] for n in changed if n in side} for side in (before, after))
        audit.record(study, coordinator, "practice.planned", before=before, after=after)
    for each in everyones_standing(study) if tell else ():
        if each.owes_results and each.deadline not in (None, were_due.get(each.laboratory.pk)):
            tell_laboratory(each, Occasion.MOVED)
    return practice


def _check_target(measurand: Measurand, target: TargetAndTolerance, relative: bool) -> None:
    if target.tolerance is not None and target.tolerance <= 0:
        problem = "a tolerance must be greater than zero."
    elif relative and target.tolerance and target.value == 0:
        problem = "a target of 0 cannot have a tolerance in per cent. Leave it empty, or use units."
    else:
        return
    raise Refused(f"{quote(measurand.name)}: {problem}", field="targets")


def _described(practice: PracticeRound) -> dict[str, Any]:
    """The targets are private, since laboratories may read the chain."""
    targets = practice_targets(practice.study)
    stated = (
        f"{each.name}: {'none' if t.value is None else t.value}, tolerance {t.tolerance or 'none'}"
        for each in practice.study.measurands.all()
        if (t := targets.get(each.pk))
    )
    return {
        "samples": practice.samples,
        "deadline": practice.deadline,
        "tolerances_in_per_cent": practice.relative,
        "targets_shown_after_passing": practice.shows_targets,
        "targets": Private("; ".join(stated)),
    }


def has_begun(study: Study) -> bool:
    """Whether some laboratory has been sent its practice samples, or has measured them."""
    sent = PracticeParcel.objects.filter(round__study=study).exclude(dispatched_on=None)
    return sent.exists() or PracticeTry.objects.filter(laboratory__study=study).exists()


def is_removable(study: Study) -> bool:
    return not (
        has_begun(study) or PracticeVerdict.objects.filter(laboratory__study=study).exists()
    )


@transaction.atomic
def remove_practice_round(*, actor: User, study: Study) -> None:
    study, coordinator = lock_as_coordinator(actor, study, *CHANGEABLE)
    if not is_removable(study):
        raise Refused(
            "The practice round has begun, so it stays. To end it, pass the laboratories that are "
            "left."
        )
    if practice := round_of(study):
        audit.record(study, coordinator, "practice.removed", before=_described(practice))
        practice.delete()


@transaction.atomic
def record_practice_dispatch(
    *,
    actor: User,
    study: Study,
    laboratories: Collection[int],
    dispatched_on: date | None,
    tracking: Mapping[int, str] | None = None,
) -> list[Laboratory]:
    """Record when the latest practice parcels of these laboratories, given by id, left.

    None takes that back. `tracking` sets the number of any laboratory's parcel. A laboratory is told
    that its parcel has left, and of a later number. Return those that no mail tells.
    """
    study, coordinator = lock_as_coordinator(actor, study, *CHANGEABLE)
    standings, tracking = everyones_standing(study), tracking or {}
    if not any(each.laboratory.pk in {*laboratories, *tracking} for each in standings):
        raise Refused("Tick the laboratories whose practice samples you sent.")
    if dispatched_on is not None:
        check_day(dispatched_on, field="dispatched_on")
    untold = []
    for standing in standings:
        pk, parcel = standing.laboratory.pk, standing.parcel
        assert parcel
        was_sent, number = parcel.dispatched_on, parcel.tracking
        parcel.dispatched_on = dispatched_on if pk in laboratories else was_sent
        parcel.tracking = clean(tracking.get(pk, number))
        if (parcel.dispatched_on, parcel.tracking) == (was_sent, number):
            continue
        check_length(parcel, "tracking", field=f"tracking-{pk}")
        parcel.save(update_fields=["dispatched_on", "tracking"])
        after = {
            "laboratory": Private(standing.laboratory.code),
            "on": Private(str(parcel.dispatched_on or "not sent")),
            "tracking_number": Private(parcel.tracking),
        }
        audit.record(study, coordinator, "practice.dispatched", after=after)
        is_news = parcel.dispatched_on and (not was_sent or parcel.tracking not in ("", number))
        awaited = standing.is_open and not standing.parcel_is_measured
        if is_news and awaited and not tell_laboratory(standing, Occasion.SENT):
            untold.append(standing.laboratory)
    return untold
