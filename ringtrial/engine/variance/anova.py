"""The analysis of variance of any hierarchy, with any counts, at all levels at once.

It gives ISO 5725-2 formulae 23 to 28, ISO 5725-5 4.5 and 5.9, and ISO/TR 21074 6.4.
Arrays have a row for each level, and sources run from the innermost to the laboratory.
"""

from dataclasses import dataclass

import numpy as np

from ringtrial.engine.data.arrays import Floats, Mask, Segments, ratio, totals
from ringtrial.engine.data.observations import Observations
from ringtrial.engine.designs import Design


@dataclass(frozen=True)
class Variances:
    """Observed variances, and what each is expected to be in multiples of the components."""

    observed: Floats
    expectation: Floats  # level × variance × component, lower triangular
    # A source that is not seen (say, no cell has two results) is counted in the next one out.
    seen: Mask

    def solution(self) -> Floats:
        """Return each component in multiples of the observed variances."""
        identity = np.eye(self.seen.shape[1])
        system = np.where(self.seen[:, :, None], self.expectation, identity)
        return np.tril(np.linalg.inv(system)) * self.seen[:, None, :]

    def components(self) -> Floats:
        """Equate each variance to its expectation. A component may come out negative."""
        terms = self.solution() * self.observed[:, None, :]
        total = terms.sum(axis=2)
        return np.where(np.abs(total) > 1e-14 * np.abs(terms).sum(axis=2), total, 0.0)


@dataclass(frozen=True)
class Anova:
    df: Floats
    squares: Floats
    mean_squares: Variances
    mean: Floats
    mean_expectation: Floats  # the general mean's variance, in multiples of the components


class Hierarchy:
    """Observations in ever wider groups, the last being cells, less any material's own effect."""

    def __init__(self, data: Observations, design: Design, sources: int) -> None:
        self.data, self.materials, self.sources = data, design.materials, sources
        keys = design.groupings(data, sources)
        self.tiers = [*(Segments(data.cell, key) for key in keys), Segments(data.cell)]
        self.difference = design.material_differences(data)
        self.y = data.y
        if self.materials > 1:
            self.y = data.y + self.difference[data.level] * (data.place - 0.5)

    def anova(self, *, weighted: bool = True) -> Anova:
        """Analyse from the results upwards. Unless `weighted`, groups count alike at any size."""
        levels, sources = self.data.levels, self.sources
        df, squares = np.zeros((2, levels, sources))
        expectation = np.zeros((levels, sources, sources))
        first, level = np.arange(len(self.y)), self.data.level
        total = means = self.y
        weight = np.ones(len(means))
        variances: list[Floats] = []  # of each group's mean, in multiples of each component
        for source, tier in enumerate([*(runs.index for runs in self.tiers), level]):
            groups = Segments(tier[first])
            variances.append(np.ones(len(means)))
            size = groups.sum(weight)
            share = weight / size[groups.index]
            df[:, source] = totals(level[groups.first], groups.size - 1, levels)
            squares[:, source] = totals(
                level, weight * groups.deviations(means, weight) ** 2, levels
            )
            for k, variance in enumerate(variances):
                expectation[:, source, k] = totals(level, weight * (1 - share) * variance, levels)
            variances = [groups.sum(share**2 * variance) for variance in variances]
            total = groups.sum(total)
            means = total / size
            total, weight = (total, size) if weighted else (means, np.ones(len(means)))
            first, level = first[groups.first], level[groups.first]
        if self.materials > 1:
            df[:, 0] = expectation[:, 0, 0] = np.maximum(df[:, 0] - 1, 0)
        return Anova(
            df,
            squares,
            Variances(ratio(squares, df), ratio(expectation, df[:, :, None]), df > 0),
            totals(level, means, levels),
            np.stack([totals(level, variance, levels) for variance in variances], axis=1),
        )
