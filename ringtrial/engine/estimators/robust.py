"""Algorithms A and S on each series of the design: ISO 5725-5:1998, clause 6."""

import numpy as np

from ringtrial.engine.data.arrays import Floats, Integers, most_common, slices
from ringtrial.engine.data.observations import Observations
from ringtrial.engine.data.selection import Selection
from ringtrial.engine.estimators.base import Counts, Estimates, Estimator, mean_variance
from ringtrial.engine.messages import MessageTemplate
from ringtrial.engine.scrutiny.outlier_tests import usual_size
from ringtrial.engine.variance.algorithms_a_s import robust_summary
from ringtrial.engine.variance.anova import Variances

_ALGORITHMS = {"h": "A", "k": "S"}
TIES = {
    "h": MessageTemplate(
        "tied_values",
        "{series}: more than half are tied, so Algorithm A starts from their standard deviation"
        " instead of a median of zero.",
    ),
    "k": MessageTemplate(
        "zero_spreads",
        "{series}: more than half are zero, so Algorithm S starts from their root mean square"
        " instead of a median of zero.",
    ),
}
COLLAPSED = MessageTemplate(
    "collapsed",
    "{series}: Algorithm {algorithm} collapses to zero although they vary, which understates the"
    " variation. Use another estimator, or results with more digits.",
)
UNEQUAL_CELLS = MessageTemplate(
    "unequal_cells",
    "The cells are unequal. The robust estimates treat them all as of the most common shape.",
)


class Robust(Estimator):
    name = "robust"
    title = "Robust (Algorithms A and S)"
    label = "robust"
    method = "by the robust methods of ISO 5725-5, clause 6"
    clause = "ISO 5725-5, clause 6"
    position = 2

    honours_statistical_exclusions = False
    outlier_clause = "ISO 5725-5, 6.1.4"
    kept_outlier = "kept; robust estimates limit its weight"

    mean_formula = "$m$ = the robust mean of the cell means, by Algorithm A"
    difference_formula = "$D$ = the robust mean of the cells’ differences, a − b"
    scales = {
        "h": ("s*", "s* is what Algorithm A gives for the {series}: {values}."),
        "k": ("w*", "w* is what Algorithm S gives for the {series}: {values}."),
    }
    mandel_clause = "ISO 5725-5, 6.1.5"
    mandel_note = "Centre and denominator are robust, from Algorithm A or S."
    indicator_note = "The indicators are approximate for robust estimates."

    def summarise(self, statistic: str, y: Floats, n: Integers) -> tuple[float, float]:
        return robust_summary(statistic, y, usual_size(n))[:2]

    def estimate(self, selection: Selection, data: Observations, counts: Counts) -> Estimates:
        centres, scales = np.zeros((2, data.levels, len(selection.sources)))
        seen = np.zeros(scales.shape, dtype=bool)
        for source, rule in enumerate(selection.design.series(selection.places)):
            first, n, values = rule.compute(data)
            usual = most_common(data.level[first], n, data.levels).tolist()
            for level, part in enumerate(slices(data.level[first], data.levels)):
                if part.stop == part.start:
                    continue
                found = robust_summary(rule.statistic, values[part], usual[level])
                centres[level, source], scales[level, source] = found.centre, found.scale
                seen[level, source] = part.stop - part.start > (rule.statistic == "h")
                if found.tied:
                    selection.warnings[level].append(TIES[rule.statistic](series=rule.title))
                if found.tied and found.scale == 0:
                    warning = COLLAPSED(series=rule.title, algorithm=_ALGORITHMS[rule.statistic])
                    selection.warnings[level].append(warning)
        for level in np.flatnonzero(counts.unequal).tolist():
            selection.warnings[level].append(UNEQUAL_CELLS())
        shapes = zip(counts.samples.tolist(), counts.replicates.tolist(), strict=True)
        expectation = np.array(
            [selection.design.expectations(g or 1, selection.places or n or 1) for g, n in shapes]
        )
        components = Variances(scales**2, expectation, seen).components()
        mean_expectation = expectation[:, -1] / np.maximum(counts.labs, 1)[:, None]
        of_mean = mean_variance(selection, components, mean_expectation)
        return Estimates(components, seen, centres[:, -1], centres[:, 0], of_mean)
