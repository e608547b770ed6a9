"""Which results a study asks for. What is not asked for is never missing."""

from studies.models import Exemption, Laboratory, Level, Measurand, Study, Target


class Scope:
    """The measurands of each laboratory and of each level, read in two queries.

    With `only`, it answers for that laboratory alone.
    """

    def __init__(self, study: Study, only: Laboratory | None = None) -> None:
        exemptions = Exemption.objects.filter(measurand__study=study)
        if only:
            exemptions = exemptions.filter(laboratory=only)
        self._exempt = set(exemptions.values_list("laboratory", "measurand"))
        special = Target.objects.filter(level__study=study).exclude(use=Target.Use.PRECISION)
        self._uses = {
            (measurand, level): Target.Use(use)
            for measurand, level, use in special.values_list("measurand", "level", "use")
        }

    def measures(self, laboratory: Laboratory, measurand: Measurand) -> bool:
        return (laboratory.pk, measurand.pk) not in self._exempt

    def use(self, measurand: Measurand, level: Level) -> Target.Use:
        """Say what the level is for. A laboratory must never learn that it is a blank."""
        return self._uses.get((measurand.pk, level.pk), Target.Use.PRECISION)

    def seeks(self, measurand: Measurand, level: Level) -> bool:
        return self.use(measurand, level) != Target.Use.NOT_SOUGHT

    def asks(self, laboratory: Laboratory, measurand: Measurand, level: Level | None) -> bool:
        """Say whether the laboratory owes results for this cell. No level means a practice sample."""
        return self.measures(laboratory, measurand) and (not level or self.seeks(measurand, level))
