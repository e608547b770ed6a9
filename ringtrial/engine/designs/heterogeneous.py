"""Each laboratory repeats the measurement on each of several samples that differ."""

import numpy as np

from ringtrial.engine.data.arrays import Floats
from ringtrial.engine.designs.nested import Nested


class Heterogeneous(Nested):
    name = "heterogeneous"
    title = "Heterogeneous material"
    standard = "ISO 5725-5, clause 5"
    sample_title = "Sample"

    def measures(self, sources: int, replicates: int) -> Floats:
        """The variation between samples is the material's, so s_R leaves it out."""
        return np.array([[1.0, 0, 0], [1, 0, 1]])
