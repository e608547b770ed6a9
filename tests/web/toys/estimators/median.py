from dataclasses import replace

import numpy as np

from ringtrial.engine.data.series import cell_means
from ringtrial.engine.estimators.classical import Classical
from ringtrial.engine.messages import MessageTemplate

ONLY_A_TOY = MessageTemplate("only_a_toy", "The median of {count} cells is only a toy.")


class Median(Classical):
    name = "median"
    title = "Median of the cell means"
    label = "median"
    method = "by the median of TOY 3"
    clause = "TOY 3"
    position = 100
    designs = ("batches",)
    honours_statistical_exclusions = False
    mean_formula = "$m$ = the median of the cell means"

    def estimate(self, selection, data, counts):
        first, _, means = cell_means(data)
        medians = [np.median(means[data.level[first] == level]) for level in range(data.levels)]
        for warnings, labs in zip(selection.warnings, counts.labs.tolist(), strict=True):
            warnings.append(ONLY_A_TOY(count=labs))
        return replace(super().estimate(selection, data, counts), mean=np.array(medians))
