"""The first two results of a cell are repeats, and each later one changes one more factor."""

from functools import partial

import numpy as np

from ringtrial.engine.data.arrays import Integers
from ringtrial.engine.data.observations import Observations
from ringtrial.engine.data.series import SeriesRule, Values, leading_results
from ringtrial.engine.designs.base import LABORATORY, Design, VarianceSource


def distances(m: int, data: Observations) -> Values:
    """Return w_m, the distance of result m + 1 from the mean of those before it."""
    first, y = leading_results(data, m + 1)
    return Values(first, np.full(len(first), 2), np.abs(m * y[:, m] - y[:, :m].sum(axis=1)) / m)


class Staggered(Design):
    name = "staggered"
    title = "Staggered-nested"
    standard = "ISO 5725-3 and ISO/TR 21074"
    clause = "ISO/TR 21074, 6.4"
    position = 6
    replicate_title = "Result"
    replicate_labels = tuple("ABCDEF")
    least_places = 3

    def sources(self, places: int) -> tuple[VarianceSource, ...]:
        return (*map(self._source, range(1, places)), LABORATORY)

    def _source(self, m: int) -> VarianceSource:
        *before, last = self.replicate_labels[: m + 1]
        origin = f"the mean of {', '.join(before[:-1])} and {before[-1]}" if m > 1 else before[0]
        series = SeriesRule(
            f"w{m}", f"Distances of {last} from {origin}", "k", partial(distances, m)
        )
        if m == 1:
            return VarianceSource("repeatability", "Between repeats", series)
        return VarianceSource(f"factor{m - 1}", f"Between conditions of factor {m - 1}", series)

    def expectations(self, samples: int, replicates: int) -> list[list[float]]:
        n = replicates
        contrasts = [[1 / m] * m + [-1] for m in range(1, n)] + [[1 / n] * n]
        return [
            [sum(a[:shared]) ** 2 + sum(x * x for x in a[shared:]) for shared in range(1, n + 1)]
            for a in contrasts
        ]

    def groupings(self, data: Observations, sources: int) -> list[Integers]:
        """Results up to the one before a factor changes share it; each later one has its own."""
        return [np.maximum(data.place, factor) for factor in range(1, sources - 1)]
