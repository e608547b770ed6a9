"""The standards' tables of critical values, factors and smoothed precision."""

import math
from collections.abc import Iterator

from ringtrial.engine.evaluation.tr21074 import aimed_cv, max_cv, smooth, smoothed_row
from ringtrial.engine.outcome import LIMIT_FACTOR
from ringtrial.engine.planning import Plan
from ringtrial.engine.scrutiny import critical_values as critical
from ringtrial.engine.variance.algorithms_a_s import algorithm_s_factors
from tools.published.comparison import ComparedTable, compare

_ALPHA = {"1%": 0.01, "5%": 0.05}

_COCHRAN = """
p   n  1%     5%
8   3  0.615  0.516
9   2  0.754  0.638
24  2  0.425  0.343
24  6  0.176  0.149
30  3  0.241  0.198
35  4  0.168  0.140
40  2  0.294  0.237
40  5  0.128  0.108
"""
_GRUBBS = """
p   1%     5%
3   1.155  1.155
4   1.496  1.481
6   1.973  1.887
9   2.387  2.215
12  2.636  2.412
14  2.755  2.507
"""
_GRUBBS_PAIR = """
p   1%      5%
9   0.0851  0.1492
10  0.1150  0.1864
11  0.1448  0.2213
"""
_INDICATORS = """
p   h     k,n=2  k,n=3  k,n=6  k,n=10
3   1.15  1.71   1.64   1.49   1.39
5   1.72  2.05   1.85   1.59   1.46
9   2.13  2.29   1.99   1.66   1.50
15  2.32  2.41   2.05   1.69   1.52
30  2.45  2.49   2.10   1.71   1.53
"""
_ALGORITHM_S = """
ν   η      ξ
1   1.645  1.097
2   1.517  1.054
3   1.444  1.039
5   1.359  1.027
10  1.264  1.017
"""
_UNCERTAINTIES = """
p   n  A_r   A_R,γ=1  A_R,γ=2  A_R,γ=5
5   2  0.62  0.46     0.61     0.68
5   4  0.36  0.32     0.57     0.67
10  2  0.44  0.32     0.41     0.45
15  3  0.25  0.21     0.31     0.36
25  4  0.16  0.14     0.23     0.27
40  2  0.22  0.16     0.20     0.22
"""
_CV_CURVES = """
m         aimed_cv_R  max_cv_R
0.105900  3.216720    7.069899
0.213900  2.521106    5.541038
0.747278  1.634155    3.591644
"""
_LINES = """
limit  slope   intercept  correlation
r      0.7287  -1.602     0.9795
R_w    0.6232  -1.577     0.9628
R      0.7147  -1.339     0.9726
"""
_SMOOTHED = """
m     r      R_w    R      cv_R  aimed_cv_R  max_cv_R
0.01  0.001  0.002  0.002  6.1   7.3         16.0
0.05  0.003  0.004  0.005  3.8   4.2         9.2
0.10  0.005  0.006  0.009  3.2   3.3         7.2
0.50  0.015  0.017  0.028  2.0   1.9         4.1
1.00  0.025  0.027  0.046  1.6   1.5         3.2
"""

# ISO/TR 21074 table 2: the levels, and the standard deviations at each.
_MEANS = [0.009798, 0.037863, 0.105900, 0.213900, 0.516368, 0.747278]
_DEVIATIONS = {
    "r": [0.000381, 0.000540, 0.001739, 0.003588, 0.006237, 0.006318],
    "R_w": [0.000603, 0.000848, 0.002305, 0.005693, 0.006436, 0.006318],
    "R": [0.000801, 0.001062, 0.002650, 0.007307, 0.009412, 0.014725],
}


def critical_values() -> Iterator[ComparedTable]:
    yield compare(
        "ISO 5725-2 table 5, C.1.5 and C.3.5: Cochran’s test",
        "Formula D.1.",
        _COCHRAN,
        2,
        lambda key, column: critical.cochran_limit(int(key[0]), int(key[1]), _ALPHA[column]),
    )
    yield compare(
        "ISO 5725-2 table 6: Grubbs’ test for one outlier",
        "Formula D.2.",
        _GRUBBS,
        1,
        lambda key, column: critical.grubbs_limit(int(key[0]), _ALPHA[column]),
    )
    yield compare(
        "ISO 5725-5 tables 8 and 18: Grubbs’ test for two outliers",
        "Up to 14 laboratories these are looked up in ISO 5725-2 table 6.",
        _GRUBBS_PAIR,
        1,
        lambda key, column: critical.grubbs_pair_limit(int(key[0]), _ALPHA[column]),
    )
    yield compare(
        "ISO 5725-2 table 7: indicators for h and k at 1 %",
        "Formulae D.5 and D.6.",
        _INDICATORS,
        1,
        _indicator,
    )
    yield compare(
        "ISO 5725-5 table 23: factors of Algorithm S",
        "Annex B.",
        _ALGORITHM_S,
        1,
        lambda key, column: algorithm_s_factors(int(key[0]))["ηξ".index(column)],
    )


def _indicator(key: list[str], column: str) -> float:
    if column == "h":
        return critical.h_indicator(int(key[0]), 0.01)
    return critical.k_indicator(int(key[0]), int(column.partition("=")[2]), 0.01)


def planning() -> Iterator[ComparedTable]:
    yield compare("ISO 5725-2 table A.1", "Formulae A.3 and A.4.", _UNCERTAINTIES, 2, _uncertainty)


def _uncertainty(key: list[str], column: str) -> float:
    plan = Plan(replicates=int(key[1]), gamma=float(column.partition("=")[2] or 1))
    return (plan.A_r if column == "A_r" else plan.A_R)(int(key[0]))


def steel() -> Iterator[ComparedTable]:
    how = "From the means and standard deviations printed in its table 2."
    lines = {name: smooth(name, _MEANS, s).fit for name, s in _DEVIATIONS.items()}
    yield compare(
        "ISO/TR 21074 table 2: the CV curves",
        "Formulae 1 and 2, at the printed means.",
        _CV_CURVES,
        1,
        lambda key, column: (max_cv if column == "max_cv_R" else aimed_cv)(float(key[0])),
    )

    caveat = (
        "The intercepts are compared to three places. The figure prints four (−1.6020, −1.5768 and"
        " −1.3391), and ours differ from those by up to 0.0002, which we cannot account for."
    )

    def line(key: list[str], column: str) -> float | None:
        fit = lines[key[0]]
        intercept = fit.coefficients["c"] + math.log10(LIMIT_FACTOR)
        return {"slope": fit.coefficients["d"], "intercept": intercept}.get(column, fit.correlation)

    yield compare("ISO/TR 21074 figure 6", f"{how} {caveat}", _LINES, 1, line)

    def smoothed(key: list[str], column: str) -> float:
        row = smoothed_row(lines, float(key[0]))
        return row.R_w[0] if column == "R_w" else float(getattr(row, column))

    yield compare("ISO/TR 21074 table 3", how, _SMOOTHED, 1, smoothed)
