"""The ellipse of a Youden plot. It is a guide to the eye and no part of ISO 5725."""

import math
from dataclasses import dataclass

import numpy as np

from ringtrial.engine.data.arrays import Floats
from ringtrial.engine.variance.algorithms_a_s import algorithm_a

_FEWEST_POINTS = 5
_RADIUS = math.sqrt(-2 * math.log(0.05))  # holds 95 % of a standard normal pair
_DIAGONALS = np.array([[1.0, 1.0], [1.0, -1.0]])


@dataclass(frozen=True)
class Ellipse:
    centre: Floats
    axes: Floats  # maps the unit circle on to the ellipse

    def holds(self, x: float, y: float) -> bool:
        return math.hypot(*np.linalg.solve(self.axes, np.array([x, y]) - self.centre)) <= 1

    def outline(self) -> Floats:
        angles = np.linspace(0, 2 * np.pi, 121)
        return self.centre + (self.axes @ np.array([np.cos(angles), np.sin(angles)])).T


def robust_ellipse(points: Floats) -> Ellipse | None:
    """Return the region for 95 % of laboratories, or None if the points are too few or in line.

    Once both coordinates are standardised, their sum and difference are uncorrelated, so
    Algorithm A on each of those gives the axes.
    """
    if len(points) < _FEWEST_POINTS:
        return None
    centre, scale = _robust(points)
    if not scale.all():
        return None
    shift, spread = _robust((points - centre) / scale @ _DIAGONALS)
    if spread.min() <= 1e-6:
        return None
    back = scale[:, None] * _DIAGONALS / 2
    return Ellipse(centre + back @ shift, back * spread * _RADIUS)


def _robust(columns: Floats) -> tuple[Floats, Floats]:
    centres, scales = np.array([algorithm_a(column)[:2] for column in columns.T]).T
    return centres, scales
