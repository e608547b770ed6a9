"""Each laboratory repeats the measurement on identical samples."""

from ringtrial.engine.data.series import SeriesRule, spreads_within_cells
from ringtrial.engine.designs.base import LABORATORY, Design, VarianceSource

SPREADS = SeriesRule("spreads", "Standard deviations within cells", "k", spreads_within_cells)


class Uniform(Design):
    name = "uniform"
    title = "Uniform-level"
    standard = "ISO 5725-2, clause 8"
    clause = "ISO 5725-2, 8.4.5"
    position = 1
    has_planning_formulae = True

    def sources(self, places: int) -> tuple[VarianceSource, ...]:
        return VarianceSource("repeatability", "Within laboratories", SPREADS), LABORATORY

    def expectations(self, samples: int, replicates: int) -> list[list[float]]:
        return [[1, 0], [1 / replicates, 1]]
