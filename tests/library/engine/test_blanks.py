"""What counts as a false positive."""

from decimal import Decimal

from ringtrial.engine.blanks import BlankCounts, BlankLevel, BlankResult
from ringtrial.engine.data.table import Qualifier


def test_each_result_on_a_blank_is_counted_once_and_survives_storage():
    reported = [
        ("1", "0.01", Qualifier.MEASURED),
        ("1", "5", Qualifier.ABOVE),
        ("2", "0.00", Qualifier.MEASURED),
        ("2", "-0.3", Qualifier.MEASURED),
        ("3", "7", Qualifier.BELOW),
        ("3", None, Qualifier.BELOW),
        ("4", None, Qualifier.UNDETECTED),
    ]
    results = (BlankResult(lab, "", "1", x and Decimal(x), kind) for lab, x, kind in reported)
    blank = BlankLevel("Zearalenone", "µg/kg", "Rice", tuple(results))
    assert blank.counts == BlankCounts(
        results=7,
        false_positives=2,
        below_limit=2,
        not_detected=1,
        zero_or_less=2,
        laboratories=4,
        laboratories_with_false_positives=1,
    )
    assert BlankLevel.from_dict(blank.to_dict()) == blank
