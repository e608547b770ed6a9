"""Cochran's and Grubbs' tests on values in ascending order: ISO 5725-2:2019, 8.3.4 and 8.3.5.

A test that the values are too few or too uniform for gives no finding.
"""

import math
from collections.abc import Callable
from functools import partial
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


def cochran(spreads: Floats, sizes: Integers) -> list[OutlierStatistic]:
    """Test the largest of the standard deviations (formula 9)."""
    p, total = len(spreads), float(spreads @ spreads)
    if total == 0 or p < 2 or (p, n := usual_size(sizes)) == (2, 2):
        return []
    statistic = min(float(spreads[-1]) ** 2 / total, 1.0)
    return [_judge("cochran", statistic, partial(cochran_limit, p, n), [p - 1], p)._replace(n=n)]


def grubbs_single(x: Floats) -> list[OutlierStatistic]:
    """Test the lowest value and the highest (formulae 10 to 13)."""
    p = len(x)
    if p < 3 or not (squares := _squares(x)):
        return []
    s, limit = math.sqrt(squares / (p - 1)), partial(grubbs_limit, p)
    return [
        _judge("grubbs_low", float(np.mean(x - x[0])) / s, limit, [0], p),
        _judge("grubbs_high", float(np.mean(x[-1] - x)) / s, limit, [p - 1], p),
    ]


def grubbs_pairs(x: Floats) -> list[OutlierStatistic]:
    """Test the two lowest values and the two highest (formulae 14 to 20)."""
    p = len(x)
    if p < 4 or not (squares := _squares(x)):
        return []
    limit = partial(grubbs_pair_limit, p)
    return [
        _judge("grubbs_two_low", _squares(x[2:]) / squares, limit, [0, 1], p, sign=-1),
        _judge("grubbs_two_high", _squares(x[:-2]) / squares, limit, [p - 2, p - 1], p, sign=-1),
    ]


def _squares(x: Floats) -> float:
    x = x - x[len(x) // 2]
    x -= x.sum() / len(x)
    return float(x @ x)


def _judge(
    test: str,
    statistic: float,
    limit: Callable[[float], float],
    suspects: list[int],
    p: int,
    sign: int = 1,
) -> OutlierStatistic:
    critical_5, critical_1 = limit(STRAGGLER), limit(OUTLIER)
    passed = sum(sign * statistic > sign * critical for critical in (critical_5, critical_1))
    verdict = ("ok", "straggler", "outlier")[passed]
    return OutlierStatistic(test, statistic, critical_5, critical_1, verdict, suspects, p)
