"""Restricted maximum likelihood (ISO 5725-2, B.2), maximised at all levels at once."""

from typing import NamedTuple

import numpy as np

from ringtrial.engine.data.arrays import Floats, Mask
from ringtrial.engine.variance.anova import Anova, Hierarchy
from ringtrial.engine.variance.likelihood import Evaluation, Likelihood

_MOST_STEPS = 200
_SETTLED = 1e-16  # the squared distance from the optimum, in standard errors


class RemlFit(NamedTuple):
    components: Floats
    mean: Floats
    difference: Floats
    mean_variance: Floats
    settled: Mask


def fit_reml(hierarchy: Hierarchy, anova: Anova) -> RemlFit:
    """Return the components, none negative, that maximise each level's restricted likelihood."""
    levels, moments = len(anova.mean), anova.mean_squares.components()
    fit = RemlFit(
        np.zeros_like(moments),
        anova.mean.copy(),
        hierarchy.difference.copy(),
        np.zeros(levels),
        np.ones(levels, dtype=bool),
    )
    largest = anova.mean_squares.observed.max(axis=1)
    varied = largest > 0
    if not varied.any():
        return fit
    unit, seen = largest[varied, None], anova.mean_squares.seen[varied]
    observed, moments = anova.mean_squares.observed[varied] / unit, moments[varied] / unit

    # The likelihood has no maximum if the innermost source shows no variation. Holding it at a
    # negligible floor gives the limit of the other components.
    innermost = seen & (np.cumsum(seen, axis=1) == 1)
    smallest = np.where(observed > 0, observed, 1).min(axis=1, keepdims=True)
    floor = np.maximum(1e-12 * smallest, 1e-70) * innermost
    free = seen & ~(innermost & (observed <= floor))

    # Unequal cells can give several maxima, so start also from each source on its own.
    start = np.maximum(moments, 0)
    alone = np.eye(seen.shape[1])[:, None, :] * start.sum(axis=1, keepdims=True)
    starts = np.maximum(np.stack([start, *np.maximum(alone, start * innermost)]) * free, floor)
    likelihood = Likelihood(hierarchy, varied, np.sqrt(unit[:, 0]))
    theta, found, settled = _minimise(likelihood, starts, floor, free)

    best = np.argmin(found.deviance, axis=0), np.arange(len(unit))
    effects = found.effects[best] * np.sqrt(unit)
    fit.components[varied] = np.where(free, theta[best], observed) * unit
    fit.mean[varied] = effects[:, 0]
    fit.difference[varied] += effects[:, 1:].sum(axis=1)
    fit.mean_variance[varied] = found.mean_variance[best] * unit[:, 0]
    fit.settled[varied] = settled[best]
    return fit


def _minimise(
    likelihood: Likelihood, theta: Floats, floor: Floats, free: Mask
) -> tuple[Floats, Evaluation, Mask]:
    """Descend the deviance, stopping at the bounds and halving any step that does not help."""
    current, length = likelihood(theta), np.ones(theta.shape[:2])
    for _ in range(_MOST_STEPS):
        step, distance = _direction(current, free & ((theta > floor) | (current.gradient < 0)))
        moving = (distance > _SETTLED) & (length > 1e-9)
        if not moving.any():
            break
        falling = (theta > floor) & (theta + step < floor)
        room = np.divide(floor - theta, step, out=np.ones_like(step), where=falling)
        reach = (room.min(axis=-1) * length * moving)[..., None]
        trial = np.where(falling & (room <= reach), floor, np.maximum(theta + reach * step, floor))
        found = likelihood(trial)
        better = found.deviance <= current.deviance + 1e-12 * (1 + np.abs(current.deviance))
        theta[better] = trial[better]
        for old, new in zip(current, found, strict=True):
            old[better] = new[better]
        length = np.where(moving, np.where(better, 1.0, length / 2), length)
    return theta, current, distance < 1e-10


def _direction(at: Evaluation, loose: Mask) -> tuple[Floats, Floats]:
    """Return Newton's step near an optimum and Fisher's elsewhere, with the distance to go."""
    size = np.diagonal(at.information, axis1=-1, axis2=-2)
    loose = loose & (size > 0)
    scale = loose / np.sqrt(np.where(loose, size, 1))
    gradient = (at.gradient * scale)[..., None]
    curvatures = np.stack([at.information, at.hessian]) * scale[..., :, None] * scale[..., None, :]
    values, vectors = np.linalg.eigh(curvatures + np.eye(loose.shape[-1]) * ~loose[..., None])
    fisher, newton = -vectors @ (
        vectors.mT @ gradient / np.maximum(np.abs(values), 1e-10)[..., None]
    )
    distance = -(gradient * fisher).sum(axis=(-1, -2))
    return np.where((distance < 1)[..., None], newton[..., 0], fisher[..., 0]) * scale, distance
