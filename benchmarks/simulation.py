"""Simulated files of results. The same size and design always give the same bytes."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

MISSING = 0.05
DAYS = 2  # of the nested design, each with all the replicates


class Size(NamedTuple):
    name: str
    labs: int
    levels: int
    replicates: int
    measurands: int

    @property
    def results(self) -> int:
        """As planned, under the uniform design."""
        return self.labs * self.levels * self.replicates * self.measurands


SIZES = {
    size.name: size
    for size in (
        Size("tiny", 6, 2, 2, 1),
        Size("usual", 15, 6, 2, 1),
        Size("crowded", 1000, 6, 2, 1),
        Size("tenth", 10, 10, 3, 20),
        Size("large", 100, 10, 3, 20),
        Size("huge", 1000, 10, 3, 20),
    )
}


def simulate(folder: Path, size: Size, design: str = "uniform") -> Path:
    """Write normal results to four decimals, a row each, with a twentieth of them left out."""
    path = folder / f"{size.name}-{design}.csv"
    if path.exists():
        return path
    random, nested = np.random.default_rng(5725), design == "nested"
    shape = (size.measurands, size.labs, size.levels, DAYS if nested else 1, size.replicates)
    relative = (
        random.normal(0, 0.02, (*shape[:3], 1, 1))
        + random.normal(0, 0.01, (*shape[:4], 1)) * nested
        + random.normal(0, 0.01, shape)
    )
    values = 5 * np.arange(1, size.levels + 1)[:, None, None] * (1 + relative)
    given = random.random(shape) >= MISSING
    with path.open("w") as file:
        file.write(f"measurand,lab,level,{'day,' if nested else ''}replicate,value\n")
        for (measurand, lab, level, day, replicate), value in zip(
            (np.argwhere(given) + 1).tolist(), values[given].tolist(), strict=True
        ):
            place = f"{day},{replicate}" if nested else replicate
            file.write(f"Analyte {measurand},{lab},{level},{place},{value:.4f}\n")
    return path
