"""Which results a study asks for. What is not asked for is never missing."""

from collections import defaultdict
from functools import cached_property

from django.db.models import Q

from ringtrial.audit_chain import digest
from studies.lookalikes import Group, divide, known_groups
from studies.models import Exemption, Laboratory, Level, Measurand, Study, Target

CellKey = tuple[int, int]  # the ids of a measurand and a level


class Scope:
    """The measurands of each laboratory and of each level, read in a fixed number of queries.

    With `only`, it answers for that laboratory alone. Where leaving a measurand out of a level would
    show which coded replicates belong together, it is measured there all the same.
    """

    def __init__(self, study: Study, only: Laboratory | None = None) -> None:
        self.study = study
        exemptions = Exemption.objects.filter(measurand__study=study)
        if only:
            exemptions = exemptions.filter(laboratory=only)
        self._exempt: dict[int, set[int]] = defaultdict(set)  # laboratories, by measurand
        for laboratory, measurand in exemptions.values_list("laboratory", "measurand"):
            self._exempt[measurand].add(laboratory)
        special = Target.objects.filter(level__study=study).exclude(use=Target.Use.PRECISION)
        self.planned: dict[CellKey, Target.Use] = {
            (measurand, level): Target.Use(use)
            for measurand, level, use in special.values_list("measurand", "level", "use")
        }
        self._left_out: dict[int, set[int]] = defaultdict(set)  # measurands, by level
        for (measurand, level), use in self.planned.items():
            if use == Target.Use.NOT_SOUGHT:
                self._left_out[level].add(measurand)
        self.overruled = self._overruled()
        self.uses = {cell: use for cell, use in self.planned.items() if cell not in self.overruled}

    def measures(self, laboratory: Laboratory, measurand: Measurand) -> bool:
        return laboratory.pk not in self._exempt[measurand.pk]

    def use(self, measurand: Measurand, level: Level) -> Target.Use:
        """Say what the level is for. A laboratory must never learn that it is a blank."""
        return self.uses.get((measurand.pk, level.pk), Target.Use.PRECISION)

    def seeks(self, measurand: Measurand, level: Level) -> bool:
        return self.use(measurand, level) != Target.Use.NOT_SOUGHT

    def asks(self, laboratory: Laboratory, measurand: Measurand, level: Level | None) -> bool:
        """Say whether the laboratory owes results for this cell. No level means a practice sample."""
        return self.asks_by_id(laboratory.pk, measurand.pk, level.pk if level else None)

    def asks_by_id(self, laboratory: int, measurand: int, level: int | None) -> bool:
        sought = level is None or self.uses.get((measurand, level)) != Target.Use.NOT_SOUGHT
        return sought and laboratory not in self._exempt[measurand]

    def exempt_from(self, measurand: Measurand) -> set[int]:
        """Return the ids of the laboratories that do not measure it."""
        return self._exempt[measurand.pk]

    def levels_with(self, use: Target.Use, measurand: Measurand) -> list[Level]:
        return [level for level in self.levels if self.use(measurand, level) == use]

    def measurands_of(self, laboratory: Laboratory, level: Level | None = None) -> list[Measurand]:
        """Return what it is asked for: at one level, or else anywhere."""
        return [each for each in self.measurands if self.asks(laboratory, each, level)]

    def needs(self, laboratory: Laboratory, level: Level | None) -> bool:
        """Say whether the laboratory needs containers of the level. No level means practice."""
        return level is None or (laboratory.pk, level.pk) not in self.idle

    @cached_property
    def idle(self) -> set[tuple[int, int]]:
        """The ids of each laboratory and level in which nothing is asked of it."""
        found = set()
        for level in self.levels if self._left_out else ():
            exempt = [self.exempt_from(each) for each in self.measurands if self.seeks(each, level)]
            if exempt:
                found |= {(laboratory, level.pk) for laboratory in set.intersection(*exempt)}
        return found

    @property
    def fingerprint(self) -> str:
        """Changes whenever what is asked does."""
        exempt = sorted((key, sorted(found)) for key, found in self._exempt.items() if found)
        return digest([exempt, sorted(self.uses.items())])

    @property
    def unneeded_samples(self) -> Q:
        """Selects the samples that get no label and go in no parcel. They keep their codes."""
        return samples_at(self.idle)

    @cached_property
    def levels(self) -> list[Level]:
        return list(Level.objects.filter(study=self.study))

    @cached_property
    def measurands(self) -> list[Measurand]:
        return list(Measurand.objects.filter(study=self.study))

    @cached_property
    def groups(self) -> list[Group]:
        """The levels in groups, each asked for the same measurands.

        A laboratory that measures fewer sees some groups merge, so no exemption singles a level out.
        """
        if not self.study.coded_replicates:
            return [[level] for level in self.levels]
        return divide(
            known_groups(self.levels), lambda level: frozenset(self._left_out.get(level.pk, ()))
        )

    def _overruled(self) -> set[CellKey]:
        if not (self.study.coded_replicates and self._left_out):
            return set()
        found = set()
        for group in self.groups:
            left_out = {level.pk: self._left_out.get(level.pk, set()) for level in group}
            shared = set.intersection(*left_out.values())
            found |= {(each, level) for level, own in left_out.items() for each in own - shared}
        return found


def samples_at(places: set[tuple[int, int]]) -> Q:
    """Select the samples of these pairs of a laboratory's id and a level's."""
    by_level = defaultdict(list)
    for laboratory, level in places:
        by_level[level].append(laboratory)
    found = Q(pk__in=[])
    for level, laboratories in by_level.items():
        found |= Q(level=level, laboratory__in=laboratories)
    return found
