"""The three ways from observations to variance components."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ringtrial.engine.data.arrays import Floats, Integers, Mask, most_common, slices
from ringtrial.engine.data.observations import Observations
from ringtrial.engine.data.selection import Selection
from ringtrial.engine.variance.algorithms_a_s import robust_summary
from ringtrial.engine.variance.anova import Anova, Hierarchy, Variances
from ringtrial.engine.variance.maximisation import fit_reml


class Counts(NamedTuple):
    """For each level."""

    labs: Integers
    results: Integers
    samples: Integers  # the most common number in a cell
    replicates: Integers  # the most common number in a sample
    unequal: Mask


@dataclass(frozen=True)
class Estimates:
    """A row for each level, on the scale of its observations; sources from the innermost out."""

    components: Floats
    seen: Mask  # see Variances
    mean: Floats
    difference: Floats
    mean_variance: Floats
    anova: Anova | None = None
    for_intervals: Anova | None = None


def classical(selection: Selection, data: Observations, counts: Counts) -> Estimates:
    hierarchy = Hierarchy(data, selection.design, len(selection.sources))
    anova = hierarchy.anova()
    components = anova.mean_squares.components()
    return Estimates(
        components,
        anova.mean_squares.seen,
        anova.mean,
        hierarchy.difference,
        _mean_variance(selection, components, anova.mean_expectation),
        anova,
        # With unequal cells, unweighted mean squares are much nearer to chi-squared.
        hierarchy.anova(weighted=False) if counts.unequal.any() else anova,
    )


def reml(selection: Selection, data: Observations, counts: Counts) -> Estimates:
    hierarchy = Hierarchy(data, selection.design, len(selection.sources))
    anova = hierarchy.anova()
    fit = fit_reml(hierarchy, anova)
    for level in np.flatnonzero(~fit.settled):
        selection.warnings[level].append(
            "REML did not converge, so its figures are approximate. Compare the classical ones."
        )
    return Estimates(
        fit.components, anova.mean_squares.seen, fit.mean, fit.difference, fit.mean_variance
    )


def robust(selection: Selection, data: Observations, counts: Counts) -> Estimates:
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
                selection.warnings[level] += _ties(rule.title, rule.statistic, found.scale)
    for level in np.flatnonzero(counts.unequal).tolist():
        selection.warnings[level].append(
            "The cells are unequal. The robust estimates treat them all as of the most common shape."
        )
    shapes = zip(counts.samples.tolist(), counts.replicates.tolist(), strict=True)
    expectation = np.array(
        [selection.design.expectations(g or 1, selection.places or n or 1) for g, n in shapes]
    )
    components = Variances(scales**2, expectation, seen).components()
    mean_expectation = expectation[:, -1] / np.maximum(counts.labs, 1)[:, None]
    mean_variance = _mean_variance(selection, components, mean_expectation)
    return Estimates(components, seen, centres[:, -1], centres[:, 0], mean_variance)


def _ties(title: str, statistic: str, scale: float) -> list[str]:
    algorithm, fault, start = {
        "h": ("A", "are tied", "standard deviation"),
        "k": ("S", "are zero", "root mean square"),
    }[statistic]
    warnings = [
        f"{title}: more than half {fault}, so Algorithm {algorithm} starts from their {start}"
        " instead of a median of zero."
    ]
    if scale == 0:
        warnings.append(
            f"{title}: Algorithm {algorithm} collapses to zero although they vary, which"
            " understates the variation. Use another estimator, or results with more digits."
        )
    return warnings


def _mean_variance(selection: Selection, components: Floats, multiples: Floats) -> Floats:
    """Add up the components' shares, never letting an outer source reduce the total."""
    if selection.options.negative_variance == "zero":
        components = np.maximum(components, 0)
    return np.cumsum(components * multiples, axis=1).max(axis=1)


METHODS: dict[str, Callable[[Selection, Observations, Counts], Estimates]] = {
    "classical": classical,
    "robust": robust,
    "reml": reml,
}
