"""Confidence intervals for a sum of mean squares, by the modified large-sample method."""

import numpy as np
from scipy.special import chdtri, fdtri

from ringtrial.engine.data.arrays import Floats

_TAIL = 0.025


def variance_interval(terms: Floats, df: Floats) -> tuple[Floats, Floats]:
    """Return 95 % limits for the sum of `terms`, each a multiple of a mean square (last axis).

    The limits are Graybill and Wang's, with the cross terms of Ting and others where a multiple is
    negative. Their terms for pairs of positive multiples are used too when there are more than
    three, where the lower limit would otherwise be too high. A single term gives chi-squared limits.

    >>> [round(float(x), 3) for x in variance_interval(np.array([1.0]), np.array([10.0]))]
    [0.488, 3.08]
    """
    df = np.maximum(df, 1)  # a mean square with none has a term of zero
    g, h = _shortfall(df), df / chdtri(df, 1 - _TAIL) - 1
    plus, minus = np.maximum(terms, 0), np.maximum(-terms, 0)
    below = ((g * plus) ** 2 + (h * minus) ** 2).sum(axis=-1)
    above = ((h * plus) ** 2 + (g * minus) ** 2).sum(axis=-1)
    q, r = (..., slice(None), None), (..., None, slice(None))  # every pair of terms
    if minus.any():
        high, low = fdtri(df[q], df[r], 1 - _TAIL), fdtri(df[q], df[r], _TAIL)
        opposed = plus[q] * minus[r]
        below += (((high - 1) ** 2 - (g[q] * high) ** 2 - h[r] ** 2) / high * opposed).sum((-1, -2))
        above += (((1 - low) ** 2 - (h[q] * low) ** 2 - g[r] ** 2) / low * opposed).sum((-1, -2))
    both, added = df[q] + df[r], (plus > 0).sum(axis=-1)
    joint = (_shortfall(both) * both) ** 2 - (g * df)[q] ** 2 - (g * df)[r] ** 2
    allied = np.triu(joint / (df[q] * df[r]) * plus[q] * plus[r], 1).sum((-1, -2))
    below += (minus.any(axis=-1) | (added > 3)) * allied / np.maximum(added - 1, 1)
    total = terms.sum(axis=-1)
    return total - np.sqrt(np.maximum(below, 0)), total + np.sqrt(np.maximum(above, 0))


def _shortfall(df: Floats) -> Floats:
    return 1 - df / chdtri(df, _TAIL)
