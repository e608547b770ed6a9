"""How good the planned study's estimates will be, what it needs, and advice on it."""

import math
from dataclasses import dataclass

from django.utils.translation import ngettext

from ringtrial.design_descriptions.base import Count
from ringtrial.engine import planning
from ringtrial.engine.designs import DESIGNS
from ringtrial.reading.typography import listing
from studies.models import Laboratory, Study
from studies.places import containers
from studies.planning.scope_summary import by_measurand
from studies.scope import Scope

FEWEST_LABORATORIES = 8  # ISO/TR 21074 4.3, after ISO 5725-1 6.3.4
LEVELS_PER_DECADE = 2  # ISO/TR 21074 4.3


@dataclass(frozen=True)
class Assumptions:
    gamma: float = 2  # σ_R / σ_r
    phi: float = 1  # σ_H / σ_r
    reserve: float = 25  # per cent
    lowest: float | None = None  # the range of the method
    highest: float | None = None


def varied_count(study: Study) -> tuple[str, Count] | None:
    """Return the count that decides how many repeats a cell has, if the design leaves it open."""
    name = study.design_description.varied_count
    return (name, getattr(study.design_description, name)) if name else None


def uncertainties(study: Study, assumed: Assumptions, p: int, n: int) -> tuple[float, float]:
    """Return A_r and A_R in per cent, for `p` laboratories and `n` of the varied count."""
    A_r, A_R = planning.uncertainties(
        DESIGNS[study.design],
        p,
        gamma=assumed.gamma,
        replicates=n,
        samples=max(study.samples, 2),
        phi=assumed.phi,
    )
    return 100 * A_r, 100 * A_R


@dataclass(frozen=True)
class Stock:
    """The containers to fill with one material. A split level has two materials."""

    sent: int
    reserve: int
    materials: int

    @property
    def each(self) -> int:
        return self.sent + self.reserve

    @property
    def total(self) -> int:
        return self.each * self.materials


def stock(study: Study, assumed: Assumptions, p: int) -> Stock:
    materials = DESIGNS[study.design].materials
    sent = p * len(containers(study)) // materials
    return Stock(sent, math.ceil(sent * assumed.reserve / 100), materials * study.levels.count())


def taking_part(study: Study) -> int:
    return study.laboratories.filter(status__in=Laboratory.TAKING_PART).count()


def advice(study: Study, assumed: Assumptions, p: int) -> list[str]:
    found = []
    if 0 < p < FEWEST_LABORATORIES:
        found.append(
            ngettext(
                "With %(p)d laboratory, reproducibility will be very uncertain.",
                "With %(p)d laboratories, reproducibility will be very uncertain.",
                p,
            )
            % {"p": p}
            + f" From {FEWEST_LABORATORIES} to 15 are usual, and some may drop out or be excluded."
        )
    measurands, listed = by_measurand(Scope(study)), taking_part(study)
    few = [
        f"{each.measurand.name} ({each.laboratories})"
        for each in measurands
        if each.laboratories < min(listed, FEWEST_LABORATORIES)
    ]
    if few:
        found.append(
            f"Of the laboratories on the list, fewer than {FEWEST_LABORATORIES} measure "
            f"{listing(few, most=8)}. Reproducibility will be very uncertain there."
        )
    if assumed.lowest and assumed.highest:
        decades = math.log10(assumed.highest / assumed.lowest)
        needed = max(2, math.ceil(round(LEVELS_PER_DECADE * decades, 9)))
        unused = min((len(each.blanks + each.not_sought) for each in measurands), default=0)
        if (q := study.levels.count() - unused) < needed:
            found.append(
                f"The range from {assumed.lowest:g} to {assumed.highest:g} needs at least {needed} "
                f"levels, two for each factor of ten (ISO/TR 21074 4.3). The plan has {q}."
            )
    return found


def advice_on(study: Study) -> list[str]:
    """Advise on the study as it stands."""
    return advice(study, Assumptions(**study.assumptions), taking_part(study))
