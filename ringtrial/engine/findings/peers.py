"""Robust summaries of the other laboratories' results, against which one laboratory is judged."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import stdtr

from ringtrial.engine.data.arrays import Floats, Integers
from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.findings.finding import FindingPlace
from ringtrial.engine.outcome import LevelAnalysis, MeasurandAnalysis, ResultStatus

FEWEST_PEERS = 3
_MAD_TO_S = 1.483
_GROSS = 4.0  # robust standard deviations beyond which a peer is left out of the summary


@dataclass(frozen=True)
class PeerSummary:
    centre: float
    s: float
    df: float

    def distance(self, value: float) -> float:
        """Return how many standard deviations `value` is from the centre."""
        return abs(value - self.centre) / self.s

    def p_value(self, value: float) -> float:
        """Return the two-sided probability that a further value lies as far out (Student's t)."""
        t = self.distance(value) / math.sqrt(1 + 1 / (self.df + 1))
        return float(2 * stdtr(self.df, -t))


def summarise_peers(
    values: Floats, labs: Integers, step: float, *, within: bool = False
) -> PeerSummary | None:
    """Return the mean and standard deviation of the values that are not themselves far out.

    `step` is the rounding, which keeps the deviation above zero. Values count as one degree of
    freedom for each laboratory unless they are differences `within` laboratories.
    """
    if len(values) < FEWEST_PEERS:
        return None
    deviations = np.abs(values - np.median(values))
    kept = deviations <= _GROSS * max(_MAD_TO_S * float(np.median(deviations)), step)
    count = len(np.unique(labs[kept]))
    if count < FEWEST_PEERS:
        kept, count = np.ones_like(kept), len(np.unique(labs))
    if count < FEWEST_PEERS:
        return None
    s = math.hypot(float(values[kept].std(ddof=1)), step / math.sqrt(12))
    df = max(int(kept.sum()) - count, count - 1) if within else count - 1
    return PeerSummary(float(values[kept].mean()), s, df)


class LevelResults:
    """The measured results of one level that nobody has excluded, as arrays."""

    def __init__(self, result: MeasurandAnalysis, level: LevelAnalysis) -> None:
        self.analysis, self.label = level, level.level
        self.results = [
            each
            for each in level.results
            if each.qualifier == Qualifier.MEASURED and each.status != ResultStatus.EXCLUDED
        ]
        number = {lab: i for i, lab in enumerate(result.labs)}
        self.lab = np.array([number[each.lab] for each in self.results], dtype=np.int64)
        self.y = np.array([float(each.value or 0) for each in self.results])
        self.split = result.design.materials == 2
        self.material = np.array(
            [self.split and each.sample == "b" for each in self.results], dtype=bool
        )
        self.size = np.bincount(self.lab, minlength=len(number))
        # The usual decimals: one laboratory's extra digits, or its slipped mark, do not count.
        places = sorted(-int(each.value.as_tuple().exponent) for each in self.results if each.value)
        self.decimals = places[3 * (len(places) - 1) // 4] if places else level.decimals
        # Digits beyond a float's cannot tell results apart.
        finest = 1e-15 * float(np.median(np.abs(self.y))) if self.results else 0
        self.step = max(10.0**-self.decimals, finest)
        self._peers: dict[tuple[int, bool], PeerSummary | None] = {}

    def place(self, i: int) -> FindingPlace:
        each = self.results[i]
        return FindingPlace(each.lab, self.label, each.sample or None, each.replicate or None)

    def cell(self, lab: int) -> list[int]:
        return np.flatnonzero(self.lab == lab).tolist()

    def others(self, lab: int, material: bool = False) -> PeerSummary | None:
        """Summarise the other laboratories' single results."""
        if (lab, material) not in self._peers:
            theirs = (self.lab != lab) & (self.material == material)
            self._peers[lab, material] = summarise_peers(
                self.y[theirs], self.lab[theirs], self.step
            )
        return self._peers[lab, material]

    @cached_property
    def means(self) -> Floats:
        """The cell means by laboratory; NaN where there is none, or half a split cell."""
        sums = np.bincount(self.lab, self.y, minlength=len(self.size))
        return np.where(self.size > int(self.split), sums / np.maximum(self.size, 1), np.nan)

    @cached_property
    def deviations(self) -> Floats:
        """Each result less the median of its material."""
        deviations = self.y.copy()
        for material in np.unique(self.material):
            deviations[self.material == material] -= np.median(self.y[self.material == material])
        return deviations

    @cached_property
    def gaps(self) -> Floats:
        """Each result's distance from the mean of the rest of its cell; NaN for a lone one."""
        sums = np.bincount(self.lab, self.deviations, minlength=len(self.size))[self.lab]
        rest = self.size[self.lab] - 1
        return np.where(
            rest > 0, self.deviations - (sums - self.deviations) / np.maximum(rest, 1), np.nan
        )

    @cached_property
    def remote(self) -> list[int]:
        """The results that lie far enough from the median to be worth a closer look."""
        if not self.results:
            return []
        distances = np.abs(self.deviations)
        return np.flatnonzero(distances > 2.2 * _MAD_TO_S * np.median(distances)).tolist()
