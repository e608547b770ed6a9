"""Withdrawing sample codes that no longer apply, and bringing them back. Callers hold the lock."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import datetime

from django.db.models import F, Q, QuerySet, Value
from django.db.models.functions import Coalesce
from django.utils import timezone

from accounts.exceptions import Refused
from studies.models import Laboratory, Level, Sample, Study, WithdrawnSample

Spot = tuple[int | None, str, str]  # a container's level, sample and replicate
Batch = list[WithdrawnSample]  # what one change took from one laboratory


def withdraw(study: Study, samples: QuerySet[Sample]) -> None:
    """Move these to the withdrawn codes. Call it before their level or laboratory changes."""
    now = timezone.now()
    rows = samples.order_by().values(
        *("code", "laboratory_id", "level_id", "sample", "replicate", "portion", "label_due"),
        laboratory_name=F("laboratory__name"),
        laboratory_code=F("laboratory__code"),
        level_name=Coalesce("level__name", Value("")),
        level_description=Coalesce("level__description", Value("")),
        replacement=Coalesce("replaced_by__code", Value("")),
    )
    WithdrawnSample.objects.bulk_create(
        WithdrawnSample(study_id=study.pk, withdrawn_at=now, **row) for row in rows
    )
    samples.delete()


def rename_level(level: Level, name: str, lasting: Collection[str]) -> None:
    """Keep a level's codes under its new name, unless a name passes from one level to another.

    Nobody could then tell which material a container labelled with that name holds. `lasting`
    are the names in use both before and after the change.
    """
    if name in lasting or level.name in lasting:
        withdraw(level.study, level.samples.all())
    else:
        relabelled = {} if level.study.coded_replicates else {"label_due": True}
        level.withdrawn_samples.filter(level_name=level.name).update(level_name=name, **relabelled)


def recognise_levels(study: Study, added: Iterable[Level]) -> None:
    """Link withdrawn samples to an added level with their removed level's name and description."""
    orphans = study.withdrawn_samples.filter(level=None)
    names = set(orphans.values_list("level_name", flat=True))
    for level in (each for each in added if each.name in names):
        orphans.filter(level_name=level.name, level_description=level.description).update(
            level=level
        )


def recognise_laboratories(study: Study, added: Iterable[Laboratory]) -> None:
    """Link withdrawn codes and samples to an added laboratory with their removed one's name."""
    names = set(study.withdrawn_codes.filter(laboratory=None).values_list("name", flat=True))
    for each in (laboratory for laboratory in added if laboratory.name in names):
        study.withdrawn_codes.filter(laboratory=None, name=each.name).update(laboratory=each)
        study.withdrawn_codes.filter(code=each.code).delete()
        orphans = study.withdrawn_samples.filter(laboratory=None, laboratory_name=each.name)
        orphans.update(laboratory=each)


def batches_of(study: Study) -> dict[int, list[Batch]]:
    """Return by laboratory, the latest first, the withdrawn samples that could apply again."""
    found: dict[int, dict[datetime, Batch]] = defaultdict(lambda: defaultdict(list))
    usable = study.withdrawn_samples.filter(Q(level_name=F("level__name")) | Q(level_name=""))
    for each in usable.select_related("laboratory").order_by("-withdrawn_at"):
        if each.laboratory:
            each.label_due |= each.laboratory_code != each.laboratory.code
            found[each.laboratory.pk][each.withdrawn_at].append(each)
    return {laboratory: list(batches.values()) for laboratory, batches in found.items()}


def restorable(batches: Sequence[Batch], lacking: set[Spot], *, guarded: bool) -> Batch:
    """Choose the withdrawn samples that fill what a laboratory lacks.

    A `guarded` laboratory sees which codes come back together, so each such group, and that of the
    new codes, must be spread over all the levels. Otherwise none comes back.
    """
    practice = [each for batch in batches for each in batch if each.level_id is None]
    fitting = [[each for each in batch if each.spot in lacking] for batch in batches]
    if whole := [batch for batch in fitting if _spots(batch) == lacking]:
        return practice + min(whole, key=_unprinted)
    groups, left = [], set(lacking)
    for batch in fitting:
        groups.append([each for each in batch if each.spot in left])
        left -= _spots(batch)
    seen_together = filter(None, [*map(_spots, groups), left])
    if guarded and any(_levels(spots) != _levels(lacking) for spots in seen_together):
        return practice
    return practice + [each for group in groups for each in group]


def restore(withdrawn: Batch) -> list[Sample]:
    restored = {
        each.code: Sample(
            laboratory=each.laboratory,
            code=each.code,
            level_id=each.level_id,
            sample=each.sample,
            replicate=each.replicate,
            portion=each.portion,
            label_due=each.label_due,
        )
        for each in withdrawn
    }
    Sample.objects.bulk_create(restored.values())
    for each in (each for each in withdrawn if each.replacement):
        restored[each.code].replaced_by = restored[each.replacement]
        restored[each.code].save(update_fields=["replaced_by"])
    for keys in in_chunks([each.pk for each in withdrawn]):
        WithdrawnSample.objects.filter(pk__in=keys).delete()
    return list(restored.values())


def laboratories_that_saw_codes(study: Study) -> QuerySet[Laboratory]:
    """Return the laboratories that may have seen their sample codes, if replicates are coded."""
    if not study.coded_replicates:
        return study.laboratories.none()
    return study.laboratories.exclude(memberships=None, dispatched_on=None, received_on=None)


def keep_pairs_secret(study: Study, wanted: set[Spot]) -> None:
    """After a level is added, withdraw all codes of a laboratory that could tell which are new.

    Codes that join its list together would be that level's replicates. Where that was done and is
    undone before the new labels were printed, the earlier codes come back.
    """
    if not (laboratories := list(laboratories_that_saw_codes(study))):
        return
    held: dict[int, list[Sample]] = defaultdict(list)
    for sample in Sample.objects.filter(level__study=study, replaced_by=None):
        held[sample.laboratory_id].append(sample)
    untouched = study.laboratories.filter(dispatched_on=None, received_on=None, submissions=None)
    free = set(untouched.filter(Q(draft=None) | Q(draft__fields={})).values_list("pk", flat=True))
    earlier, renewed = batches_of(study), []
    for laboratory in (each for each in laboratories if each.pk in held):
        samples = held[laboratory.pk]
        gains = {sample.level_id for sample in samples} != _levels(wanted)
        undone = all(sample.label_due for sample in samples) and any(
            _spots(batch) == wanted and not _unprinted(batch)
            for batch in earlier.get(laboratory.pk, [])
        )
        if (gains or undone) and laboratory.pk in free:
            renewed.append(laboratory.pk)
        elif gains and laboratory.takes_part:
            raise Refused(
                f"{laboratory.name} has its samples already. It would see that a further level's "
                "samples belong together, which coded replicates are meant to hide. Study that "
                "material in a copy of this study.",
                field="levels",
            )
    withdraw(study, Sample.objects.filter(laboratory__in=renewed).exclude(level=None))


def in_chunks(keys: Sequence[int | str]) -> Iterable[Sequence[int | str]]:
    """SQLite limits the number of parameters in one statement."""
    return (keys[start : start + 10_000] for start in range(0, len(keys), 10_000))


def _spots(batch: Batch) -> set[Spot]:
    return {each.spot for each in batch}


def _levels(spots: Iterable[Spot]) -> set[int | None]:
    return {level for level, _, _ in spots}


def _unprinted(batch: Batch) -> bool:
    return any(each.label_due for each in batch if not each.replacement)
