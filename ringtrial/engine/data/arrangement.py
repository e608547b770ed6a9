"""A table of results sorted into levels, cells and samples, with its labels as numbers."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ringtrial.engine.data.arrays import Integers, Mask, Segments, slices, sorting
from ringtrial.engine.data.observations import Observations, centre
from ringtrial.engine.data.table import Qualifier, ResultTable
from ringtrial.engine.designs import Design
from ringtrial.engine.errors import InputError
from ringtrial.engine.options import Exclusion
from ringtrial.engine.wording import listing


@dataclass(frozen=True)
class LabelColumn:
    """A column of labels, as the distinct ones and an index into them for each result."""

    labels: NDArray[np.object_]
    code: Integers

    @classmethod
    def of(cls, texts: Sequence[str], *, counting: bool = False) -> Self:
        """Number the labels as they first appear or, if `counting`, so that 2 comes before 10."""
        if texts[0] == texts[-1] and texts.count(texts[0]) == len(texts):
            return cls(objects(texts[:1]), np.zeros(len(texts), np.intp))
        number: dict[str, int] = defaultdict(count().__next__)
        code = np.fromiter(map(number.__getitem__, texts), np.intp, len(texts))
        if not counting:
            return cls(objects(list(number)), code)
        labels = sorted(number, key=lambda label: re.sub(r"\d+", lambda d: d[0].zfill(20), label))
        return cls(objects(labels), np.argsort([number[label] for label in labels])[code])

    def reordered(self, order: Integers) -> "LabelColumn":
        return LabelColumn(self.labels, self.code[order])

    def __getitem__(self, rows: Any) -> Any:
        return self.labels[self.code[rows]]


def objects(items: Sequence[Any]) -> NDArray[np.object_]:
    return np.fromiter(items, object, len(items))


def place_of(label: str, places: tuple[str, ...]) -> int:
    """Return the position that a label names, by letter in either case or by number; else −1."""
    names = [(place.lower(), str(i + 1)) for i, place in enumerate(places)]
    return next((i for i, known in enumerate(names) if label.strip().lower() in known), -1)


class Arrangement:
    """All results, whether usable or not, by measurand, level, laboratory, sample and replicate."""

    def __init__(self, table: ResultTable, design: Design) -> None:
        if not len(table):
            raise InputError("There are no results to analyse.")
        self.design = design
        measurand, level, lab = map(LabelColumn.of, (table.measurand, table.level, table.lab))
        sample = _places(table, table.sample, design.sample_labels, design.sample_title)
        replicate = _places(table, table.replicate, design.replicate_labels, design.replicate_title)
        within = [sample.code, replicate.code]
        if design.places:
            within = [(sample if design.sample_labels else replicate).code]
        order = sorting(measurand.code, level.code, lab.code, *within)
        self.measurand, self.level, self.lab, self.sample, self.replicate = (
            column.reordered(order) for column in (measurand, level, lab, sample, replicate)
        )
        qualifier = LabelColumn.of(table.qualifier)
        kinds = [Qualifier(label) for label in qualifier.labels]
        self.qualifier = LabelColumn(objects(kinds), qualifier.code[order])
        self.measured = np.array([k is Qualifier.MEASURED for k in kinds])[self.qualifier.code]
        self.value = objects(table.value)[order]
        self.levels = Segments(self.measurand.code, self.level.code)
        self.cells = Segments(self.levels.index, self.lab.code)
        self.samples = (
            Segments(self.cells.index, self.sample.code) if design.sampled else self.cells
        )
        self.place = within[-1][order]
        self._check_places()

    def _check_places(self) -> None:
        design = self.design
        if design.places:
            places = Segments(self.cells.index, self.place)
            wrong = places.first[places.size > 1]
            problem = (
                f"has two results in one place. Give each of {listing(design.places)} only once"
            )
        elif design.sampled:
            wrong = np.flatnonzero((self.sample.labels == "")[self.sample.code] & self.measured)
            missing = str(design.sample_title).lower()
            problem = f"has a result with no {missing}. The {design.name} design needs one for each"
        else:
            return
        cells = dict.fromkeys(
            _cell(self.lab[i], self.level[i], self.measurand[i]) for i in wrong[:10]
        )
        if cells:
            raise InputError(*(f"{cell} {problem}." for cell in cells))

    def matching(self, exclusion: Exclusion) -> Integers:
        """Return the results that an exclusion names."""
        rows = np.flatnonzero((self.lab.labels == exclusion.lab)[self.lab.code])
        for column, label, places in (
            (self.measurand, exclusion.measurand, ()),
            (self.level, exclusion.level, ()),
            (self.sample, exclusion.sample, self.design.sample_labels),
            (self.replicate, exclusion.replicate, self.design.replicate_labels),
        ):
            if label is not None:
                found = (
                    column.code[rows] == place_of(label, places)
                    if places
                    else column[rows] == label
                )
                rows = rows[found]
        return rows

    def observe(self, chosen: Mask) -> Observations:
        """Turn the chosen results, which must be measured ones, into floats."""
        row = np.flatnonzero(chosen)
        level, values = self.levels.index[row], self.value[row]
        y, scales = zip(
            *(centre(values[part]) for part in slices(level, len(self.levels))), strict=True
        )
        cell, sample = self.cells.index[row], self.samples.index[row]
        return Observations(
            list(scales), row, level, cell, sample, self.place[row], np.concatenate(y)
        )


def _places(
    table: ResultTable, texts: Sequence[str], places: tuple[str, ...], title: str | None
) -> LabelColumn:
    """Number a column of samples or replicates, in the design's own labels where it fixes them."""
    column = LabelColumn.of(texts, counting=True)
    if not places:
        return column
    place = np.array([place_of(label, places) for label in column.labels])[column.code]
    unknown = {texts[i]: i for i in np.flatnonzero(place < 0)[::-1]}
    problems = [
        f"{_cell(table.lab[i], table.level[i], table.measurand[i])} has a {str(title).lower()}"
        f" {f'labelled “{label}”' if label else 'with no label'}."
        f" Label it {listing(places, 'or')}."
        for label, i in list(unknown.items())[:10]
    ]
    if problems:
        raise InputError(*problems)
    return LabelColumn(objects(places), place)


def _cell(lab: str, level: str, measurand: str) -> str:
    return f"Laboratory {lab} at level {level}" + (f" of {measurand}" if measurand else "")
