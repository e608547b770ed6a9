"""Cells that hold more results than were planned (ISO 5725-2, 8.2.2)."""

from collections import defaultdict
from typing import NamedTuple

from analysis.measurand_state import MeasurandState
from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.designs import DESIGNS
from ringtrial.engine.options import Exclusion, covers
from ringtrial.engine.wording import listing


class Surplus(NamedTuple):
    parts: list[Exclusion]  # the samples of a cell, or the results of a cell or sample
    planned: int
    among: str  # "replicates 1, 2 and 3"


def surpluses(state: MeasurandState) -> list[Surplus]:
    """Return the cells with too many samples or, once there are none, those with too many results."""
    study, design = state.study, DESIGNS[state.study.design]
    if design.places or state.dataset is None:  # a fixed place cannot stand in for another
        return []
    excluded = state.excluded(technical=True) + state.excluded(technical=False)
    samples: dict[tuple[str, ...], dict[Exclusion, str]] = defaultdict(dict)
    results: dict[tuple[str, ...], dict[Exclusion, str]] = defaultdict(dict)
    for row in state.dataset.table.rows():
        if row.qualifier == Qualifier.MEASURED and not any(covers(t, row) for t in excluded):
            place = (row.lab, row.level, row.sample or None)
            samples[row[1:3]][Exclusion(*place)] = row.sample
            results[row[1:4]][Exclusion(*place, row.replicate)] = row.replicate

    def over(
        groups: dict[tuple[str, ...], dict[Exclusion, str]], planned: int, title: str | None
    ) -> list[Surplus]:
        return [
            Surplus(list(parts), planned, f"{str(title).lower()}s {listing(list(parts.values()))}")
            for parts in groups.values()
            if len(parts) > planned
        ]

    return over(samples, study.samples, design.sample_title) or over(
        results, study.replicates, design.replicate_title
    )
