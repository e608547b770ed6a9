"""The base class of the designs."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ringtrial.engine.data.arrays import Floats, Integers
from ringtrial.engine.data.observations import Observations
from ringtrial.engine.data.series import MEANS, SeriesRule
from ringtrial.engine.registry import Kind


class VarianceSource(NamedTuple):
    """A source of variation, and the series that shows it."""

    name: str
    title: str
    series: SeriesRule


LABORATORY = VarianceSource("laboratory", "Between laboratories", MEANS)


class Design(Kind, ABC):
    """A hierarchy of sources of variation, and how they make up s_r, s_I and s_R.

    Lists and matrices run from the innermost source to the laboratory. The defaults are those of
    a hierarchy in which every source is part of reproducibility.
    """

    title: str
    standard: str
    clause: str  # of the formulae for the classical estimates
    sample_title: str | None = None  # what the `sample` column holds; None if it is not used
    replicate_title: str | None = "Replicate"  # the same of the `replicate` column
    sample_labels: tuple[str, ...] = ()  # the only labels allowed, where they are fixed
    replicate_labels: tuple[str, ...] = ()
    least_places = 0  # where labels are fixed, how many of them a cell has at least
    materials = 1  # how many materials, each with its own mean, make a level
    separates_samples = False  # whether s_H, between samples, is stated apart from the precision
    averages_replicates = False  # whether precision is that of a mean of replicates
    has_planning_formulae = False  # whether a standard gives A_r and A_R for it

    @property
    def places(self) -> tuple[str, ...]:
        """The fixed places of a cell. Only REML can use a cell that lacks one."""
        return self.sample_labels or self.replicate_labels

    @property
    def sampled(self) -> bool:
        """Whether a cell holds any number of samples (tests, days), each with its replicates."""
        return self.sample_title is not None and not self.sample_labels

    @abstractmethod
    def sources(self, places: int) -> tuple[VarianceSource, ...]:
        """Return the sources of variation of a cell with so many fixed places."""

    @abstractmethod
    def expectations(self, samples: int, replicates: int) -> list[list[float]]:
        """Return each series' expected variance, in multiples of the components, in equal cells."""

    def series(self, places: int = 0) -> tuple[SeriesRule, ...]:
        """Return the series in the order of testing. They may depend on the fixed `places`."""
        return tuple(source.series for source in self.sources(max(places, self.least_places)))

    def groupings(self, data: Observations, sources: int) -> list[Integers]:
        """Return, for each source between result and laboratory, what a cell's results share."""
        return [data.sample] if self.sampled else []

    def material_differences(self, data: Observations) -> Floats:
        """Return each level's mean difference between its materials, if it has two."""
        return np.zeros(data.levels)

    def measures(self, sources: int, replicates: int) -> Floats:
        """Return the multiples of the components that make s_r², each s_I² and s_R²."""
        return np.tri(sources)

    def repeatability_df(self, p: int, samples: int, replicates: int) -> int:
        """Return the degrees of freedom that a plan counts on for s_r (ISO 5725-2, A.3)."""
        return p * (replicates - 1)

    def reproducibility_terms(
        self, p: int, samples: int, replicates: int, phi: float
    ) -> tuple[float, float]:
        """Return the two terms of A_R that come from within a laboratory (ISO 5725-2, A.4).

        They are its share in the variance of a cell mean, in units of σ_r², and what its own mean
        squares add to the uncertainty. `phi` is the expected σ_H / σ_r.
        """
        return 1 / replicates, (1 - 1 / replicates) ** 2 / (p * (replicates - 1))
