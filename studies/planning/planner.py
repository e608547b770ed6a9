"""How good the planned study's estimates will be, what it needs, and advice on it."""

import math
from dataclasses import dataclass

from ringtrial.engine.designs import DESIGNS
from ringtrial.engine.planning import Plan
from studies.actions.samples import containers
from studies.models import Laboratory, Study
from studies.planning.layouts import LAYOUTS, Count

FEWEST_LABORATORIES = 8  # ISO/TR 21074 4.3, after ISO 5725-1 6.3.4
LEVELS_PER_DECADE = 2  # ISO/TR 21074 4.3
# Where the standards give no formula for a design, the planner uses a simpler part of it.
SIMPLIFICATIONS = {
    "determinations": "Each test counts as one result, as it does in the analysis.",
    "nested": "Reproducibility is judged from one day's results, so the whole study should do better.",
    "staggered": "Only results A and B are counted, so reproducibility should come out better.",
}


@dataclass(frozen=True)
class Assumptions:
    gamma: float = 2  # σ_R / σ_r
    phi: float = 1  # σ_H / σ_r
    reserve: float = 25  # per cent
    lowest: float | None = None  # the range of the method
    highest: float | None = None


def varied_count(study: Study) -> tuple[str, Count] | None:
    """Return the count that decides how many repeats a cell has, if the design leaves it open."""
    name = "samples" if study.design == "determinations" else "replicates"
    count = getattr(LAYOUTS[study.design], name)
    return (name, count) if isinstance(count, Count) and study.design != "staggered" else None


def uncertainties(study: Study, assumed: Assumptions, p: int, n: int) -> tuple[float, float]:
    """Return A_r and A_R in per cent, for `p` laboratories and `n` of the varied count."""
    gamma, g = assumed.gamma, max(study.samples, 2)
    design = study.design if study.design in ("split", "heterogeneous") else "uniform"
    plan = Plan(design=design, gamma=gamma, replicates=n, samples=g, phi=assumed.phi)
    within = plan
    if study.design == "nested":  # Every day adds to repeatability, as every sample does.
        within = Plan(design="heterogeneous", gamma=gamma, replicates=n, samples=g)
    return 100 * within.A_r(p), 100 * plan.A_R(p)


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
            f"With {p} {'laboratory' if p == 1 else 'laboratories'}, reproducibility will be very "
            f"uncertain. From {FEWEST_LABORATORIES} to 15 are usual, and some may drop out or be "
            "excluded."
        )
    if assumed.lowest and assumed.highest:
        decades = math.log10(assumed.highest / assumed.lowest)
        needed = max(2, math.ceil(round(LEVELS_PER_DECADE * decades, 9)))
        if (q := study.levels.count()) < needed:
            found.append(
                f"The range from {assumed.lowest:g} to {assumed.highest:g} needs at least {needed} "
                f"levels, two for each factor of ten (ISO/TR 21074 4.3). The plan has {q}."
            )
    return found


def advice_on(study: Study) -> list[str]:
    """Advise on the study as it stands."""
    return advice(study, Assumptions(**study.assumptions), taking_part(study))
