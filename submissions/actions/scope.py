"""Changing which results a study asks for, without losing any that have been entered."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager

from django.db import transaction
from django.http import Http404

from accounts.exceptions import Refused
from accounts.models import User
from ringtrial.engine.data.table import Qualifier
from ringtrial.reading.typography import listing, quote
from studies import audit
from studies.actions.briefing import remember_groups
from studies.audit import Private
from studies.models import (
    CHANGEABLE,
    Exemption,
    Laboratory,
    Level,
    Measurand,
    Membership,
    Role,
    Sample,
    Study,
    Target,
)
from studies.permissions import access_to, lock_as_coordinator
from studies.planning.rules import check_entries, entries_of
from studies.scope import Scope, samples_at
from studies.states import lock, require_state
from submissions.current_results import current_submissions
from submissions.drafts import ParsedDraft
from submissions.models import Result

CellPlace = tuple[int, int, int | None]  # the ids of a laboratory, a measurand and a level


@transaction.atomic
def assign_measurands(
    *,
    actor: User,
    study: Study,
    measures: Mapping[tuple[Laboratory, Measurand], bool],
    laboratories_choose: bool | None = None,
) -> None:
    """Say whether each of these laboratories measures each measurand. Other pairs stay as they are."""
    study, coordinator = lock_as_coordinator(actor, study, *CHANGEABLE)
    _assign(study, coordinator, measures)
    if (
        laboratories_choose is not None
        and laboratories_choose != study.laboratories_choose_measurands
    ):
        study.laboratories_choose_measurands = laboratories_choose
        study.save(update_fields=["laboratories_choose_measurands"])
        before = {"laboratories_choose_measurands": not laboratories_choose}
        after = {"laboratories_choose_measurands": laboratories_choose}
        audit.record(study, coordinator, "plan.revised", before=before, after=after)


@transaction.atomic
def choose_measurands(
    *, actor: User, laboratory: Laboratory, measurands: Collection[Measurand]
) -> None:
    """Make these the measurands of a laboratory, as its supervisor or on its behalf."""
    study = lock(laboratory.study)
    member = access_to(actor, study).acting_for(laboratory)
    require_state(study, *CHANGEABLE)
    laboratory.refresh_from_db()
    if laboratory.status == Laboratory.Status.WITHDRAWN:
        raise Refused("The coordinator has withdrawn this laboratory from the study.")
    if member.role == Role.SUPERVISOR and not study.laboratories_choose_measurands:
        raise Refused("In this study the coordinator says what each laboratory measures.")
    if not measurands:
        raise Refused("Tick at least one measurand. If you can measure none, decline instead.")
    wanted = {
        (laboratory, each): each in measurands for each in {*study.measurands.all(), *measurands}
    }
    _assign(study, member, wanted)


@transaction.atomic
def set_uses(*, actor: User, study: Study, uses: Mapping[tuple[Measurand, Level], str]) -> None:
    """Say of these measurands and levels whether each is measured, a blank or not sought."""
    study, coordinator = lock_as_coordinator(actor, study, *CHANGEABLE)
    remember_groups(study)
    old, entries = Scope(study), entries_of(study)
    if {m for m, _ in uses} - set(old.measurands) or {lv for _, lv in uses} - set(old.levels):
        raise Http404
    if set(uses.values()) - set(Target.Use.values):
        raise Refused("Choose “Measured”, “Blank” or “Not sought” in every cell.")
    changed = {
        (measurand, level): Target.Use(use)
        for (measurand, level), use in uses.items()
        if use != old.planned.get((measurand.pk, level.pk), Target.Use.PRECISION)
    }
    if not changed:
        return
    may_ask_less = bool(old.overruled) or Target.Use.NOT_SOUGHT in changed.values()
    with _keeping_results(old, coordinator, list(study.laboratories.all()) if may_ask_less else []):
        Target.objects.bulk_create(
            [Target(measurand=m, level=level, use=use) for (m, level), use in changed.items()],
            update_conflicts=True,
            unique_fields=["measurand", "level"],
            update_fields=["use"],
        )
        _check_uses(old, Scope(study), changed)
    check_entries(study, before=entries)
    was = {
        cell: old.planned.get((cell[0].pk, cell[1].pk), Target.Use.PRECISION) for cell in changed
    }
    before, after = ({"uses": _uses_in_words(each)} for each in (was, changed))
    audit.record(study, coordinator, "uses.set", before=before, after=after)


def _uses_in_words(uses: Mapping[tuple[Measurand, Level], Target.Use]) -> Private:
    cells = (f"{m.name} in level {lv.name}: {use.label.lower()}" for (m, lv), use in uses.items())
    return Private("; ".join(cells))


def _check_uses(old: Scope, new: Scope, changed: Collection[tuple[Measurand, Level]]) -> None:
    measurands, levels = map(set, zip(*changed, strict=True))
    unsought = {cell for cell, use in new.planned.items() if use == Target.Use.NOT_SOUGHT}
    for measurand in new.measurands:
        if measurand in measurands and all((measurand.pk, lv.pk) in unsought for lv in new.levels):
            raise Refused(
                f"{quote(measurand.name)} would be sought in no level. Seek it in one, or remove it "
                "from the measurands."
            )
    for level in new.levels:
        if level in levels and all((m.pk, level.pk) in unsought for m in new.measurands):
            raise Refused(
                f"Nothing would be sought in level {quote(level.name)}. Seek a measurand in it, or "
                "remove it from the levels."
            )
    if telling := {level for _, level in new.overruled - old.overruled}:
        names = listing([quote(level.name) for level in new.levels if level.pk in telling])
        raise Refused(
            f"Laboratories would see which samples belong together. Look at “Not sought” in: {names}. "
            "Each level must be asked for the same measurands as another level that has looked the "
            "same to laboratories so far. Choose “Measured” or “Blank” instead, or leave the same "
            "measurands out of a second level."
        )


def _assign(
    study: Study, member: Membership, measures: Mapping[tuple[Laboratory, Measurand], bool]
) -> None:
    old = Scope(study)
    laboratories = {laboratory for laboratory, _ in measures}
    if laboratories - set(study.laboratories.all()) or {m for _, m in measures} - {*old.measurands}:
        raise Http404
    changed: dict[Laboratory, dict[Measurand, bool]] = {}
    for (laboratory, measurand), measured in measures.items():
        if measured != old.measures(laboratory, measurand):
            changed.setdefault(laboratory, {})[measurand] = measured
    if not changed:
        return
    asked_less = [laboratory for laboratory, own in changed.items() if not all(own.values())]
    with _keeping_results(old, member, asked_less):
        for laboratory, own in changed.items():
            if not any(own.get(m, old.measures(laboratory, m)) for m in old.measurands):
                raise Refused(
                    f"{laboratory.name} would measure nothing. Tick a measurand for it, or withdraw "
                    "it from the study."
                )
            laboratory.exemptions.filter(measurand__in=[m for m in own if own[m]]).delete()
            Exemption.objects.bulk_create(
                Exemption(laboratory=laboratory, measurand=m) for m in own if not own[m]
            )
    # By code: in the list's order, the events' shapes could pair a code with a name.
    for laboratory, own in sorted(changed.items(), key=lambda pair: pair[0].code):
        after = {"laboratory": Private(laboratory.code)}
        for key, measured in ("now_measures", True), ("no_longer_measures", False):
            if names := [m.name for m in old.measurands if own.get(m) is measured]:
                after[key] = Private(", ".join(names))
        audit.record(study, member, "measurands.assigned", after=after)


@contextmanager
def _keeping_results(
    old: Scope, member: Membership, asked_less: list[Laboratory]
) -> Iterator[None]:
    """Wrap a change. Refuse it if a cell with results is no longer asked, and note new labels."""
    study, idle = old.study, old.idle
    entered = _entered(study, asked_less)
    yield
    new = Scope(study)
    for place, submitted in entered.items():
        if old.asks_by_id(*place) and not new.asks_by_id(*place):
            raise Refused(_why_kept(study, member, place, submitted=submitted))
    Sample.objects.filter(samples_at(idle - new.idle), replaced_by=None).update(label_due=True)


def _entered(study: Study, among: list[Laboratory]) -> dict[CellPlace, bool]:
    """Return each cell in which these laboratories have a result, and whether that has been submitted."""
    laboratories = study.laboratories.filter(pk__in=[each.pk for each in among])
    found: dict[CellPlace, bool] = {}
    for laboratory in laboratories.filter(draft__isnull=False).exclude(draft__fields={}):
        draft = ParsedDraft.of(laboratory)
        for slot in draft.sheet.slots:
            result, level = draft.outcome.results.get(slot.key), slot.container.level
            typed = any(draft.changes.get(name) for name in slot.inputs.values())
            if typed and not (result and result.qualifier == Qualifier.MISSING):
                found[laboratory.pk, slot.measurand.pk, level.pk if level else None] = False
    submitted = Result.objects.filter(
        submission__in=current_submissions(study).filter(laboratory__in=laboratories)
    ).exclude(qualifier=Qualifier.MISSING)
    places = submitted.values_list("submission__laboratory", "measurand", "level").distinct()
    return found | dict.fromkeys(places, True)


def _why_kept(study: Study, member: Membership, place: CellPlace, *, submitted: bool) -> str:
    laboratory, measurand = study.laboratories.get(pk=place[0]), study.measurands.get(pk=place[1])
    what = quote(measurand.name)
    if member.role == Role.SUPERVISOR:  # The level may be a secret.
        return (
            f"You have entered results for {what}. Keep it ticked, or remove those results first."
        )
    if level := study.levels.filter(pk=place[2] or 0).first():
        what = f"{what} in level {quote(level.name)}"
    if submitted:
        return (
            f"{laboratory.name} has submitted results for {what}, so that must stay asked. The "
            "statistician can exclude results, with a reason."
        )
    return (
        f"{laboratory.name} has typed results for {what}, and has not yet submitted them. Keep it "
        "asked, or have those entries removed first."
    )
