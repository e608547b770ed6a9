"""Restricted maximum likelihood: ISO 5725-2:2019, annex B."""

import numpy as np

from ringtrial.engine.data.observations import Observations
from ringtrial.engine.data.selection import Selection
from ringtrial.engine.estimators.base import Counts, Estimates, Estimator
from ringtrial.engine.messages import MessageTemplate
from ringtrial.engine.variance.anova import Hierarchy
from ringtrial.engine.variance.maximisation import fit_reml

NOT_CONVERGED = MessageTemplate(
    "not_converged",
    "REML did not converge, so its figures are approximate. Compare the classical ones.",
)


class Reml(Estimator):
    name = "reml"
    title = "Restricted maximum likelihood (REML)"
    label = "REML"
    method = "by restricted maximum likelihood (ISO 5725-2, annex B)"
    clause = "ISO 5725-2, annex B"
    position = 3

    uses_incomplete_cells = True
    zero_variance = MessageTemplate(
        "zero_variance", "The variance {source} is estimated as zero, the least that REML allows."
    )

    mean_formula = "$m$ = the mean of the cells, each weighted by the inverse of its variance"
    variance_formula = "{s}² maximises the restricted likelihood, with the others"
    variance_note = "Found by iteration from {results} results; none may be negative."

    def estimate(self, selection: Selection, data: Observations, counts: Counts) -> Estimates:
        hierarchy = Hierarchy(data, selection.design, len(selection.sources))
        anova = hierarchy.anova()
        fit = fit_reml(hierarchy, anova)
        for level in np.flatnonzero(~fit.settled):
            selection.warnings[level].append(NOT_CONVERGED())
        return Estimates(
            fit.components, anova.mean_squares.seen, fit.mean, fit.difference, fit.mean_variance
        )
