"""Carrying a practice round over to a copy of its study."""

from studies.models import PracticeRound, PracticeTarget, Study
from studies.practice import practice_targets, round_of


def copy_practice_round(source: Study, study: Study) -> None:
    """Copy its settings and tolerances. The deadline and the material's targets stay behind."""
    if (old := round_of(source)) is None:
        return
    practice = PracticeRound.objects.create(
        study=study, samples=old.samples, relative=old.relative, shows_targets=old.shows_targets
    )
    targets = practice_targets(source)
    tolerances = {
        (each.name, each.unit): targets[each.pk].tolerance
        for each in source.measurands.all()
        if each.pk in targets
    }
    PracticeTarget.objects.bulk_create(
        PracticeTarget(round=practice, measurand=each, unit=each.unit, tolerance=tolerance)
        for each in study.measurands.all()
        if (tolerance := tolerances.get((each.name, each.unit)))
    )
