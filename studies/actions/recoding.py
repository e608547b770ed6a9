"""Confirming a change that withdraws codes or alters labels, and tracking labels to reprint.

A code counts as seen from the moment it is drawn: pages, papers and the API all show it.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from accounts.exceptions import ConfirmationRequired
from accounts.models import User
from ringtrial.audit_chain import digest
from studies import audit
from studies.actions.code_withdrawal import in_chunks
from studies.models import (
    CHANGEABLE,
    Laboratory,
    Membership,
    Sample,
    Study,
    WithdrawnLaboratoryCode,
)
from studies.permissions import lock_as_coordinator
from studies.plan_snapshot import PlanSnapshot
from studies.scope import Scope


@dataclass(frozen=True)
class CodeCounts:
    kept: int
    withdrawn: int
    new: int
    restored: int

    @classmethod
    def between(cls, before: set[str], after: set[str], withdrawn_before: set[str]) -> "CodeCounts":
        back = after & withdrawn_before
        return cls(len(before & after), len(before - after), len(after - before - back), len(back))


class CodesChange(ConfirmationRequired):
    """A change needs confirmation, which is given by repeating the action with `confirmed=seal`."""

    def __init__(
        self,
        what: list[str],
        samples: CodeCounts,
        laboratories: CodeCounts,
        relabelled: int,
        sent: int,
        seal: str,
    ) -> None:
        super().__init__("This changes codes or labels that may be in use. Confirm it first.")
        self.what = what  # the change itself, in sentences
        self.samples, self.laboratories, self.seal = samples, laboratories, seal
        self.relabelled = relabelled  # samples that keep their code, but need another label
        self.sent = sent  # laboratories whose parcel has left with labels that are now wrong


@contextmanager
def confirming(
    study: Study, coordinator: Membership, confirmed: str, *, old: Study | None = None
) -> Iterator[None]:
    """Wrap a change to a locked study. Raise `CodesChange` if it needs a confirmation.

    `old` is the study as it was, if its own fields have changed already.
    """
    basis = PlanSnapshot.of(old or study)
    start, before, listed = timezone.now(), _labels(study), _laboratories(study)
    old_samples = set(study.withdrawn_samples.values_list("code", flat=True))
    old_codes = set(study.withdrawn_codes.values_list("code", flat=True))
    yield
    after, now_listed = _labels(study), _laboratories(study)
    samples = CodeCounts.between(set(before), set(after), old_samples)
    laboratories = CodeCounts.between(set(listed), set(now_listed), old_codes)
    outdated = sorted(code for code, label in before.items() if after.get(code) != label)
    gone = sorted(listed.keys() - now_listed.keys())
    relabelled = [code for code in outdated if code in after]
    seal = digest([outdated, gone, vars(samples), vars(laboratories)])
    if (outdated or gone) and confirmed != seal:
        sent = study.laboratories.exclude(dispatched_on=None, received_on=None)
        affected = {before[code][0] for code in outdated} & set(sent.values_list("pk", flat=True))
        what = basis.changes_to(PlanSnapshot.of(study))
        raise CodesChange(what, samples, laboratories, len(relabelled), len(affected), seal)

    study.withdrawn_samples.filter(withdrawn_at__gte=start).update(withdrawn_at=start)
    for codes in in_chunks(relabelled):
        _in_force(study).filter(code__in=codes).update(label_due=True)
    staying = {laboratory.pk for laboratory in now_listed.values()}
    study.withdrawn_codes.filter(code__in=old_codes & now_listed.keys()).delete()
    WithdrawnLaboratoryCode.objects.bulk_create(
        WithdrawnLaboratoryCode(
            study=study,
            code=each.code,
            name=each.name,
            laboratory=each if each.pk in staying else None,
        )
        for each in map(listed.__getitem__, gone)
    )
    if samples.withdrawn or samples.restored:
        audit.record(study, coordinator, "samples.recoded", after=vars(samples))


def labels_due(study: Study) -> QuerySet[Sample]:
    """Return the samples whose label is new or has changed, and has not been printed since."""
    needed = _in_force(study).exclude(Scope(study).unneeded_samples)
    return needed.filter(label_due=True, laboratory__status__in=Laboratory.TAKING_PART)


@transaction.atomic
def record_printing(*, actor: User, study: Study, labels: Collection[str]) -> None:
    """Note that labels with these texts were printed. One that has changed since is still due."""
    study, coordinator = lock_as_coordinator(actor, study, *CHANGEABLE)
    due = labels_due(study).select_related("level", "laboratory")
    if printed := [sample.pk for sample in due if sample.label in labels]:
        for keys in in_chunks(printed):
            Sample.objects.filter(pk__in=keys).update(label_due=False)
        audit.record(study, coordinator, "samples.labelled", after={"samples": len(printed)})


def _in_force(study: Study) -> QuerySet[Sample]:
    return Sample.objects.filter(laboratory__study=study, replaced_by=None).order_by()


def _labels(study: Study) -> dict[str, tuple[int, str, str | None]]:
    """Return by code the laboratory, and what the label says of it and of the level."""
    rows = _in_force(study).values_list("code", "laboratory", "laboratory__code", "level__name")
    hidden = study.coded_replicates
    return {
        code: (pk, laboratory_code, None if hidden else level)
        for code, pk, laboratory_code, level in rows
    }


def _laboratories(study: Study) -> dict[str, Laboratory]:
    return {laboratory.code: laboratory for laboratory in study.laboratories.all()}
