"""Keeping s_r ≤ s_I ≤ s_R among functions of the level that were chosen one by one."""

from collections.abc import Callable, Mapping
from itertools import combinations, pairwise

import numpy as np

from ringtrial.engine.evaluation.relationships import Fit
from ringtrial.engine.outcome import Crossing

_GRID = 400


def in_order(deviations: Mapping[str, float | None]) -> dict[str, float | None]:
    """Raise each value to those before it. Give them from s_r to s_R, at one level.

    >>> in_order({"s_r": 2.0, "s_I1": None, "s_R": 1.5})
    {'s_r': 2.0, 's_I1': None, 's_R': 2.0}
    """
    raised, least = dict(deviations), 0.0
    for quantity, s in deviations.items():
        if s is not None:
            raised[quantity] = least = max(least, s)
    return raised


def crossings(functions: Mapping[str, Fit], low: float, high: float) -> tuple[Crossing, ...]:
    """Return where, between the levels `low` and `high`, the functions are out of order.

    Give them from s_r to s_R. None is out of order if the result is empty; otherwise `in_order`
    repairs their values at any level.

    >>> crossings({"s_r": Fit("I", {"b": 0.5}), "s_R": Fit("constant", {"s": 2.0})}, 1, 10)
    (Crossing(lower='s_r', upper='s_R', start=4.0, end=10.0),)
    """
    grid = np.linspace(low, high, _GRID)
    if min(low, high) > 0 or max(low, high) < 0:
        grid = np.concatenate([grid, np.geomspace(low, high, _GRID)])
    levels = sorted(set(grid.tolist()))
    found = []
    for (lower, f), (upper, g) in combinations(functions.items(), 2):

        def wrong(m: float, f: Fit = f, g: Fit = g) -> bool:
            return (f.at(m) or 0) > (g.at(m) or 0) * (1 + 1e-13)

        edges = [levels[0]] if wrong(levels[0]) else []
        edges += [_boundary(wrong, a, b) for a, b in pairwise(levels) if wrong(a) != wrong(b)]
        edges += levels[-1:] * (len(edges) % 2)
        found += [
            Crossing(lower, upper, a, b) for a, b in zip(edges[::2], edges[1::2], strict=True)
        ]
    return tuple(found)


def _boundary(wrong: Callable[[float], bool], a: float, b: float) -> float:
    for _ in range(50):
        middle = (a + b) / 2
        a, b = (middle, b) if wrong(middle) == wrong(a) else (a, middle)
    return float(f"{a:.10g}")
