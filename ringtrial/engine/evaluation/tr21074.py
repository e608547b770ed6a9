"""What ISO/TR 21074 adds for steel: the CV curves, smoothing and scope. Levels are % by mass."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from ringtrial.engine.evaluation.ordering import crossings, in_order
from ringtrial.engine.evaluation.relationships import Fit, fit_relationships
from ringtrial.engine.outcome import (
    LIMIT_FACTOR,
    Interval,
    LevelAnalysis,
    SmoothedPrecision,
    SmoothedRow,
    Smoothing,
)

LEAST_CORRELATION = 0.65


def aimed_cv(m: float) -> float:
    """Return the aimed CV(R) in per cent at a level that is not zero (formula 1).

    >>> round(aimed_cv(0.1059), 5)
    3.21672
    """
    return 1.47721 * math.pow(abs(m), -0.3466)


def max_cv(m: float) -> float:
    """Return the maximum CV(R) in per cent (formula 2)."""
    return 3.24670 * math.pow(abs(m), -0.3466) if abs(m) > 0.001 else 35.71


def cv_verdict(cv: float, m: float) -> str:
    """Judge a level's CV(R) as clause 7 b advises."""
    if cv > max_cv(m):
        return "reject"
    return "adopt" if cv < aimed_cv(m) else "consider"


def smooth(quantity: str, means: Sequence[float], deviations: Sequence[float]) -> Smoothing:
    """Return the log–log line or, if it correlates below 0.65, the root mean square (6.6.5)."""
    line = fit_relationships(means, deviations).get("IV")
    correlation = line.correlation if line else None
    if line and correlation is not None and correlation >= LEAST_CORRELATION:
        return Smoothing(quantity, line, correlation, None)
    s = math.hypot(*deviations) / math.sqrt(len(deviations))
    return Smoothing(quantity, Fit("constant", {"s": s}), correlation, LIMIT_FACTOR * s)


def smoothed_row(functions: Mapping[str, Fit], m: float) -> SmoothedRow:
    """Return a row of table 3 at any level but zero, from the functions for s_r, s_I and s_R.

    Beyond a crossing, the line of R_w stands for the one that it has crossed (6.6.6).
    """
    lines = [fit.at(m) or 0.0 for fit in functions.values()]
    ordered = lines.copy()
    if len(lines) > 2:
        ordered[0] = min(lines[:2])
    s = [x or 0.0 for x in in_order(dict(zip(functions, ordered, strict=True))).values()]
    within = ["R_w"] if len(s) == 3 else [f"R_w{i}" for i in range(1, len(s) - 1)]
    names = ["r", *within, "R"]
    notes = [f"{names[1]} = r"] if s[0] != lines[0] else []
    notes += [f"{names[i - 1]} = {names[i]}" for i in range(1, len(s)) if s[i] != lines[i]]
    r, *R_w, R = (LIMIT_FACTOR * x for x in s)
    return SmoothedRow(
        m, r, tuple(R_w), R, 100 * s[-1] / abs(m), aimed_cv(m), max_cv(m), "; ".join(notes)
    )


def smoothed_precision(levels: Sequence[LevelAnalysis]) -> SmoothedPrecision | None:
    """Apply 6.6 and clause 7 to the levels that have a CV and every standard deviation."""
    judged = {
        level.level: level.mean
        for level in levels
        if level.cv_verdict and level.mean and None not in level.deviations.values()
    }
    if not judged:
        return None
    usable = sorted(
        (level for level in levels if level.level in judged), key=lambda x: judged[x.level]
    )
    means = [judged[level.level] for level in usable]
    smoothings = []
    for quantity in usable[0].deviations:
        found = smooth(quantity, means, [level.deviations[quantity] or 0.0 for level in usable])
        smoothings.append(replace(found, fit=found.fit.at_levels([level.mean for level in levels])))
    functions = {smoothing.quantity: smoothing.fit for smoothing in smoothings}
    runs = [
        [judged[level.level] for level in run]
        for rejected, run in groupby(usable, key=lambda level: level.cv_verdict == "reject")
        if not rejected
    ]
    longest = max(runs, key=len, default=None)
    scope = (longest[0], longest[-1]) if longest else None
    return SmoothedPrecision(
        tuple(smoothings),
        crossings(functions, means[0], means[-1]),
        scope,
        tuple(smoothed_row(functions, m) for m in _table_levels(scope)) if scope else (),
    )


def _table_levels(scope: Interval) -> list[float]:
    """Return the ends of the scope, and round levels between them."""
    low, high = sorted(map(abs, scope))
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for digits in ((1,), (1, 5), (1, 2, 5), range(1, 10)):
        between = [m for e in decades for d in digits if low < (m := float(f"{d}e{e}")) < high]
        if len(between) >= 3:
            break
    return sorted({math.copysign(m, scope[0]) for m in (low, *between, high)})
