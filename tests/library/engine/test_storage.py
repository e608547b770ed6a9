"""A stored analysis must open, unchanged, in every later release."""

import json
from decimal import Decimal
from pathlib import Path

import pytest

from ringtrial.engine import analyse
from ringtrial.engine.data.table import Qualifier, ResultRow, ResultTable
from ringtrial.engine.errors import InputError
from ringtrial.engine.outcome import FORMAT_VERSION, MeasurandAnalysis, ResultStatus

STORED = json.loads(Path(__file__).with_name("stored-format-1.json").read_text(encoding="utf-8"))


def holds(now, then):
    """Whether all that was stored is still there; a later format may add keys."""
    if isinstance(then, dict):
        return all(holds(now[key], then[key]) for key in then.keys() - {"format_version"})
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


def test_format_1_opens_with_nothing_lost():
    measurand = MeasurandAnalysis.from_dict(STORED)
    first, *_, last = measurand.level("high").results
    assert (str(first.value), first.replicate, last.status) == ("5.0", "A", ResultStatus.EXCLUDED)
    assert holds(measurand.to_dict(), STORED)


def test_a_later_format_is_refused():
    with pytest.raises(InputError, match="later release"):
        MeasurandAnalysis.from_dict(STORED | {"format_version": FORMAT_VERSION + 1})


@pytest.mark.parametrize("with_details", [True, False], ids=["today", "first release"])
def test_a_stored_warning_keeps_its_kind_and_values(with_details):
    rows = [
        ResultRow("", lab, "A", "", str(i), Decimal(value), Qualifier.MEASURED)
        for lab, values in {"1": ["1.0", "1.1"], "2": ["1.4", "1.5"]}.items()
        for i, value in enumerate(values)
    ]
    stored = json.loads(json.dumps(analyse(ResultTable.from_rows(rows)).measurands[0].to_dict()))
    if not with_details:
        del stored["levels"][0]["warning_details"]
    (warning,) = MeasurandAnalysis.from_dict(stored).levels[0].warnings
    assert (warning.kind, warning.values) == ("coarse_rounding", {"step": "0.1"})
    assert warning.worded(lambda x: x.replace(".", ",")).startswith(
        "The results are rounded to 0,1,"
    )
