"""Differences that chance alone exceeds about one time in twenty, after ISO 5725-6.

Each mean is of results obtained under repeatability conditions.
"""

import math
from functools import cache


def within_laboratory(r: float, n1: int, n2: int) -> float:
    """Return the critical difference for two means from one laboratory.

    >>> within_laboratory(2.0, 4, 4)
    1.0
    """
    return r * math.sqrt(1 / (2 * n1) + 1 / (2 * n2))


def between_laboratories(r: float, R: float, n1: int, n2: int) -> float:
    """Return the critical difference for the means of two laboratories.

    >>> between_laboratories(2.0, 5.0, 1, 1)
    5.0
    """
    return math.sqrt(R * R - r * r * (1 - 1 / (2 * n1) - 1 / (2 * n2)))


def from_reference(r: float, R: float, n: int) -> float:
    """Return the critical difference between a laboratory's mean and an exact reference value.

    >>> from_reference(2.0, 2.0, 2)
    1.0
    """
    return math.sqrt((R * R - r * r * (n - 1) / n) / 2)


@cache
def range_factor(n: int) -> float:
    """Return the multiple of s_r that is the critical range of `n` results, to one decimal.

    >>> [range_factor(n) for n in range(2, 7)]
    [2.8, 3.3, 3.6, 3.9, 4.0]
    """
    from scipy.stats import studentized_range

    return round(float(studentized_range.ppf(0.95, n, math.inf)), 1)
