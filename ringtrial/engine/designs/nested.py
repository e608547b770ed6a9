"""Each laboratory repeats the measurement on each of several days."""

from ringtrial.engine.data.series import SeriesRule, spreads_between_samples, spreads_within_samples
from ringtrial.engine.designs.base import LABORATORY, Design, VarianceSource


class Nested(Design):
    name = "nested"
    title = "Fully nested"
    standard = "ISO 5725-3, by the formulae of ISO 5725-5, 5.9"
    clause = "ISO 5725-5, 5.9"
    position = 5
    sample_title = "Day"
    innermost = "repeatability"

    def sources(self, places: int) -> tuple[VarianceSource, ...]:
        middle = str(self.sample_title).lower()
        within, between = (
            f"Standard deviations within {middle}s",
            f"Standard deviations between {middle}s",
        )
        spreads = SeriesRule("spreads", within, "k", spreads_within_samples, by_sample=True)
        samples = SeriesRule("samples", between, "k", spreads_between_samples)
        return (
            VarianceSource(self.innermost, f"Within {middle}s", spreads),
            VarianceSource(middle, f"Between {middle}s", samples),
            LABORATORY,
        )

    def expectations(self, samples: int, replicates: int) -> list[list[float]]:
        return [[1, 0, 0], [1 / replicates, 1, 0], [1 / (samples * replicates), 1 / samples, 1]]

    def repeatability_df(self, p: int, samples: int, replicates: int) -> int:
        """Every day or sample adds to them (ISO 5725-5, formula 16)."""
        return p * (replicates - 1) * samples
