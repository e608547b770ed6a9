"""The current results on each level that is a blank for a measurand."""

from collections import defaultdict

from ringtrial.engine.blanks import BlankLevel, BlankResult
from ringtrial.engine.data.table import Qualifier
from studies.models import Measurand, Study
from submissions.current_results import blank_rows


def blanks_of(study: Study, only: Measurand | None = None) -> list[BlankLevel]:
    """Return the blanks on which anything has been reported, by measurand and level."""
    found: dict[tuple[str, str], list[BlankResult]] = defaultdict(list)
    for row in blank_rows(study, only):
        if row.qualifier != Qualifier.MISSING:
            result = BlankResult(row.lab, row.sample, row.replicate, row.value, row.qualifier)
            found[row.measurand, row.level].append(result)
    units = dict(study.measurands.values_list("name", "unit")) if found else {}
    return [
        BlankLevel(measurand, units[measurand], level, tuple(results))
        for (measurand, level), results in found.items()
    ]
