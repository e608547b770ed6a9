"""Arithmetic on segments: stretches of an array that belong to one cell, sample or level."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Mask = NDArray[np.bool_]


class Segments:
    """The stretches over which none of the keys changes.

    >>> segments = Segments(np.array([4, 4, 7]))
    >>> segments.size.tolist(), segments.mean(np.array([1.0, 2.0, 5.0])).tolist()
    ([2, 1], [1.5, 5.0])
    """

    def __init__(self, *keys: NDArray[Any]) -> None:
        begins = np.zeros(len(keys[0]), dtype=bool)
        begins[:1] = True
        for key in keys:
            begins[1:] |= key[1:] != key[:-1]
        self.first: Integers = np.flatnonzero(begins)  # where each segment starts
        self.size: Integers = np.diff(self.first, append=len(begins))

    @cached_property
    def index(self) -> Integers:
        """The segment of each element."""
        return np.repeat(np.arange(len(self)), self.size)

    def __len__(self) -> int:
        return len(self.first)

    def sum(self, x: NDArray[Any]) -> NDArray[Any]:
        return np.add.reduceat(x, self.first)

    def mean(self, x: Floats) -> Floats:
        return self.sum(x) / self.size

    def deviations(self, x: Floats, weights: Floats | None = None) -> Floats:
        """Return each element less its segment's mean: exactly zero throughout a constant segment."""
        x = x - x[self.first][self.index]
        means = self.mean(x) if weights is None else self.sum(weights * x) / self.sum(weights)
        return x - means[self.index]


def sorting(*keys: Integers) -> Integers:
    """Return the stable order by the first key, then the second… Narrow keys sort quickest."""
    return np.lexsort([key.astype(np.min_scalar_type(key.max())) for key in reversed(keys)])


def totals(index: Integers, x: NDArray[Any], count: int) -> Floats:
    """Add up `x` for each of `count` values of `index`."""
    return np.bincount(index, x, count).astype(float)


def ratio(top: NDArray[Any], bottom: NDArray[Any]) -> Floats:
    """Divide, with zero where the denominator is zero."""
    shape = np.broadcast_shapes(top.shape, bottom.shape)
    return np.divide(top, bottom, out=np.zeros(shape), where=bottom != 0)


def most_common(index: Integers, x: Integers, count: int, *, larger: bool = False) -> Integers:
    """Return the most common `x` for each of `count` values of `index`, or 0 where it has none.

    A tie goes to the smaller value unless `larger` is set.
    """
    width = int(x.max(initial=0)) + 1
    pairs, often = np.unique(index * width + x, return_counts=True)
    owner, value = np.divmod(pairs, width)
    order = np.lexsort((-value if larger else value, -often, owner))
    best = order[Segments(owner[order]).first]
    modes = np.zeros(count, dtype=np.intp)
    modes[owner[best]] = value[best]
    return modes


def slices(index: Integers, count: int) -> list[slice]:
    """Return where each of `count` values lies in the sorted `index`."""
    edges = np.searchsorted(index, np.arange(count + 1)).tolist()
    return list(map(slice, edges, edges[1:]))
