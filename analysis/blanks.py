"""The current results on each level that is a blank for a measurand."""

from collections import defaultdict

from ringtrial.engine.blanks import BlankLevel, BlankResult
from ringtrial.engine.data.table import Qualifier
from studies.models import Measurand, Study
from submissions.current_results import blank_rows
from submissions.limit_names import limit_names


def blanks_of(study: Study, only: Measurand | None = None) -> list[BlankLevel]:
    """Return the blanks on which anything has been reported, by measurand and level."""
    found: dict[tuple[str, str], list[BlankResult]] = defaultdict(list)
    rows = blank_rows(study, only)
    names = limit_names(study) if rows else {}
    for row in rows:
        if row.qualifier != Qualifier.MISSING:
            name = names.get((row.measurand, row.lab, row.level, row.sample, row.replicate), "")
            result = BlankResult(row.lab, row.sample, row.replicate, row.value, row.qualifier, name)
            found[row.measurand, row.level].append(result)
    units = dict(study.measurands.values_list("name", "unit")) if found else {}
    return [
        BlankLevel(measurand, units[measurand], level, tuple(results))
        for (measurand, level), results in found.items()
    ]
