"""Saying what laboratories are told of the levels, without giving coded replicates away."""

from collections import Counter
from collections.abc import Mapping

from django.db import transaction
from django.http import Http404

from accounts.exceptions import Refused
from accounts.models import User
from ringtrial.reading.typography import quote
from studies import audit
from studies.actions.code_withdrawal import laboratories_that_saw_codes
from studies.audit import Private
from studies.briefing import Briefing
from studies.models import CHANGEABLE, Level, Study
from studies.permissions import lock_as_coordinator
from studies.planning.rules import check_length
from studies.states import has_samples


@transaction.atomic
def set_matrices(*, actor: User, study: Study, matrices: Mapping[Level, str]) -> None:
    """Say what kind of material each of these levels is. Other levels stay as they are."""
    study, coordinator = lock_as_coordinator(actor, study, *CHANGEABLE)
    remember_groups(study)
    stored = study.levels.in_bulk()
    before, after = [], []
    for given, matrix in matrices.items():
        if (level := stored.get(given.pk)) is None:
            raise Http404
        if (matrix := " ".join(matrix.split())) != level.matrix:
            before.append(Private(f"{level.name}: {level.matrix}"))
            after.append(Private(f"{level.name}: {matrix}"))
            level.matrix = matrix
            check_length(level, "matrix", field="matrices")
            level.save(update_fields=["matrix"])
    if after:
        audit.record(
            study, coordinator, "matrices.set", before={"levels": before}, after={"levels": after}
        )


def remember_groups(study: Study) -> None:
    """Note which levels laboratories can tell apart by now. The caller holds the lock.

    Call it before any change to the design, levels, measurands, their uses or what is told of them.
    """
    if not (laboratories_that_saw_codes(study).exists() and has_samples(study)):
        return
    for number, group in enumerate(Briefing(study).groups):
        if changed := [level.pk for level in group if level.known_group != number]:
            Level.objects.filter(pk__in=changed).update(known_group=number)


def require_company(study: Study, before: Mapping[int, int]) -> None:
    """Refuse a removal that leaves a level alone in its group. `before` has each level's group."""
    staying = [level for level in Level.objects.filter(study=study) if level.pk in before]
    sizes = Counter(before[level.pk] for level in staying)
    if not (study.coded_replicates and len(sizes) > 1):
        return
    were = Counter(before.values())
    for level in staying:
        if sizes[before[level.pk]] == 1 < were[before[level.pk]]:
            raise Refused(
                f"Laboratories would see which samples are of level {quote(level.name)}: they have "
                "been told the same of those and of the samples that you remove. Keep the level. "
                "The statistician can exclude its results.",
                field="levels",
            )
