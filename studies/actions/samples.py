"""Giving laboratories their coded samples, at random (ISO 5725-5 4.2 and 5.2)."""

import secrets
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from django.db import transaction
from django.db.models import Max, QuerySet
from django.template.loader import render_to_string

from accounts.models import User
from accounts.refusal import Refused
from jobs.mail import site_link
from ringtrial.engine.designs import DESIGNS
from studies import audit, letters
from studies.access import require_role
from studies.audit import Private
from studies.layouts import LAYOUTS
from studies.models import REPORTING, Laboratory, Role, Sample, State, Study
from studies.places import Place, planned_places
from studies.sample_codes import draw_code
from studies.states import lock, require_state

MOST_PRACTICE_SAMPLES = 10  # for one laboratory


def containers(study: Study) -> list[Place]:
    """Return the places of a cell that each get a container. Empty labels stand for all of them."""
    places = planned_places(study)
    if LAYOUTS[study.design].coded_samples:
        return list(dict.fromkeys(Place(place.sample, "") for place in places))
    if study.coded_replicates:
        return places
    return [Place("", "")]


def allocate(study: Study) -> list[Sample]:
    """Give every laboratory that takes part the samples it lacks. The caller holds the lock."""
    given = set(_samples(study).values_list("laboratory", "level", "sample", "replicate"))
    levels, places = list(study.levels.all()), containers(study)
    lacking = [
        Sample(laboratory=laboratory, level=level, sample=place.sample, replicate=place.replicate)
        for laboratory in _taking_part(study)
        for level in levels
        for place in places
        if (laboratory.pk, level.pk, *place) not in given
    ]
    return _issue(study, lacking)


@transaction.atomic
def add_practice_samples(*, actor: User, study: Study, count: int = 1) -> list[Sample]:
    """See that every laboratory that takes part has `count` samples to practise on."""
    study = lock(study)
    coordinator = require_role(actor, study, Role.COORDINATOR)
    require_state(study, State.DRAFT, State.COLLECTING)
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


@transaction.atomic
def replace_sample(*, actor: User, sample: Sample, reason: str) -> Sample:
    """Give a broken or lost sample's place to a container from the reserve, under a new code."""
    study = lock(sample.laboratory.study)
    coordinator = require_role(actor, study, Role.COORDINATOR)
    require_state(study, *REPORTING)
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
    letters.write_to_supervisors(
        sample.laboratory,
        subject=f"A sample is being replaced: {study.title}",
        body=render_to_string("studies/mail/replacement.txt", context),
        kind="samples",
    )
    return spare


def replacements_since(study: Study, moment: datetime) -> set[str]:
    """Return the codes of the replacements that were issued after `moment`."""
    events = study.events.filter(action="sample.replaced", at__gt=moment)
    return {audit.reveal(event, event.after)["sample"] for event in events}


def _samples(study: Study) -> QuerySet[Sample]:
    return Sample.objects.filter(laboratory__study=study).order_by()


def _taking_part(study: Study) -> list[Laboratory]:
    return [laboratory for laboratory in study.laboratories.all() if laboratory.takes_part]


def _issue(study: Study, samples: Sequence[Sample]) -> list[Sample]:
    """Draw a code and a portion for each. Even the order of storing is random."""
    if not samples:
        return []
    two_materials = DESIGNS[study.design].materials > 1
    filled: dict[tuple[int | None, str], int] = defaultdict(int)
    for level, label, last in (
        _samples(study).values_list("level", "sample").annotate(Max("portion"))
    ):
        material = level, label if two_materials else ""
        filled[material] = max(filled[material], last)
    taken = set(_samples(study).values_list("code", flat=True))
    shuffled = secrets.SystemRandom().sample(samples, len(samples))
    for sample in shuffled:
        material = sample.level_id, sample.sample if two_materials else ""
        sample.portion = filled[material] = filled[material] + 1
        while (code := draw_code()) in taken:
            pass
        sample.code = code
        taken.add(code)
    return Sample.objects.bulk_create(shuffled)
