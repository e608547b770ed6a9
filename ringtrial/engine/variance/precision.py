"""From variance components to s_r, s_I and s_R, with their intervals and warnings."""

import math
from collections.abc import Iterator

import numpy as np

from ringtrial.engine import warnings
from ringtrial.engine.data.arrays import Floats, Mask, Segments, most_common, totals
from ringtrial.engine.data.observations import FloatScaling, Observations
from ringtrial.engine.data.selection import Selection
from ringtrial.engine.designs.base import VarianceSource
from ringtrial.engine.estimators.base import Counts, Estimates
from ringtrial.engine.messages import Message
from ringtrial.engine.outcome import AnovaRow, Component, Precision, quantities
from ringtrial.engine.variance.anova import Anova
from ringtrial.engine.variance.intervals import variance_interval


def estimate_levels(selection: Selection, data: Observations) -> list[Precision]:
    """Return the estimates at each level of a selection, from the observations in use."""
    design, options, sources = selection.design, selection.options, selection.sources
    counts = _count(data)
    found = selection.estimator.estimate(selection, data, counts)
    measures = np.array(
        [
            design.measures(len(sources), options.planned_replicates or n or 1)
            for n in counts.replicates.tolist()
        ]
    )
    known = _estimable(measures, found.seen)
    variances = _variances(measures, known, found.components, options.negative_variance)
    limits = _limits(measures, variances, found.for_intervals)
    separate = _estimable(np.eye(len(sources))[None], found.seen)
    has_mean_error = found.seen[:, -1]

    def at_level(i: int, label: str, scale: FloatScaling) -> Precision:
        p = int(counts.labs[i])
        s = _where(known[i], scale.spread(np.sqrt(variances[i])))
        intervals = [
            None
            if limits is None or not known[i, k]
            else tuple(scale.spread(limits[i, k]).tolist())
            for k in range(len(s))
        ]
        components = [
            Component(source.name, source.title, v, None if v is None else math.sqrt(max(v, 0)))
            for source, v in zip(
                sources, _where(separate[i], scale.variance(found.components[i])), strict=True
            )
        ]
        cautions = [
            *selection.warnings[i],
            *_thin(p, s, sources, found.seen[i]),
            *_negative(components, selection, found, i),
            *_coarse(s[0], s[-1], scale),
        ]
        return Precision(
            level=label,
            p=p,
            n_results=int(counts.results[i]),
            samples=int(counts.samples[i]) if p and design.sampled else None,
            replicates=int(counts.replicates[i]) if p else None,
            mean=float(scale.location(found.mean[i])) if p else None,
            mean_standard_error=scale.spread(math.sqrt(found.mean_variance[i]))
            if has_mean_error[i]
            else None,
            mean_difference=float(scale.spread(found.difference[i]))
            if p and design.materials > 1
            else None,
            s_r=s[0],
            s_I=tuple(s[1:-1]),
            s_R=s[-1],
            s_L=components[-1].s,
            s_H=next((c.s for c in components if c.name == "sample"), None),
            s_r_interval=intervals[0],
            s_I_intervals=tuple(intervals[1:-1]),
            s_R_interval=intervals[-1],
            components=tuple(reversed(components)),
            anova=tuple(_rows(found.anova, i, sources, scale)) if found.anova and p else (),
            warnings=tuple(cautions),
        )

    labels = selection.results.level[selection.results.levels.first]
    return list(map(at_level, range(data.levels), labels, data.scales))


def _count(data: Observations) -> Counts:
    samples = Segments(data.sample)
    cells = Segments(data.cell[samples.first])
    sample_level = data.level[samples.first]
    cell_level = sample_level[cells.first]
    g = most_common(cell_level, cells.size, data.levels)
    n = most_common(sample_level, samples.size, data.levels)
    odd = totals(cell_level, cells.size != g[cell_level], data.levels)
    odd += totals(sample_level, samples.size != n[sample_level], data.levels)
    labs, results = (np.bincount(x, minlength=data.levels) for x in (cell_level, data.level))
    return Counts(labs, results, g, n, odd > 0)


def _estimable(measures: Floats, seen: Mask) -> Mask:
    """A sum of components is known if it counts each unseen source like the next one out."""
    return np.all(seen[:, None, :] | (np.diff(measures, append=0) == 0), axis=2)


def _variances(measures: Floats, known: Mask, components: Floats, negative: str) -> Floats:
    """Add up the components, and raise each sum to the one before it."""
    carried, zeroed = (
        (measures * c[:, None, :]).sum(axis=2) for c in (components, np.maximum(components, 0))
    )
    sums = carried if negative == "carry" else zeroed
    # Unequal tests of several determinations can carry s_r² itself below zero.
    sums[:, 0] = np.where(sums[:, 0] < 0, zeroed[:, 0], sums[:, 0])
    return np.maximum.accumulate(np.maximum(sums, 0) * known, axis=1)


def _limits(measures: Floats, variances: Floats, anova: Anova | None) -> Floats | None:
    """Return the limits of each standard deviation, stretched to hold the reported one."""
    if anova is None:
        return None
    multiples = measures @ anova.mean_squares.solution()
    multiples[np.abs(multiples) < 1e-12] = 0
    terms = multiples * anova.mean_squares.observed[:, None, :]
    low, high = variance_interval(terms, anova.df[:, None, :])
    return np.sqrt(np.stack([np.clip(low, 0, variances), np.maximum(high, variances)], axis=2))


def _where(known: Mask, values: Floats) -> list[float | None]:
    return [x if there else None for there, x in zip(known.tolist(), values.tolist(), strict=True)]


def _rows(
    anova: Anova, i: int, sources: tuple[VarianceSource, ...], scale: FloatScaling
) -> Iterator[AnovaRow]:
    squares = scale.variance(anova.squares[i]).tolist()
    for k in reversed(range(len(sources))):
        df = int(anova.df[i, k])
        expectation = tuple(
            round(x, 12) for x in anova.mean_squares.expectation[i, k, ::-1].tolist()
        )
        yield AnovaRow(
            sources[k].title, df, squares[k], squares[k] / df if df else None, expectation
        )


def _thin(
    p: int, s: list[float | None], sources: tuple[VarianceSource, ...], seen: Mask
) -> Iterator[Message]:
    if not p:
        yield warnings.NO_RESULTS()
    elif not seen.all():
        unseen = [
            source.title.lower() for source, there in zip(sources, seen, strict=True) if not there
        ]
        lost = [name for name, x in zip(quantities(len(s) - 2), s, strict=True) if x is None]
        warning = warnings.ONE_LABORATORY if p == 1 else warnings.TOO_FEW_RESULTS
        yield warning(sources=unseen, lost=lost or ["some components"])


def _negative(
    components: list[Component], selection: Selection, found: Estimates, i: int
) -> Iterator[Message]:
    negative, zero = warnings.NEGATIVE_VARIANCE, selection.estimator.zero_variance
    if len(components) > 2 and selection.options.negative_variance == "carry":
        negative = warnings.NEGATIVE_VARIANCE_CARRIED
        if len(selection.design.measures(len(components), 1)) > 2:
            negative = warnings.NEGATIVE_VARIANCE_CARRIED_TO_S_I
    for k, component in enumerate(components):
        if (component.variance or 0) < 0:
            yield negative(source=component.title.lower())
        elif zero and component.variance == 0 and k and found.components[i].any():
            yield zero(source=component.title.lower())


def _coarse(s_r: float | None, s_R: float | None, scale: FloatScaling) -> Iterator[Message]:
    if s_r == 0 or s_R == 0:
        yield warnings.NO_VARIATION(quantity="s_R" if s_R == 0 else "s_r")
    elif s_r is not None and 10.0**-scale.decimals > s_r / 2:
        yield warnings.coarse_rounding(scale.decimals)
