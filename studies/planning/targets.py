"""Looking up the reference value, plausible range and decimals of a measurand at a level."""

from decimal import Decimal

from studies.models import Level, Measurand, Study, Target


class Targets:
    """A study's targets, read with one query."""

    def __init__(self, study: Study) -> None:
        self._known = {
            (target.measurand_id, target.level_id): target
            for target in Target.objects.filter(level__study=study)
        }

    def at(self, measurand: Measurand, level: Level) -> Target:
        """Return what is known, or an empty target."""
        return self._known.get((measurand.pk, level.pk)) or Target(measurand=measurand, level=level)

    def decimals_for(self, measurand: Measurand, level: Level) -> int | None:
        at_level = self.at(measurand, level).decimals
        return measurand.decimals if at_level is None else at_level

    def range_for(
        self, measurand: Measurand, level: Level
    ) -> tuple[Decimal | None, Decimal | None]:
        """Return the plausible range. Either end may be open."""
        target = self.at(measurand, level)
        return target.plausible_low, target.plausible_high
