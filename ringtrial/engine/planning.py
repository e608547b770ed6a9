"""How uncertain a study's estimates will be, and how many laboratories it needs.

These are approximations for planning (ISO 5725-2 annex A; ISO 5725-5, 4.3 and 5.3), not confidence
limits. Each is the share of σ within which its estimate should fall 95 times in 100.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass

from ringtrial.engine.designs import DESIGNS, Design
from ringtrial.engine.errors import InputError

_MOST_LABORATORIES = 10**6


def uncertainties(
    design: Design, p: int, *, gamma: float, replicates: int, samples: int, phi: float
) -> tuple[float, float]:
    """Return A_r and A_R with `p` laboratories. `Plan` says what the other arguments are."""
    if p < 2:
        raise InputError("Plan at least 2 laboratories.")
    within, rest = design.reproducibility_terms(p, samples, replicates, phi)
    between = (gamma**2 - 1 + within) ** 2 / (p - 1)
    return (
        1.96 * math.sqrt(1 / (2 * design.repeatability_df(p, samples, replicates))),
        1.96 * math.sqrt((between + rest) / (2 * gamma**4)),
    )


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A study as planned.

    >>> plan = Plan(replicates=2, gamma=2)
    >>> round(plan.A_r(10), 2), round(plan.A_R(10), 2), plan.laboratories(A_R=0.3)
    (0.44, 0.41, 18)
    """

    design: str = "uniform"
    gamma: float  # the expected σ_R / σ_r
    replicates: int = 2  # n, results in a cell or on a sample; a split level always has 2
    samples: int = 2  # heterogeneous: g
    phi: float = 0.0  # heterogeneous: the expected σ_H / σ_r

    def __post_init__(self) -> None:
        known = {name: each for name, each in DESIGNS.items() if each.has_planning_formulae}
        design = known.get(self.design, DESIGNS[Plan.design])
        rules = {
            f"Only these designs can be planned: {', '.join(known)}.": self.design in known,
            "γ, the ratio of σ_R to σ_r, must be from 1 to a million.": 1 <= self.gamma <= 1e6,
            "Φ, the ratio of σ_H to σ_r, must be from 0 to a million.": 0 <= self.phi <= 1e6,
            "Plan at least 2 replicates.": self.replicates >= 2 or not design.replicate_title,
            "Plan at least 2 samples.": self.samples >= 2 or not design.sampled,
        }
        if problems := [problem for problem, holds in rules.items() if not holds]:
            raise InputError(*problems)

    def A_r(self, p: int) -> float:
        """Return the relative uncertainty of s_r with `p` laboratories (A.3; 5725-5, 1 and 16)."""
        return self._uncertainties(p)[0]

    def A_R(self, p: int) -> float:
        """Return the relative uncertainty of s_R with `p` laboratories (A.4; 5725-5, 2 and 17)."""
        return self._uncertainties(p)[1]

    def laboratories(self, *, A_r: float = math.inf, A_R: float = math.inf) -> int:
        """Return the fewest laboratories that keep the uncertainties within those given."""
        counts = range(2, _MOST_LABORATORIES)
        found = bisect_left(counts, True, key=lambda p: self.A_r(p) <= A_r and self.A_R(p) <= A_R)
        if found == len(counts):
            raise InputError("No number of laboratories gives so small an uncertainty. Allow more.")
        return counts[found]

    def _uncertainties(self, p: int) -> tuple[float, float]:
        counts = {"replicates": self.replicates, "samples": self.samples}
        return uncertainties(DESIGNS[self.design], p, gamma=self.gamma, phi=self.phi, **counts)
