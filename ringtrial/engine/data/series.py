"""The series that designs are made of: one value for each cell or sample, at every level."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ringtrial.engine.data.arrays import Floats, Integers, Segments
from ringtrial.engine.data.observations import Observations


class Values(NamedTuple):
    """A series, in the order of the observations."""

    first: Integers  # the first observation behind each entry
    n: Integers
    value: Floats


@dataclass(frozen=True)
class SeriesRule:
    name: str
    title: str
    statistic: str  # "h" for a location series, "k" for a spread series
    compute: Callable[[Observations], Values]
    by_sample: bool = False  # whether an entry belongs to one sample rather than to a cell


def cell_means(data: Observations) -> Values:
    cells = Segments(data.cell)
    return Values(cells.first, cells.size, cells.mean(data.y))


def spreads_within_cells(data: Observations) -> Values:
    return _standard_deviations(Segments(data.cell), data.y)


def spreads_within_samples(data: Observations) -> Values:
    return _standard_deviations(Segments(data.sample), data.y)


def spreads_between_samples(data: Observations) -> Values:
    samples = Segments(data.sample)
    spreads = _standard_deviations(Segments(data.cell[samples.first]), samples.mean(data.y))
    return spreads._replace(first=samples.first[spreads.first])


def leading_results(data: Observations, count: int) -> tuple[Integers, Floats]:
    """Return the cells that fill their first `count` places: where each starts, and its results."""
    cells = Segments(data.cell)
    first = cells.first[cells.size >= count]
    first = first[data.place[first + count - 1] == count - 1]
    return first, data.y[first[:, None] + np.arange(count)]


def _standard_deviations(segments: Segments, x: Floats) -> Values:
    squares, several = segments.sum(segments.deviations(x) ** 2), segments.size > 1
    n = segments.size[several]
    return Values(segments.first[several], n, np.sqrt(squares[several] / (n - 1)))


MEANS = SeriesRule("means", "Cell means", "h", cell_means)
