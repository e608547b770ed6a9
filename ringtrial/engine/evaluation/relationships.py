"""Precision as a function of the level: ISO 5725-2:2019, 8.5."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from ringtrial.engine.data.arrays import Floats
from ringtrial.engine.serialisation import Serialisable


class Relationship(NamedTuple):
    formula: str
    coefficients: tuple[str, ...]


RELATIONSHIPS = {
    "constant": Relationship("s = constant", ("s",)),
    "I": Relationship("s = b m", ("b",)),
    "II": Relationship("s = a + b m", ("a", "b")),
    "III": Relationship("s² = a² + b² m²", ("a2", "b2")),  # a2 and b2 are the squares
    "IV": Relationship("lg s = c + d lg m", ("c", "d")),
}


@dataclass(frozen=True)
class Fit(Serialisable):
    """A standard deviation as a function of the level's magnitude |m|."""

    relationship: str  # a key of RELATIONSHIPS
    coefficients: Mapping[str, float]
    correlation: float | None = None  # IV alone: of lg s with lg m
    admissible: bool = True
    reason: str = ""  # why it is not admissible
    smoothed: tuple[float | None, ...] = ()  # its value at each of the measurand's levels

    def at(self, m: float) -> float | None:
        """Return s at the level `m`, or None where the function gives no standard deviation.

        >>> Fit("II", {"a": 1.0, "b": 0.5}).at(-4)
        3.0
        """
        k, m = self.coefficients, abs(float(m))
        try:
            match self.relationship:
                case "constant":
                    s = k["s"]
                case "I":
                    s = k["b"] * m
                case "II":
                    s = k["a"] + k["b"] * m
                case "III":
                    s = math.sqrt(k["a2"] + k["b2"] * m * m)
                case _:
                    s = 10 ** (k["c"] + k["d"] * math.log10(m))
        except (ValueError, OverflowError):
            return None
        return s if 0 <= s < math.inf else None

    def at_levels(self, means: Sequence[float | None]) -> Self:
        """Return the same function, with its smoothed values at these levels."""
        return replace(self, smoothed=tuple(None if m is None else self.at(m) for m in means))

    def to_dict(self) -> dict[str, Any]:
        stored = Serialisable.to_dict(self)
        return stored.pop("coefficients") | stored

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        names = RELATIONSHIPS[stored["relationship"]].coefficients
        return super().from_dict({**stored, "coefficients": {name: stored[name] for name in names}})


def differ_in_sign(means: Sequence[float | None]) -> bool:
    known = [m for m in means if m is not None]
    return bool(known) and min(known) < 0 < max(known)


def fit_relationships(
    means: Sequence[float | None], deviations: Sequence[float | None]
) -> dict[str, Fit]:
    """Fit each relationship that the levels allow, leaving out levels with no estimate.

    I needs two levels, none at zero. II to IV need two distinct levels and no s of zero, since
    they weight by s or take its logarithm. Levels of both signs allow only the constant.
    """
    points = [(m, s) for m, s in zip(means, deviations, strict=True) if None not in (m, s)]
    if not points:
        return {}
    m, s = np.abs(np.array(points, dtype=float)).T
    fits = [Fit("constant", {"s": float(s.mean())})]
    if len(m) > 1 and not differ_in_sign(means):
        with np.errstate(all="ignore"):  # what cannot be fitted comes out as infinite or NaN
            (a, b), (a2, b2) = _two_passes(m, s), _two_passes(m**2, s**2)
            fits += [
                Fit("I", {"b": float(np.mean(s / m))}),
                Fit("II", {"a": a, "b": b}),
                Fit("III", {"a2": a2, "b2": b2}),
                _logarithmic(np.log10(m), np.log10(s)),
            ]
    return {
        fit.relationship: _judged(fit, means, m)
        for fit in fits
        if all(map(math.isfinite, fit.coefficients.values()))
    }


def _line(x: Floats, y: Floats, weights: Floats) -> tuple[float, float]:
    """Return the weighted least-squares intercept and slope (formulae 37 and 38, centred)."""
    if np.ptp(x) == 0:
        return math.nan, math.nan
    weights, size = weights / weights.sum(), np.abs(x).max()
    dx, dy = (x - weights @ x) / size, y - y[0] - weights @ (y - y[0])
    slope = (weights @ (dx * dy)) / (weights @ dx**2) / size
    return float(weights @ y - slope * (weights @ x)), float(slope)


def _two_passes(x: Floats, y: Floats) -> tuple[float, float]:
    """Weight by the observed values, then once more by the fitted ones (8.5.2.5 and 8.5.3.2)."""
    a, b = _line(x, y, (y.max() / y) ** 2)
    return _line(x, y, (y.max() / (a + b * x)) ** 2)


def _logarithmic(x: Floats, y: Floats) -> Fit:
    c, d = _line(x, y, np.ones_like(x))
    correlation = float(np.clip(d * x.std() / y.std(), -1, 1)) if np.ptp(y) > 0 else None
    return Fit("IV", {"c": c, "d": d}, correlation)


def _judged(fit: Fit, means: Sequence[float | None], fitted: Floats) -> Fit:
    k, values = fit.coefficients, [fit.at(m) for m in fitted]
    noise = 1e-9  # an exact proportion must not fail by the rounding of a zero intercept
    least = min(filter(None, values), default=0.0)
    reason = ""
    if k.get("a", 0) < -noise * least:
        reason = "The intercept a is negative."
    elif k.get("a2", 0) < -noise * least * least:
        reason = "The variance a² is negative."
    elif k.get("b2", 0) * float(fitted.max()) ** 2 < -noise * least * least:
        reason = "The relative variance b² is negative."
    elif k.get("d", 0) > 1 + noise:
        reason = "The exponent d is above 1."
    elif None in values:
        reason = "It gives a negative standard deviation within the range of the levels."
    return replace(fit.at_levels(means), admissible=not reason, reason=reason)
