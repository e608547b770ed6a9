"""The base class of the estimators, which turn observations into variance components."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ringtrial.engine.data.arrays import Floats, Integers, Mask
from ringtrial.engine.data.observations import Observations
from ringtrial.engine.data.selection import Selection
from ringtrial.engine.designs import DesignSpecificKind
from ringtrial.engine.messages import MessageTemplate
from ringtrial.engine.variance.anova import Anova


class Counts(NamedTuple):
    """The numbers of laboratories and results at each level."""

    labs: Integers
    results: Integers
    samples: Integers  # the most common number in a cell
    replicates: Integers  # the most common number in a sample
    unequal: Mask


@dataclass(frozen=True)
class Estimates:
    """A row for each level, on the scale of its observations; sources from the innermost out."""

    components: Floats  # the variance of each source
    seen: Mask  # whether there were results enough to show each source
    mean: Floats
    difference: Floats  # a − b, in a design with two materials
    mean_variance: Floats  # the square of the mean's standard error
    anova: Anova | None = None  # to print, and to explain the components by
    for_intervals: Anova | None = None


class Estimator(DesignSpecificKind, ABC):
    """How a level's mean and variance components are estimated, and how that is explained."""

    title: str  # in a list of choices
    label: str  # as in "the robust estimator"
    method: str  # ends "The estimates were made…"
    clause = ""  # of its formulae; if empty, the design's own

    honours_statistical_exclusions = True  # if not, it follows no procedure that discards
    outlier_clause = ""  # which says that it does not
    kept_outlier = ""  # what then becomes of an outlier, for the report's table
    uses_incomplete_cells = False  # in a design with fixed places
    zero_variance: MessageTemplate | None = None  # the warning, if it cannot go below zero

    # The workings. `$m$` is set as a symbol.
    mean_formula = ""  # of the cell means; if empty, the plain mean of the results
    difference_formula = "$D$ = the mean of the cells’ differences, a − b"
    # A variance is explained by its row of the `anova`, if there is one. Otherwise `scales` may
    # give, for h and for k, the symbol of the scale that `summarise` finds, and a note on it.
    # Failing both, the formula and its note stand beside the result.
    scales: Mapping[str, tuple[str, str]] = {}
    variance_formula = "{s}² is estimated {method}"
    variance_note = ""  # may name the number of `{results}`
    mandel_clause = "ISO 5725-2, 8.3.2"
    mandel_note = ""
    indicator_note = ""

    def faults(self) -> Iterator[str]:
        if self.scales and type(self).summarise is Estimator.summarise:
            yield "Workings by `scales` show what `summarise` gives, so override that too."

    @abstractmethod
    def estimate(self, selection: Selection, data: Observations, counts: Counts) -> Estimates:
        """Return the estimates at every level, and add any warnings to the selection."""

    def summarise(self, statistic: str, y: Floats, n: Integers) -> tuple[float, float]:
        """Return the centre and the denominator of h or k (ISO 5725-2, formulae 6 and 7)."""
        if statistic == "k":
            return 0.0, math.sqrt(y @ y / len(y))
        centre = float(y[0] + n @ (y - y[0]) / n.sum())
        return centre, math.sqrt(np.sum((y - centre) ** 2) / (len(y) - 1))


def mean_variance(selection: Selection, components: Floats, multiples: Floats) -> Floats:
    """Add up the components' shares, never letting an outer source reduce the total."""
    if selection.options.negative_variance == "zero":
        components = np.maximum(components, 0)
    return np.cumsum(components * multiples, axis=1).max(axis=1)
