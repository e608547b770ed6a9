"""Algorithms A and S of ISO 5725-5, clause 6, solved exactly rather than by iteration.

Each has one fixed point whatever its start, which formulae 62, 63 and 68 give once it is known how
many values lie beyond the limits. The search moves the limits inwards until the two agree.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import chdtr, chdtri

from ringtrial.engine.data.arrays import Floats

_LIMIT, _ADJUSTMENT = 1.5, 1.134


class RobustSummary(NamedTuple):
    centre: float
    scale: float
    tied: bool  # the standard's starting scale, a median, is zero although the values vary


def algorithm_a(values: Floats) -> RobustSummary:
    """Return the robust mean x* and standard deviation s* of one or more values (6.2).

    >>> means = [17.57, 19.5, 20.1, 20.155, 20.3, 20.705, 20.94, 21.185, 24.14]
    >>> [round(x, 3) for x in algorithm_a(np.array(means))[:2]]
    [20.412, 1.07]
    """
    p, middle = len(values), len(values) // 2
    ordered = np.sort(values)
    origin = float(ordered[middle])
    x = (ordered - origin).tolist()
    tied = x[0] < x[-1] and x.count(0) > p / 2
    # Sums run outwards from the middle, so that a wild value never has to be subtracted again.
    lower, upper = ordered[:middle][::-1] - origin, ordered[middle:] - origin
    low_sum, low_squares, high_sum, high_squares = (
        [0.0, *np.cumsum(side**power).tolist()] for side in (lower, upper) for power in (1, 2)
    )
    low, high = 0, p  # x[low:high] lie within the limits
    while x[low] < x[high - 1]:
        inside, outside, excess = high - low, p - high + low, p - high - low
        mean = (low_sum[middle - low] + high_sum[high - middle]) / inside
        squares = low_squares[middle - low] + high_squares[high - middle] - inside * mean**2
        s = math.sqrt(
            squares / ((p - 1) / _ADJUSTMENT**2 - _LIMIT**2 * (outside + excess**2 / inside))
        )
        drift = excess / inside
        # The scales below which the lowest and the highest would fall outside.
        lowest = (mean - x[low]) / (_LIMIT * (1 - drift))
        highest = (x[high - 1] - mean) / (_LIMIT * (1 + drift))
        if s >= max(lowest, highest):
            return RobustSummary(origin + mean + _LIMIT * drift * s, s, tied)
        low, high = (low + 1, high) if lowest > highest else (low, high - 1)
    return RobustSummary(origin, 0.0, tied)


@cache
def algorithm_s_factors(df: int) -> tuple[float, float]:
    """Return η and ξ for any degrees of freedom (annex B).

    >>> [round(x, 3) for x in algorithm_s_factors(1)]
    [1.645, 1.097]
    """
    limit = float(chdtri(df, 0.1))
    return math.sqrt(limit / df), 1 / math.sqrt(chdtr(df + 2, limit) + 0.1 * limit / df)


def algorithm_s(values: Floats, df: int) -> RobustSummary:
    """Return the robust pooled value w* of one or more standard deviations or ranges (6.3)."""
    eta, xi = algorithm_s_factors(df)
    w, p = np.sort(values), len(values)
    room = p / xi**2 - eta**2 * np.arange(p - 1, -1, -1)  # formula 68, with 1, 2… p values inside
    pooled = np.sqrt(np.cumsum(w**2)[room > 0] / room[room > 0])
    agreeing = pooled[w[room > 0] <= eta * pooled]
    scale = float(agreeing[-1]) if len(agreeing) else 0.0
    return RobustSummary(0.0, scale, bool(w[p // 2] == 0 < w[-1]))


def robust_summary(statistic: str, values: Floats, n: int) -> RobustSummary:
    """Apply the algorithm that suits a location (h) or spread (k) series."""
    return algorithm_a(values) if statistic == "h" else algorithm_s(values, n - 1)
