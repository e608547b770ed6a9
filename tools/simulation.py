"""Simulate studies with known components, and measure how often the intervals hold them.

python -m tools.simulation
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import product

import numpy as np

from ringtrial.engine import Options, estimate
from ringtrial.engine.data.table import Qualifier, ResultTable

STUDIES = 10_000
LEAST, MOST = 0.93, 0.975


@dataclass(frozen=True)
class SimulatedStudy:
    """`sigmas` are the true standard deviations, from the innermost source to the laboratory."""

    design: str
    labs: int
    sigmas: tuple[float, ...]
    samples: int = 1
    replicates: int = 2
    missing: float = 0.0

    def truth(self) -> list[float]:
        """Return the true s_r, each s_I, and s_R."""
        v = np.square(self.sigmas)
        if self.design == "heterogeneous":
            v = v[[0, 2]]
        elif self.design == "determinations":
            v = np.array([v[0] / self.replicates + v[1], v[2]])
        return list(np.sqrt(np.cumsum(v)).tolist())

    def options(self, estimator: str = "classical") -> Options:
        return Options(self.design, estimator, planned_replicates=self.replicates)

    def places(self) -> list[tuple[str, str]]:
        if self.design == "split":
            return [("a", ""), ("b", "")]
        if self.design == "staggered":
            return [("", letter) for letter in "ABCDEF"[: len(self.sigmas)]]
        samples = [str(t + 1) for t in range(self.samples)] if len(self.sigmas) > 2 else [""]
        return [(sample, str(k + 1)) for sample in samples for k in range(self.replicates)]

    def simulate(self, levels: int, seed: int) -> ResultTable:
        """Return so many independent levels with a mean of 100; material a is 2 above b."""
        places, random = self.places(), np.random.default_rng(seed)
        position = np.arange(len(places))
        if self.design == "staggered":
            shared = [np.maximum(position, factor) for factor in position]
        else:
            within = [position, position // self.replicates][: len(self.sigmas) - 1]
            shared = [*within, 0 * position]
        shape = (levels, self.labs, len(places))
        y = np.full(shape, 100.0) + ([1, -1] if self.design == "split" else 0)
        for sigma, source in zip(self.sigmas, shared, strict=True):
            y += random.normal(0, sigma, shape)[:, :, source]
        kept = random.random(shape) >= self.missing
        level, lab, place = (index.tolist() for index in np.nonzero(kept))
        return ResultTable(
            [""] * len(level),
            list(map(str, lab)),
            list(map(str, level)),
            [places[i][0] for i in place],
            [places[i][1] for i in place],
            [Decimal(f"{x:.6f}") for x in y[kept].tolist()],
            [Qualifier.MEASURED] * len(level),
        )

    def coverage(self, levels: int, seed: int) -> list[float]:
        """Return how often the intervals for s_r, each s_I and s_R hold the true value."""
        found = estimate(self.simulate(levels, seed), self.options())[""]
        limits = np.array([[x or (np.nan,) * 2 for x in f.intervals.values()] for f in found])
        held = (limits[..., 0] <= self.truth()) & (self.truth() <= limits[..., 1])
        return list((held.sum(axis=0) / np.isfinite(limits[..., 0]).sum(axis=0)).tolist())


def studies() -> Iterator[SimulatedStudy]:
    for labs, between, missing in product((8, 15), (0.0, 1.0, 4.0), (0.0, 0.15)):
        for replicates in (2, 4):
            yield SimulatedStudy("uniform", labs, (1, between), 1, replicates, missing)
        yield SimulatedStudy("split", labs, (1, between), missing=missing)
        for middle in (0.3, 2.0):
            for design in ("heterogeneous", "determinations", "nested"):
                yield SimulatedStudy(design, labs, (1, middle, between), 2, 2, missing)
            for n in (3, 6):
                sigmas = (1, *[middle] * (n - 2), between)
                yield SimulatedStudy("staggered", labs, sigmas, replicates=n, missing=missing / 3)


def main() -> int:
    rates: dict[tuple[str, bool], list[list[float]]] = {}
    outside = 0
    for seed, study in enumerate(studies()):
        found = study.coverage(STUDIES, seed)
        rates.setdefault((study.design, study.missing > 0), []).append(found)
        if not LEAST <= min(found) <= max(found) <= MOST:
            outside += 1
            print(f"Outside the range: {study}: {np.round(found, 4)}", file=sys.stderr)
    print("| Design | Results missing | Cases | s_r | s_I | s_R |\n|---|---|---|---|---|---|")
    for (design, gaps), cases in rates.items():
        parts = ([x for case in cases for x in case[part]] for part in np.s_[:1, 1:-1, -1:])
        ranges = (f"{100 * min(x):.1f} to {100 * max(x):.1f}" if x else "" for x in parts)
        print(f"| {design} | {'some' if gaps else 'none'} | {len(cases)} | {' | '.join(ranges)} |")
    return 1 if outside else 0


if __name__ == "__main__":
    sys.exit(main())
