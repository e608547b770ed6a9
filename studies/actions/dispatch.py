"""Drawing the samples' codes, and recording their dispatch."""

from collections.abc import Collection
from datetime import date

from django.db import transaction

from accounts.exceptions import Refused
from accounts.models import User
from studies import audit
from studies.actions.samples import allocate, allocate_practice
from studies.audit import Private
from studies.models import CHANGEABLE, State, Study
from studies.permissions import lock_as_coordinator
from studies.practice import require_passed
from studies.states import has_samples
from studies.validators import check_day


@transaction.atomic
def draw_sample_codes(*, actor: User, study: Study) -> None:
    """Draw the codes before collection opens, so that the labels can be printed."""
    study, coordinator = lock_as_coordinator(actor, study, *CHANGEABLE)
    if drawn := allocate(study):
        audit.record(study, coordinator, "samples.allocated", after={"samples": len(drawn)})
    elif not has_samples(study):
        raise Refused("Add the laboratories first. Each gets samples of its own.")


def allocate_if_drawn(study: Study) -> None:
    """Give a late laboratory or level its samples, once the others have theirs. Hold the lock."""
    allocate_practice(study)
    if study.state != State.DRAFT or has_samples(study):
        allocate(study)


@transaction.atomic
def record_dispatch(
    *, actor: User, study: Study, laboratories: Collection[int], dispatched_on: date | None
) -> None:
    """Record when the parcels for these laboratories, given by id, left. None takes it back."""
    study, coordinator = lock_as_coordinator(actor, study, *CHANGEABLE)
    chosen = study.laboratories.filter(pk__in=laboratories)
    if not (codes := sorted(chosen.values_list("code", flat=True))):
        raise Refused("Tick the laboratories whose samples you sent.")
    if dispatched_on is not None:
        check_day(dispatched_on, field="dispatched_on")
        require_passed(study, list(chosen))
        if early := chosen.filter(received_on__lt=dispatched_on).first():
            raise Refused(
                f"{early.name} received its samples before that day. Check the date.",
                field="dispatched_on",
            )
    if not chosen.exclude(dispatched_on=dispatched_on).update(dispatched_on=dispatched_on):
        return
    after = {"laboratories": Private(", ".join(codes)), "on": dispatched_on}
    audit.record(study, coordinator, "samples.dispatched", after=after)
