"""Which results enter the analysis, before any outlier procedure."""

from collections.abc import Iterator

import numpy as np

from ringtrial.engine import warnings
from ringtrial.engine.data.arrangement import Arrangement, objects
from ringtrial.engine.data.arrays import Integers, Mask, Segments, most_common, slices, totals
from ringtrial.engine.data.table import CENSORED, ResultTable
from ringtrial.engine.designs import DESIGNS
from ringtrial.engine.errors import InputError
from ringtrial.engine.estimators import ESTIMATORS
from ringtrial.engine.messages import Message
from ringtrial.engine.options import Options
from ringtrial.engine.outcome import ResultStatus
from ringtrial.engine.wording import listing

STATUSES = objects(list(ResultStatus))
CODE = {status: code for code, status in enumerate(ResultStatus)}


class Selection:
    """The status of each result of an arrangement, and the warnings of each level so far."""

    def __init__(self, results: Arrangement, options: Options, places: int) -> None:
        self.results, self.options, self.design = results, options, results.design
        self.estimator, self.procedure = ESTIMATORS[options.estimator], options.procedure
        self.places = places
        self.sources = self.design.sources(places)
        self.warnings: list[list[Message]] = [[] for _ in results.levels.first]
        self.status = np.where(
            results.measured, CODE[ResultStatus.USED], CODE[ResultStatus.UNMEASURED]
        )
        kinds = [kind in CENSORED for kind in results.qualifier.labels]
        for level, rows in self._by_level(np.array(kinds)[results.qualifier.code]):
            self.warnings[level].append(warnings.CENSORED(count=len(rows), labs=self.labs(rows)))
        for exclusion in options.exclusions:
            rows = results.matching(exclusion)
            self.status[rows[results.measured[rows]]] = CODE[ResultStatus.EXCLUDED]
        if places:
            self._leave_out_surplus()
        self._leave_out_incomplete()

    def having(self, *statuses: ResultStatus) -> Mask:
        return np.array([status in statuses for status in ResultStatus])[self.status]

    def labs(self, rows: Integers) -> list[str]:
        return list(dict.fromkeys(self.results.lab[rows]))

    def _by_level(self, chosen: Mask) -> Iterator[tuple[int, Integers]]:
        rows = np.flatnonzero(chosen)
        for level, part in enumerate(slices(self.results.levels.index[rows], len(self.warnings))):
            if part.stop > part.start:
                yield level, rows[part]

    def _leave_out_surplus(self) -> None:
        surplus = self.having(ResultStatus.USED) & (self.results.place >= self.places)
        self.status[surplus] = CODE[ResultStatus.EXCLUDED]
        for level, rows in self._by_level(surplus):
            last = self.design.places[self.places - 1]
            warning = warnings.SURPLUS(count=len(rows), labs=self.labs(rows), last=last)
            self.warnings[level].append(warning)

    def _leave_out_incomplete(self) -> None:
        results, options, levels = self.results, self.options, len(self.warnings)
        everywhere = options.incomplete_cells == "drop" or (
            self.places and not self.estimator.uses_incomplete_cells
        )
        if not everywhere and self.design.materials == 1:
            return
        used = self.having(ResultStatus.USED)
        size = results.cells.sum(used.astype(np.intp))
        level = results.levels.index[results.cells.first]
        if planned := self._planned():
            needed = np.full(levels, planned)
        else:
            needed = most_common(level[size > 0], size[size > 0], levels, larger=True)
        short = size < needed[level]
        if not everywhere:  # It takes two whole cells to tell the materials' difference from error.
            short &= (totals(level, ~short, levels) < 2)[level]
        incomplete = used & short[results.cells.index]
        self.status[incomplete] = CODE[ResultStatus.INCOMPLETE]
        for index, rows in self._by_level(incomplete):
            labs = self.labs(rows)
            warning = warnings.INCOMPLETE(count=len(labs), labs=labs, needed=int(needed[index]))
            self.warnings[index].append(warning)

    def _planned(self) -> int:
        samples = self.options.planned_samples if self.design.sampled else 1
        return self.places or (samples or 0) * (self.options.planned_replicates or 0)


def select(table: ResultTable, options: Options) -> Iterator[Selection]:
    """Yield one selection for the table or, if their cells differ in places, one a measurand."""
    results = Arrangement(table, DESIGNS[options.design])
    places = _places(results, options)
    if len(set(places)) == 1:
        yield Selection(results, options, places[0])
        return
    for name, count in zip(results.measurand.labels, places, strict=True):
        part = ResultTable.from_rows(row for row in table.rows() if row.measurand == name)
        yield Selection(Arrangement(part, results.design), options, count)


def _places(results: Arrangement, options: Options) -> list[int]:
    """Return the fixed places in a cell of each measurand: as planned, or as most cells reach."""
    design = results.design
    least, most = design.least_places, len(design.places)
    if least == most:
        return [least]
    planned = options.planned_replicates
    if not least <= (planned or int(results.place.max()) + 1) <= most:
        raise InputError(
            f"The {design.name} design needs {least} to {most} results in a cell, labelled"
            f" {listing(design.places[:least])} and so on. Add them, or choose another design."
        )
    if planned:
        return [planned]
    rows = np.flatnonzero(results.measured)
    cells = Segments(results.cells.index[rows])
    last = rows[cells.first + cells.size - 1]
    count = len(results.measurand.labels)
    reached = most_common(results.measurand.code[last], results.place[last] + 1, count, larger=True)
    return list(np.maximum(reached, least).tolist())
