"""Drawing the samples' codes, and recording their dispatch and tracking numbers."""

import re
from collections.abc import Collection, Iterable, Mapping
from datetime import date
from typing import NamedTuple

from django.db import transaction
from django.template.loader import render_to_string

from accounts.exceptions import Refused
from accounts.models import User
from jobs.mail.delivery import site_link
from ringtrial.reading.typography import clean, quote
from studies import audit, emails
from studies.actions.samples import allocate, allocate_practice
from studies.audit import Private
from studies.models import CHANGEABLE, Laboratory, State, Study
from studies.permissions import lock_as_coordinator
from studies.planning.rules import check_length
from studies.practice import require_passed
from studies.states import has_samples
from studies.validators import check_day


class Tracking(NamedTuple):
    number: str  # empty takes it back
    courier: str = ""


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
) -> int:
    """Record when the parcels for these laboratories, given by id, left. None takes it back.

    Return how many laboratories are written to.
    """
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
    leaving = list(chosen.filter(dispatched_on=None).values_list("pk", flat=True))
    if not chosen.exclude(dispatched_on=dispatched_on).update(dispatched_on=dispatched_on):
        return 0
    after = {"laboratories": Private(", ".join(codes)), "on": dispatched_on}
    audit.record(study, coordinator, "samples.dispatched", after=after)
    return _announce(study, chosen.filter(pk__in=leaving))


def _announce(study: Study, laboratories: Iterable[Laboratory]) -> int:
    """Write to those whose parcel is on its way, and return how many get a message."""
    link, told = site_link(study.get_absolute_url()), 0
    for each in laboratories:
        if each.takes_part and each.dispatched_on and not each.received_on:
            context = {"laboratory": each, "link": link}
            letters = emails.write_to_supervisors(
                each,
                subject=f"Your samples have been sent: {study.title}",
                body=render_to_string("studies/emails/dispatch.txt", context),
                kind="dispatch",
            )
            told += bool(letters)
    return told


def read_tracking_number(text: str) -> str:
    if re.fullmatch(r"\d([.,]\d+)?E\+\d+", text, re.IGNORECASE):
        raise Refused(
            f"a spreadsheet has shortened the number to {quote(text)}. Copy it from the courier's "
            "page, or open the file with that column as text."
        )
    if text and not re.fullmatch(r"(?=.*\d)[A-Za-z0-9][A-Za-z0-9 ./-]{3,59}", text):
        raise Refused(
            f"{quote(text)} is not a tracking number. Give from 4 to 60 digits and letters."
        )
    return text


@transaction.atomic
def record_tracking(
    *, actor: User, study: Study, parcels: Mapping[int, Tracking], dispatched_on: date | None = None
) -> int:
    """Store tracking numbers by laboratory's id. Return how many laboratories are written to.

    With `dispatched_on`, a parcel that gets a new number, and has not yet left, is recorded as sent.
    """
    study, coordinator = lock_as_coordinator(actor, study, *CHANGEABLE)
    everyone = study.laboratories.in_bulk()
    if not parcels.keys() <= everyone.keys():
        raise Refused("The list of laboratories has changed. Reload this page.")
    changed, renumbered = [], []
    for pk, given in parcels.items():
        each = everyone[pk]
        old = Tracking(each.tracking_number, each.courier)
        try:
            number = read_tracking_number(clean(given.number))
        except Refused as refusal:
            raise Refused(f"{each.name}: {refusal}", field="parcels") from None
        if (new := Tracking(number, clean(given.courier) if number else "")) == old:
            continue
        if number and not each.takes_part:
            raise Refused(f"{each.name} no longer takes part. Empty its row.", field="parcels")
        each.tracking_number, each.courier = new
        check_length(each, "courier", field="parcels")
        changed.append((each, old, new))
        if number and number != old.number:
            renumbered.append(each)
    _check_not_shared(renumbered, everyone.values())
    for each, old, new in changed:
        each.save(update_fields=["tracking_number", "courier"])
        after = {"laboratory": Private(each.code), **_sealed(new)}
        audit.record(study, coordinator, "samples.tracked", before=_sealed(old), after=after)
    told = _announce(study, renumbered)
    waiting = [each.pk for each in renumbered if not (each.dispatched_on or each.received_on)]
    if dispatched_on and waiting:
        told += record_dispatch(
            actor=actor, study=study, laboratories=waiting, dispatched_on=dispatched_on
        )
    return told


def _sealed(tracking: Tracking) -> dict[str, Private]:
    return {"tracking_number": Private(tracking.number), "courier": Private(tracking.courier)}


def _check_not_shared(renumbered: list[Laboratory], everyone: Iterable[Laboratory]) -> None:
    """A number shows where its parcel goes, so only laboratories at one address may share it."""
    numbers = {each.tracking_number: each for each in renumbered}
    for other in everyone:
        each = numbers.get(other.tracking_number, other)
        if each != other and not (each.street and each.address.lines == other.address.lines):
            raise Refused(
                f"{other.name} and {each.name} have the same tracking number, but not the same "
                "address. Check both numbers.",
                field="parcels",
            )
