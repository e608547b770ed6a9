"""The restricted likelihood of ISO 5725-2 annex B, from sufficient statistics.

Repeats are reduced to their mean (a leaf) and a pooled sum of squares. Cells of a level that have
the same shape share a covariance matrix, so each shape needs only its count, mean and scatter: the
cost of an evaluation does not grow with the number of laboratories.
"""

from typing import NamedTuple

import numpy as np

from ringtrial.engine.data.arrays import Floats, Mask, Segments, totals
from ringtrial.engine.errors import InputError
from ringtrial.engine.variance.anova import Hierarchy

_MOST_ELEMENTS = 3e7


class Evaluation(NamedTuple):
    """Each with axes start × level, then components or fixed effects."""

    deviance: Floats  # −2 L(θ) of formula B.4, less a constant
    gradient: Floats
    hessian: Floats
    information: Floats  # the hessian's expectation
    effects: Floats  # the mean (B.5), then any difference between materials
    mean_variance: Floats  # B.7, squared


class Likelihood:
    """The likelihood of each chosen level, with its results divided by that level's `unit`."""

    def __init__(self, hierarchy: Hierarchy, chosen: Mask, unit: Floats) -> None:
        data, sources, materials = hierarchy.data, hierarchy.sources, hierarchy.materials
        rows = chosen[data.level]
        level = (np.cumsum(chosen) - 1)[data.level[rows]]
        y, tiers = hierarchy.y[rows], [tier.index[rows] for tier in hierarchy.tiers]
        material = data.place[rows] % materials
        leaves = Segments(tiers[0], material)
        self.df = totals(level[leaves.first], leaves.size - 1, len(unit))
        self.squares = totals(level, leaves.deviations(y) ** 2, len(unit)) / unit**2

        # A cell's shape: for each leaf its size, its material, and at how many tiers it is new.
        cells = Segments(tiers[-1][leaves.first])
        width = int(cells.size.max())
        _check_size(len(cells) * width)
        novelty = sum(np.diff(tier[leaves.first], prepend=-1) != 0 for tier in tiers)
        at = cells.index, np.arange(len(leaves)) - cells.first[cells.index]
        shape, z = np.zeros((len(cells), width), np.intp), np.zeros((len(cells), width))
        shape[at] = (leaves.size * sources + novelty) * materials + material[leaves.first]
        z[at] = leaves.mean(y)
        cell_level = level[leaves.first[cells.first]]
        order = np.lexsort((*shape.T, cell_level))
        shapes = Segments(cell_level[order], *shape[order].T)
        _check_size(len(shapes) * (width * sources) ** 2 + len(cells) * width**2)
        self.level = cell_level[order][shapes.first]
        self.first = Segments(self.level).first
        self.count = shapes.size[:, None, None].astype(float)

        # Later leaves are taken as differences from the first. That changes only the constant, and
        # keeps a small repeatability from drowning in a large variance between laboratories.
        present = (shape > 0)[:, :, None]
        z = _differences(z[:, :, None], present)[order] / unit[cell_level[order], None, None]
        self.mean = np.add.reduceat(z, shapes.first) / self.count
        z -= self.mean[shapes.index]
        self.scatter = np.add.reduceat(z * z.mT, shapes.first)

        shape, present = shape[order][shapes.first], present[order][shapes.first]
        rest, material = np.divmod(shape, materials)
        size, novelty = np.divmod(rest, sources)
        design = np.stack([np.ones(shape.shape), 0.5 - material][:materials], axis=-1)
        self.design = _differences(design, present)
        covariances = [np.eye(width) / np.maximum(size, 1)[:, :, None]]
        for tier in range(1, sources):
            group = np.cumsum(novelty >= tier, axis=1)
            covariances.append(1.0 * (group[:, :, None] == group[:, None, :]))
        self.patterns = np.stack(
            [_differences(_differences(c, present).mT, present) for c in covariances], axis=1
        )
        self.padding = np.eye(width) * ~present

    def _total(self, x: Floats) -> Floats:
        return np.add.reduceat(x, self.first, axis=1)

    def __call__(self, theta: Floats) -> Evaluation:
        """Evaluate at the components `theta`, with axes start × level × component."""
        count, x, patterns, total = self.count, self.design, self.patterns, self._total
        w, log_v = invert(
            np.einsum("spk,pkij->spij", theta[:, self.level], patterns) + self.padding
        )
        wx = w @ x
        covariance, log_a = invert(total(count * (x.mT @ wx)))
        effects = covariance @ total(count * (wx.mT @ self.mean))
        residual = self.mean - x @ effects[:, self.level]
        scatter = self.scatter + count * (residual * residual.mT)
        deviance = log_a + total(count[:, 0, 0] * log_v + (w * scatter).sum(axis=(-1, -2)))

        # With P the projection of annex B and G a component's pattern, the gradient is
        # tr(PG) − y'PGPy, the information tr(PGPG), and the hessian 2 y'PGPGPy less that.
        each = (slice(None), slice(None), None)
        wg = w[each] @ patterns
        wr = w @ scatter
        leverage = count * (wx @ covariance[:, self.level] @ x.mT)
        gradient = total(
            np.einsum("spkij,spji->spk", wg, count * np.eye(w.shape[-1]) - leverage - wr)
        )
        xwg = count[:, None] * (x.mT[:, None] @ wg)
        b = covariance[each] @ total(xwg @ wx[each])
        u = total(xwg @ (w @ residual)[each])[..., 0]
        information = total(_traces(wg, count[:, None] * wg - 2 * (wg @ leverage[each]))) + _traces(
            b, b
        )
        hessian = 2 * (total(_traces(wg, wg @ wr[each])) - u @ covariance @ u.mT) - information

        within = np.where(self.df > 0, theta[..., 0], 1.0)
        relative = self.squares / within
        deviance += self.df * np.log(within) + relative
        gradient[..., 0] += (self.df - relative) / within
        information[..., 0, 0] += self.df / within**2
        hessian[..., 0, 0] += (2 * relative - self.df) / within**2
        return Evaluation(
            deviance, gradient, hessian, information, effects[..., 0], covariance[..., 0, 0]
        )


def invert(matrices: Floats) -> tuple[Floats, Floats]:
    """Return the inverses and log determinants of covariance matrices of very unequal scale."""
    if matrices.shape[-1] == 1:
        return 1 / matrices, np.log(matrices[..., 0, 0])
    root = np.sqrt(np.diagonal(matrices, axis1=-1, axis2=-2))
    scale = root[..., :, None] * root[..., None, :]
    correlations = matrices / scale
    log = np.linalg.slogdet(correlations).logabsdet + 2 * np.log(root).sum(axis=-1)
    return np.linalg.inv(correlations) / scale, log


def _traces(left: Floats, right: Floats) -> Floats:
    return np.einsum("...kij,...lji->...kl", left, right)


def _differences(rows: Floats, present: Mask) -> Floats:
    rows = rows.copy()
    rows[:, 1:] -= rows[:, :1]
    return rows * present


def _check_size(elements: int) -> None:
    if elements > _MOST_ELEMENTS:
        raise InputError(
            "The cells hold too many samples for REML. Check that the sample column is the right"
            " one, analyse fewer measurands at a time, or use the classical estimator."
        )
