"""Giving laboratories their coded samples, at random (ISO 5725-5 4.2 and 5.2)."""

import secrets
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from django.db import transaction
from django.db.models import Max, Q, QuerySet
from django.template.loader import render_to_string

from accounts.exceptions import Refused
from accounts.models import User
from jobs.mail.delivery import site_link
from ringtrial.engine.designs import DESIGNS
from studies import audit, emails
from studies.actions.code_withdrawal import (
    Spot,
    batches_of,
    laboratories_that_saw_codes,
    restorable,
    restore,
    withdraw,
)
from studies.audit import Private
from studies.models import REPORTING, Laboratory, PracticeParcel, Sample, State, Study
from studies.permissions import lock_as_coordinator
from studies.places import containers
from studies.practice import round_of
from studies.sample_codes import MOST_CODES, draw_code
from studies.states import has_samples

MOST_PRACTICE_SAMPLES = 10  # for one laboratory


def spots(study: Study) -> set[Spot]:
    """Return the containers that the plan asks for each laboratory."""
    places = containers(study)
    return {(level.pk, *place) for level in study.levels.all() for place in places}


def allocate(study: Study) -> list[Sample]:
    """Give every laboratory that takes part the samples it lacks. The caller holds the lock.

    A withdrawn code that applies again comes back. The others are drawn.
    """
    held: dict[int, set[Spot]] = defaultdict(set)
    rows = _samples(study).values_list("laboratory", "level", "sample", "replicate")
    for pk, level, sample, replicate in rows:
        held[pk].add((level, sample, replicate))
    wanted, earlier = spots(study), batches_of(study)
    guarded = set(laboratories_that_saw_codes(study).values_list("pk", flat=True))
    back, new = [], []
    for laboratory in _taking_part(study):
        lacking = wanted - held[laboratory.pk]
        found = restorable(
            earlier.get(laboratory.pk, []), lacking, guarded=laboratory.pk in guarded
        )
        back += found
        new += [
            Sample(laboratory=laboratory, level_id=level, sample=sample, replicate=replicate)
            for level, sample, replicate in lacking - {each.spot for each in found}
        ]
    return restore(back) + _issue(study, new)


def reallocate(study: Study) -> None:
    """Follow a change of design: withdraw the codes that have no place in it, and fill its gaps."""
    applying = Q()
    for place in containers(study):
        applying |= Q(**place._asdict())
    withdraw(study, _samples(study).exclude(level=None).exclude(applying))
    allocate(study)


@transaction.atomic
def add_practice_samples(*, actor: User, study: Study, count: int = 1) -> list[Sample]:
    """See that every laboratory that takes part has `count` practice samples in its real parcel."""
    study, coordinator = lock_as_coordinator(actor, study, State.DRAFT, State.COLLECTING)
    if round_of(study):
        raise Refused("This study has a practice round, which has samples of its own.")
    if not 1 <= count <= MOST_PRACTICE_SAMPLES:
        raise Refused(f"Give a number from 1 to {MOST_PRACTICE_SAMPLES}.", field="count")
    held = list(
        _samples(study).filter(level=None, replaced_by=None).values_list("laboratory", flat=True)
    )
    lacking = [
        Sample(laboratory=laboratory)
        for laboratory in _taking_part(study)
        for _ in range(count - held.count(laboratory.pk))
    ]
    if added := _issue(study, lacking):
        audit.record(study, coordinator, "samples.practice_added", after={"samples": len(added)})
    return added


def allocate_practice(study: Study, fresh_for: Sequence[Laboratory] = ()) -> None:
    """Fill the parcels of the practice round, if there is one. The caller holds the lock.

    Every laboratory that takes part has one. Those in `fresh_for` get a further one.
    """
    if (practice := round_of(study)) is None:
        return
    latest = {parcel.laboratory_id: parcel for parcel in practice.parcels.all()}
    short = [parcel for parcel in latest.values() if len(parcel.drawn) < practice.samples]
    numbers = {each: 1 for each in _taking_part(study) if each.pk not in latest}
    numbers |= {each: latest[each.pk].number + 1 for each in fresh_for}
    new = [PracticeParcel(round=practice, laboratory=each, number=n) for each, n in numbers.items()]
    codes = _draw(study, sum(practice.samples - len(parcel.drawn) for parcel in short + new))
    for parcel in short + new:
        parcel.drawn += [codes.pop() for _ in range(practice.samples - len(parcel.drawn))]
    PracticeParcel.objects.bulk_update(short, ["drawn"])
    PracticeParcel.objects.bulk_create(new)


@transaction.atomic
def replace_sample(*, actor: User, sample: Sample, reason: str) -> Sample:
    """Give a broken or lost sample's place to a container from the reserve, under a new code."""
    study, coordinator = lock_as_coordinator(actor, sample.laboratory.study, *REPORTING)
    sample.refresh_from_db()
    if sample.replaced_by is not None:
        raise Refused(f"{sample} has already been replaced by {sample.replaced_by}.")
    if not reason.strip():
        raise Refused("Say why the sample is replaced.", field="reason")
    spare = Sample(
        laboratory=sample.laboratory,
        level=sample.level,
        sample=sample.sample,
        replicate=sample.replicate,
    )
    (sample.replaced_by,) = _issue(study, [spare])
    sample.save(update_fields=["replaced_by"])
    audit.record(
        study,
        coordinator,
        "sample.replaced",
        before={"sample": Private(sample.code)},
        after={"laboratory": Private(sample.laboratory.code), "sample": Private(spare.code)},
        reason=reason,
    )
    context = {"sample": sample, "link": site_link(study.get_absolute_url())}
    emails.write_to_supervisors(
        sample.laboratory,
        subject=f"A sample is being replaced: {study.title}",
        body=render_to_string("studies/emails/replacement.txt", context),
        kind="samples",
    )
    return spare


def replacements_since(study: Study, moment: datetime) -> set[str]:
    """Return the codes of the replacements that were issued after `moment`."""
    events = study.events.filter(action="sample.replaced", at__gt=moment)
    return {audit.reveal(event, event.after)["sample"] for event in events}


def _samples(study: Study) -> QuerySet[Sample]:
    return Sample.objects.filter(laboratory__study=study).order_by()


def _codes(study: Study) -> set[str]:
    withdrawn = study.withdrawn_samples.order_by().values_list("code", flat=True)
    parcels = PracticeParcel.objects.filter(round__study=study).values_list("drawn", flat=True)
    return {*_samples(study).values_list("code", flat=True), *withdrawn}.union(*parcels)


def _draw(study: Study, count: int) -> list[str]:
    """Return random codes that neither this study nor the one it was copied from has used."""
    if not count:
        return []
    taken = _codes(study) | (_codes(study.copied_from) if study.copied_from else set())
    if len(taken) + count > MOST_CODES:
        raise Refused(
            f"A study can use {MOST_CODES:,} sample codes, withdrawn ones included, and this needs "
            "more. Divide the levels or the laboratories between new studies."
        )
    codes: list[str] = []
    while len(codes) < count:
        if (code := draw_code()) not in taken:
            taken.add(code)
            codes.append(code)
    return codes


def _taking_part(study: Study) -> list[Laboratory]:
    return [laboratory for laboratory in study.laboratories.all() if laboratory.takes_part]


def _issue(study: Study, samples: Sequence[Sample]) -> list[Sample]:
    """Save the samples, each with a random code and portion number, in random order."""
    if not samples:
        return []
    two_materials = DESIGNS[study.design].materials > 1
    filled: dict[tuple[int | None, str], int] = defaultdict(int)
    # A withdrawn container may have been filled, so it keeps its number.
    withdrawn = study.withdrawn_samples.exclude(Q(level=None) & ~Q(level_name="")).order_by()
    for records in (_samples(study), withdrawn):
        for level, label, last in records.values_list("level", "sample").annotate(Max("portion")):
            material = level, label if two_materials else ""
            filled[material] = max(filled[material], last)
    is_late = has_samples(study)
    shuffled = secrets.SystemRandom().sample(samples, len(samples))
    for sample, code in zip(shuffled, _draw(study, len(samples)), strict=True):
        material = sample.level_id, sample.sample if two_materials else ""
        sample.portion = filled[material] = filled[material] + 1
        sample.code, sample.label_due = code, is_late
    return Sample.objects.bulk_create(shuffled)
