"""Analysis of variance: ISO 5725-2:2019, 8.4, and its extensions to the other designs."""

from ringtrial.engine.data.observations import Observations
from ringtrial.engine.data.selection import Selection
from ringtrial.engine.estimators.base import Counts, Estimates, Estimator, mean_variance
from ringtrial.engine.variance.anova import Hierarchy


class Classical(Estimator):
    name = "classical"
    title = "Classical analysis of variance"
    label = "classical"
    method = "by analysis of variance"
    position = 1

    def estimate(self, selection: Selection, data: Observations, counts: Counts) -> Estimates:
        hierarchy = Hierarchy(data, selection.design, len(selection.sources))
        anova = hierarchy.anova()
        components = anova.mean_squares.components()
        return Estimates(
            components,
            anova.mean_squares.seen,
            anova.mean,
            hierarchy.difference,
            mean_variance(selection, components, anova.mean_expectation),
            anova,
            # With unequal cells, unweighted mean squares are much nearer to chi-squared.
            hierarchy.anova(weighted=False) if counts.unequal.any() else anova,
        )
