"""Whether today's engine finds a bundle's figures again from its results."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ringtrial.engine.data.table import ResultRow, ResultTable
from ringtrial.engine.options import Options

TOLERANCE = 1e-6  # relative; REML is iterative, and libraries differ in their last digits
# Beside a figure that should be zero, rounding noise is not a difference.
_NOISE = 1e-12
# Sentences may be reworded without any figure changing.
_WORDING = {
    "warnings",
    "warning_details",
    "title",
    "action",
    "reason",
    "note",
    "source",
    "format_version",
}
_NAMING = ("level", "name", "test", "quantity")


def differences(run: Mapping[str, Any], rows: Sequence[ResultRow]) -> Iterator[str]:
    """Analyse the rows of a run's measurand with its options, and say what comes out otherwise."""
    from ringtrial.engine.analysis import analyse

    stored = run["outcome"]
    name = stored["name"]
    table = ResultTable.from_rows(rows, {name: stored["unit"]})
    found = analyse(table, Options.from_dict(stored["options"])).measurand(name).to_dict()
    scale = max((abs(float(row.value)) for row in rows if row.value is not None), default=0)
    yield from _compare(stored, found, name, _NOISE * min(scale, 1))


def _compare(stored: Any, found: Any, where: str, noise: float) -> Iterator[str]:
    """What a later engine adds is ignored; what it no longer gives is a difference."""
    if isinstance(stored, dict) and isinstance(found, dict):
        for key in [key for key in stored if key not in _WORDING]:
            yield from _compare(stored[key], found.get(key), f"{where}, {key}", noise)
    elif isinstance(stored, list) and isinstance(found, list):
        if len(stored) != len(found):
            yield f"{where}: {len(stored)} entries in the bundle, {len(found)} recomputed."
        elif stored != found:
            for number, (one, other) in enumerate(zip(stored, found, strict=True), start=1):
                names = [one[key] for key in _NAMING if key in one] if isinstance(one, dict) else []
                yield from _compare(one, other, f"{where} [{[*names, number][0]}]", noise)
    elif not _agree(stored, found, noise):
        yield f"{where}: {stored!r:.40} in the bundle, {found!r:.40} recomputed."


def _agree(stored: Any, found: Any, noise: float) -> bool:
    if isinstance(stored, int | float) and isinstance(found, int | float):
        return math.isclose(stored, found, rel_tol=TOLERANCE, abs_tol=noise)
    return bool(stored == found)
