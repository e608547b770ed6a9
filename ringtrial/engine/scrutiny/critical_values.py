"""Critical values and indicators for any p and n: ISO 5725-2:2019, annex D."""

import math
from functools import lru_cache

from scipy.special import fdtri, stdtrit

STRAGGLER, OUTLIER = 0.05, 0.01

# Table 6, for p = 4 to 14, where formula D.3 is least exact.
_PAIR_LIMITS = {
    STRAGGLER: (0.0002, 0.0090, 0.0349, 0.0708, 0.1101, 0.1492, 0.1864, 0.2213, 0.2537, 0.2836, 0.3112),
    OUTLIER: (0.0000, 0.0018, 0.0116, 0.0308, 0.0563, 0.0851, 0.1150, 0.1448, 0.1738, 0.2016, 0.2280),
}  # fmt: skip
# Table D.1, at half of each significance level.
_PAIR_COEFFICIENTS = {STRAGGLER: (-2.8580, 0.8833, 0.0322), OUTLIER: (-3.6613, 0.9558, 0.0388)}


@lru_cache(maxsize=4096)
def h_indicator(p: int, alpha: float) -> float:
    """Return the two-sided indicator for Mandel's h among `p` ≥ 3 laboratories (D.5).

    >>> round(h_indicator(9, 0.01), 2)
    2.13
    """
    t = -float(stdtrit(p - 2, alpha / 2))
    return (p - 1) * t / math.sqrt(p * (p - 2 + t * t))


@lru_cache(maxsize=4096)
def k_indicator(p: int, n: int, alpha: float) -> float:
    """Return the indicator for Mandel's k among `p` ≥ 2 spreads, each from `n` results (D.6).

    >>> round(k_indicator(9, 2, 0.01), 2)
    2.29
    """
    return math.sqrt(p / (1 + (p - 1) * fdtri((p - 1) * (n - 1), n - 1, alpha)))


def cochran_limit(p: int, n: int, alpha: float) -> float:
    """Return the critical value for the largest of `p` variances, each from `n` results (D.1).

    >>> round(cochran_limit(9, 2, 0.05), 3)
    0.638
    """
    return k_indicator(p, n, alpha / p) ** 2 / p


def grubbs_limit(p: int, alpha: float) -> float:
    """Return the critical value for the most extreme of `p` ≥ 3 values (D.2).

    >>> round(grubbs_limit(9, 0.05), 3)
    2.215
    """
    return h_indicator(p, alpha / p)


def grubbs_pair_limit(p: int, alpha: float) -> float:
    """Return the lower critical value for the two most extreme of `p` ≥ 4 values (D.3).

    `alpha` is 0.05 or 0.01. With 2 degrees of freedom, the quantile of F has a closed form.
    """
    if p <= 14:
        return _PAIR_LIMITS[alpha][p - 4]
    g0, g1, g2 = _PAIR_COEFFICIENTS[alpha]
    tail = -math.expm1(math.log1p(-alpha / 2) / (g0 + g1 * p + g2 * p * p))
    return math.pow(tail, 2 / (p - 3))
