"""Looking up the reference value, ranges and decimals of a measurand at a level."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cached_property

from studies.models import Level, Measurand, Study, Target

Range = tuple[Decimal | None, Decimal | None]  # either end may be open


def widest(ranges: Sequence[Range]) -> Range:
    """Return the range that holds all of these."""
    lows = [low for low, _ in ranges if low is not None]
    highs = [high for _, high in ranges if high is not None]
    return (
        min(lows, default=None) if len(lows) == len(ranges) else None,
        max(highs, default=None) if len(highs) == len(ranges) else None,
    )


class Targets:
    """A study's targets, read with one query, or two if it has a blank.

    A measurand with a blank has the same decimals and ranges at every level, and those have no
    lower end. Anything else would show a laboratory which level the blank is.
    """

    def __init__(self, study: Study) -> None:
        self._study = study
        self._known = {
            (target.measurand_id, target.level_id): target
            for target in Target.objects.filter(level__study=study)
        }
        self._with_blank = {
            target.measurand_id for target in self._known.values() if target.use == Target.Use.BLANK
        }
        self._measured: dict[int, list[Target]] = {}

    def at(self, measurand: Measurand, level: Level) -> Target:
        """Return what is known, or an empty target."""
        return self._known.get((measurand.pk, level.pk)) or Target(measurand=measurand, level=level)

    def decimals_for(self, measurand: Measurand, level: Level) -> int | None:
        blank = measurand.pk in self._with_blank
        targets = self._for_precision(measurand) if blank else [self.at(measurand, level)]
        asked = (measurand.decimals if each.decimals is None else each.decimals for each in targets)
        return max((each for each in asked if each is not None), default=measurand.decimals)

    def range_for(self, measurand: Measurand, level: Level) -> Range:
        """Return the plausible range, outside which a laboratory is warned."""
        return self._range(measurand, level, lambda at: (at.plausible_low, at.plausible_high))

    def expected_range(self, measurand: Measurand, level: Level) -> Range:
        """Return the range to expect. Laboratories get it only by way of a `Briefing`."""
        return self._range(measurand, level, lambda at: (at.expected_low, at.expected_high))

    def _range(self, measurand: Measurand, level: Level, ends: Callable[[Target], Range]) -> Range:
        if measurand.pk not in self._with_blank:
            return ends(self.at(measurand, level))
        return None, widest([ends(each) for each in self._for_precision(measurand)])[1]

    def _for_precision(self, measurand: Measurand) -> list[Target]:
        if measurand.pk not in self._measured:
            targets = (self.at(measurand, level) for level in self._levels)
            self._measured[measurand.pk] = [t for t in targets if t.use == Target.Use.PRECISION]
        return self._measured[measurand.pk]

    @cached_property
    def _levels(self) -> list[Level]:
        return list(Level.objects.filter(study=self._study))
