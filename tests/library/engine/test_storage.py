"""A stored analysis must open, unchanged, in every later release."""

import json
from pathlib import Path

import pytest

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
