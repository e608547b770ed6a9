"""Each laboratory measures two similar materials, a and b, once each."""

import numpy as np

from ringtrial.engine.data.arrays import Floats, ratio, totals
from ringtrial.engine.data.observations import Observations
from ringtrial.engine.data.series import SeriesRule, Values, leading_results
from ringtrial.engine.designs.base import LABORATORY, Design, VarianceSource


def cell_differences(data: Observations) -> Values:
    first, y = leading_results(data, 2)
    return Values(first, np.full(len(first), 2), y[:, 0] - y[:, 1])


DIFFERENCES = SeriesRule("differences", "Cell differences, a − b", "h", cell_differences)


class Split(Design):
    name = "split"
    title = "Split-level"
    standard = "ISO 5725-5, clause 4"
    clause = "ISO 5725-5, 4.5"
    position = 2
    has_planning_formulae = True
    sample_title = "Sample"
    replicate_title = None
    sample_labels = ("a", "b")
    least_places = 2
    materials = 2

    def sources(self, places: int) -> tuple[VarianceSource, ...]:
        return VarianceSource("repeatability", "Within laboratories", DIFFERENCES), LABORATORY

    def expectations(self, samples: int, replicates: int) -> list[list[float]]:
        return [[2, 0], [1 / 2, 1]]

    def material_differences(self, data: Observations) -> Floats:
        first, _, differences = cell_differences(data)
        level = data.level[first]
        cells = np.bincount(level, minlength=data.levels)
        return ratio(totals(level, differences, data.levels), cells)

    def repeatability_df(self, p: int, samples: int, replicates: int) -> int:
        """ISO 5725-5, formula 1."""
        return p - 1

    def reproducibility_terms(
        self, p: int, samples: int, replicates: int, phi: float
    ) -> tuple[float, float]:
        """ISO 5725-5, formula 2."""
        return 1 / 2, 1 / 4 / (p - 1)
