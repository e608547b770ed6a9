"""Revising a study's measurands and levels, and their reference values, ranges and decimals."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import ProtectedError, RestrictedError
from django.http import Http404

from accounts.exceptions import Refused
from accounts.models import User
from ringtrial.reading.typography import quote
from studies import audit
from studies.actions.briefing import remember_groups, require_company
from studies.actions.code_withdrawal import (
    keep_pairs_secret,
    recognise_levels,
    rename_level,
    withdraw,
)
from studies.actions.dispatch import allocate_if_drawn
from studies.actions.questionnaire import require_answers_still_fit
from studies.actions.recoding import confirming
from studies.actions.samples import spots
from studies.audit import Private
from studies.models import CHANGEABLE, Level, Measurand, Membership, Study, Target
from studies.permissions import lock_as_coordinator
from studies.planning.rules import (
    check_decimals,
    check_entries,
    check_length,
    check_names,
    entries_of,
)
from studies.states import has_draft_results


@dataclass(frozen=True)
class NewMeasurand:
    name: str
    unit: str = ""
    decimals: int | None = None
    id: int | None = None  # of the measurand that this revises


@dataclass(frozen=True)
class NewLevel:
    name: str
    description: str = ""
    id: int | None = None


@dataclass(frozen=True)
class TargetValues:
    """The fields of a `Target`."""

    decimals: int | None = None
    reference: Decimal | None = None
    reference_uncertainty: Decimal | None = None
    plausible_low: Decimal | None = None
    plausible_high: Decimal | None = None
    expected_low: Decimal | None = None
    expected_high: Decimal | None = None


@transaction.atomic
def revise_measurands(*, actor: User, study: Study, measurands: Sequence[NewMeasurand]) -> None:
    """Make this the whole list, in this order. One that is left out is removed."""
    _revise(*lock_as_coordinator(actor, study, *CHANGEABLE), Measurand, measurands)


@transaction.atomic
def revise_levels(
    *, actor: User, study: Study, levels: Sequence[NewLevel], confirmed: str = ""
) -> None:
    """Make this the whole list, in this order. One that is left out is removed.

    A change that withdraws codes or alters labels must be `confirmed`.
    """
    study, coordinator = lock_as_coordinator(actor, study, *CHANGEABLE)
    with confirming(study, coordinator, confirmed):
        _revise(study, coordinator, Level, levels)
        keep_pairs_secret(study, spots(study))
        allocate_if_drawn(study)


def _revise(
    study: Study,
    coordinator: Membership,
    model: type[Measurand | Level],
    wanted: Sequence[NewMeasurand | NewLevel],
) -> None:
    plural = f"{model._meta.model_name}s"
    before, entries = _described(model, study), entries_of(study)
    remember_groups(study)
    groups = dict(study.levels.values_list("pk", "known_group"))
    store_list(study, model, wanted)
    require_company(study, groups)
    check_entries(study, before=entries)
    if (after := _described(model, study)) != before:
        audit.record(
            study, coordinator, f"{plural}.revised", before={plural: before}, after={plural: after}
        )


def _described(model: type[Measurand | Level], study: Study) -> list[Private]:
    fields = ("name", "unit", "decimals") if model is Measurand else ("name", "description")
    rows = model.objects.filter(study=study).values_list(*fields)
    return [Private(", ".join(str(part) for part in row if part not in ("", None))) for row in rows]


def store_list(
    study: Study, model: type[Measurand | Level], wanted: Sequence[NewMeasurand | NewLevel]
) -> None:
    """Store a study's measurands or levels. The caller holds the lock."""
    plural = f"{model._meta.model_name}s"
    check_names(plural, [row.name for row in wanted])
    manager: Any = model.objects
    stored = {record.pk: record for record in manager.filter(study=study)}
    rows = [model(study=study, position=i, **asdict(row)) for i, row in enumerate(wanted)]
    kept = [row for row in rows if row.pk is not None]
    if len({row.pk for row in kept} & set(stored)) != len(kept):
        raise Refused(f"The {plural} were changed on another page. Reload this one.", field=plural)
    for row in rows:
        for name in ("name", "unit" if model is Measurand else "description"):
            check_length(row, name, field=plural)
        check_decimals(getattr(row, "decimals", None), field=plural)
    renamed = [row for row in kept if row.name != stored[row.pk].name]
    if model is Level:
        lasting = {row.name for row in rows} & {record.name for record in stored.values()}
        for row in renamed:
            rename_level(stored[row.pk], row.name, lasting)
    for row in kept:
        _require_same_meaning(study, stored.pop(row.pk), row, plural)
    for gone in stored.values():
        _remove(study, gone, plural)
    for row in renamed:  # Two may exchange names, and a name is unique at every moment.
        manager.filter(pk=row.pk).update(name=f"\t{row.pk}")
    fields = ["position", *(name for name in asdict(wanted[0]) if name != "id")]
    manager.bulk_update(kept, fields)
    added = manager.bulk_create([row for row in rows if row.pk is None])
    if model is Level:
        recognise_levels(study, added)


def _require_same_meaning(study: Study, old: Any, new: Any, plural: str) -> None:
    if isinstance(old, Measurand):
        require_answers_still_fit(old, new)
    # Results that came with no unit can be given one.
    unit_changes = getattr(old, "unit", "") not in ("", getattr(new, "unit", ""))
    if unit_changes and (old.results.exists() or has_draft_results(study)):
        raise Refused(
            f"Results for {quote(old.name)} have been entered in {old.unit}. Another unit would "
            "change what they mean.",
            field=plural,
        )
    if old.name != new.name and (old.results.exists() or has_draft_results(study)):
        raise Refused(
            f"{quote(old.name)} cannot be renamed: results have been entered under that name.",
            field=plural,
        )


def _remove(study: Study, record: Measurand | Level, plural: str) -> None:
    if has_draft_results(study):
        raise Refused(
            f"{quote(record.name)} cannot be removed: a laboratory has begun to enter results.",
            field=plural,
        )
    if isinstance(record, Level):
        withdraw(study, record.samples.all())
    else:
        require_answers_still_fit(record, None)
    try:
        record.delete()
    except (ProtectedError, RestrictedError):
        raise Refused(
            f"{quote(record.name)} cannot be removed: results or their analysis rest on it. "
            "The statistician can exclude results, with a reason.",
            field=plural,
        ) from None


@transaction.atomic
def set_targets(
    *, actor: User, measurand: Measurand, targets: Mapping[Level, TargetValues]
) -> None:
    """Set reference values, ranges and decimals. Other levels stay as they are."""
    study, coordinator = lock_as_coordinator(actor, measurand.study, *CHANGEABLE)
    remember_groups(study)
    stored = {target.level_id: target for target in measurand.targets.all()}
    before, after = {}, {}
    for level, wanted in targets.items():
        if level.study_id != study.pk:
            raise Http404
        _check_target(level, wanted)
        target = stored.get(level.pk) or Target(measurand=measurand, level=level)
        if (old := _in_words(target)) != (new := _in_words(wanted)):
            before[level.name], after[level.name] = old, new
            for name, value in asdict(wanted).items():
                setattr(target, name, value)
            target.save()
    if after:
        audit.record(
            study,
            coordinator,
            "targets.set",
            before={"levels": before},
            after={"measurand": measurand.name, "levels": after},
        )


def _in_words(wanted: TargetValues | Target) -> dict[str, str]:
    values = {name: getattr(wanted, name) for name in asdict(TargetValues())}
    return {name: str(value) for name, value in values.items() if value is not None}


def _check_target(level: Level, wanted: TargetValues) -> None:
    check_decimals(wanted.decimals, field="targets")
    low, high, reference = wanted.plausible_low, wanted.plausible_high, wanted.reference
    if wanted.reference_uncertainty is not None and reference is None:
        problem = "give the reference value to which the uncertainty belongs"
    elif (wanted.reference_uncertainty or 0) < 0:
        problem = "an uncertainty cannot be negative"
    elif _is_reversed(low, high):
        problem = "the plausible range must run from a lower number to a higher one"
    elif _is_reversed(wanted.expected_low, wanted.expected_high):
        problem = "the expected range must run from a lower number to a higher one"
    elif reference is not None and (
        (low is not None and reference < low) or (high is not None and reference > high)
    ):
        problem = "the reference value lies outside the plausible range. Check both"
    else:
        return
    raise Refused(f"Level {quote(level.name)}: {problem}.", field="targets")


def _is_reversed(low: Decimal | None, high: Decimal | None) -> bool:
    return low is not None and high is not None and low >= high
