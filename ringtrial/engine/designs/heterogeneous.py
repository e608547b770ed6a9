"""Each laboratory repeats the measurement on each of several samples that differ."""

import numpy as np

from ringtrial.engine.data.arrays import Floats
from ringtrial.engine.designs.nested import Nested


class Heterogeneous(Nested):
    name = "heterogeneous"
    title = "Heterogeneous material"
    standard = "ISO 5725-5, clause 5"
    clause = "ISO 5725-5, 5.5 and 5.9"
    position = 3
    separates_samples = True
    has_planning_formulae = True
    sample_title = "Sample"

    def measures(self, sources: int, replicates: int) -> Floats:
        """The variation between samples is the material's, so s_R leaves it out."""
        return np.array([[1.0, 0, 0], [1, 0, 1]])

    def reproducibility_terms(
        self, p: int, samples: int, replicates: int, phi: float
    ) -> tuple[float, float]:
        """ISO 5725-5, formula 17."""
        within, df = phi**2 / samples + 1 / (replicates * samples), p * (samples - 1)
        return within, within**2 / df + 1 / self.repeatability_df(p, samples, replicates)
