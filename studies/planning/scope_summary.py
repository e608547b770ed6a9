"""What a plan asks of each measurand, in counts and names that every planner may read."""

from typing import NamedTuple

from studies.models import Laboratory, Level, Measurand, Target
from studies.scope import Scope


class MeasurandScope(NamedTuple):
    measurand: Measurand
    laboratories: int  # that take part and measure it
    blanks: list[Level]
    not_sought: list[Level]


def by_measurand(scope: Scope) -> list[MeasurandScope]:
    taking_part = scope.study.laboratories.filter(status__in=Laboratory.TAKING_PART)
    laboratories = set(taking_part.values_list("pk", flat=True))
    return [
        MeasurandScope(
            measurand,
            len(laboratories - scope.exempt_from(measurand)),
            scope.levels_with(Target.Use.BLANK, measurand),
            scope.levels_with(Target.Use.NOT_SOUGHT, measurand),
        )
        for measurand in scope.measurands
    ]


def overruled(scope: Scope) -> list[Level]:
    """Return the levels in which a measurand is asked, though not sought, to keep the pairs secret."""
    levels = {level for _, level in scope.overruled}
    return [level for level in scope.levels if level.pk in levels]
