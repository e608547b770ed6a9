"""Each laboratory makes several tests, and a test result is the mean of several determinations."""

import numpy as np

from ringtrial.engine.data.arrays import Floats
from ringtrial.engine.designs.nested import Nested


class Determinations(Nested):
    name = "determinations"
    title = "Tests of several determinations"
    standard = "ISO 5725-5, 5.1.5"
    clause = "ISO 5725-5, 5.5.5 and 5.9"
    position = 4
    averages_replicates = True
    sample_title = "Test"
    replicate_title = "Determination"
    innermost = "determination"

    def measures(self, sources: int, replicates: int) -> Floats:
        """Precision is that of a test result, the mean of `replicates` determinations."""
        return np.array([[1 / replicates, 1, 0], [1 / replicates, 1, 1]])

    def repeatability_df(self, p: int, samples: int, replicates: int) -> int:
        """A plan counts each test as one replicate."""
        return p * (replicates - 1)
