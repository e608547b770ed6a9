"""Cochran's and Grubbs' tests on values in ascending order: ISO 5725-2:2019, 8.3.4 and 8.3.5.

A test that the values are too few or too uniform for gives no statistic.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ringtrial.engine.data.arrays import Floats, Integers
from ringtrial.engine.scrutiny.critical_values import (
    OUTLIER,
    STRAGGLER,
    cochran_limit,
    grubbs_limit,
    grubbs_pair_limit,
)

Alphas = tuple[float, float]  # the significance levels of a straggler and of an outlier
_USUAL = STRAGGLER, OUTLIER


class OutlierStatistic(NamedTuple):
    test: str
    statistic: float
    critical_5: float
    critical_1: float
    verdict: str
    suspects: list[int]  # positions among the values
    p: int
    n: int | None = None


def usual_size(sizes: Integers) -> int:
    """Return the most common size, the smaller on a tie."""
    return int(np.bincount(sizes).argmax())


def cochran(spreads: Floats, sizes: Integers, alphas: Alphas = _USUAL) -> list[OutlierStatistic]:
    """Test the largest of the standard deviations (formula 9)."""
    p, total = len(spreads), float(spreads @ spreads)
    if total == 0 or p < 2 or (p, n := usual_size(sizes)) == (2, 2):
        return []
    statistic = min(float(spreads[-1]) ** 2 / total, 1.0)
    limits = [cochran_limit(p, n, alpha) for alpha in alphas]
    return [judge("cochran", statistic, limits, [p - 1], p)._replace(n=n)]


def grubbs_single(x: Floats, alphas: Alphas = _USUAL) -> list[OutlierStatistic]:
    """Test the lowest value and the highest (formulae 10 to 13)."""
    p = len(x)
    if p < 3 or not (squares := _squares(x)):
        return []
    s, limits = math.sqrt(squares / (p - 1)), [grubbs_limit(p, alpha) for alpha in alphas]
    return [
        judge("grubbs_low", float(np.mean(x - x[0])) / s, limits, [0], p),
        judge("grubbs_high", float(np.mean(x[-1] - x)) / s, limits, [p - 1], p),
    ]


def grubbs_pairs(x: Floats) -> list[OutlierStatistic]:
    """Test the two lowest values and the two highest (formulae 14 to 20), at 5 % and 1 % alone."""
    p = len(x)
    if p < 4 or not (squares := _squares(x)):
        return []
    limits = [grubbs_pair_limit(p, alpha) for alpha in _USUAL]
    return [
        judge("grubbs_two_low", _squares(x[2:]) / squares, limits, [0, 1], p, sign=-1),
        judge("grubbs_two_high", _squares(x[:-2]) / squares, limits, [p - 2, p - 1], p, sign=-1),
    ]


def _squares(x: Floats) -> float:
    x = x - x[len(x) // 2]
    x -= x.sum() / len(x)
    return float(x @ x)


def judge(
    test: str,
    statistic: float,
    limits: Sequence[float],
    suspects: list[int],
    p: int,
    sign: int = 1,
) -> OutlierStatistic:
    """Compare a statistic with its two critical values. With a `sign` of −1, a small one signals."""
    critical_5, critical_1 = limits
    passed = sum(sign * statistic > sign * critical for critical in (critical_5, critical_1))
    verdict = ("ok", "straggler", "outlier")[passed]
    return OutlierStatistic(test, statistic, critical_5, critical_1, verdict, suspects, p)
