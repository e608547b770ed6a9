from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ringtrial.engine.errors import InputError
from ringtrial.reading import Value, parse_value, parse_values


@pytest.mark.parametrize(
    ("text", "number", "unit"),
    [
        ("17.40", "17.40", ""),
        ("17,40", "17.40", ""),
        ("\u200b +4,0\xa0", "4.0", ""),
        ("−0,001 0", "-0.0010", ""),
        ("–,007", "-0.007", ""),
        ("-2,0E-03", "-0.0020", ""),
        ("1,234e3", "1234", ""),
        ("1.2 × 10⁻³", "0.0012", ""),
        ("1.2x10^3", "1.2E+3", ""),
        ("1\u202f234,5", "1234.5", ""),
        ("1’234.5", "1234.5", ""),
        ("1.234,5", "1234.5", ""),
        ("1,234.5", "1234.5", ""),
        ("1.234.567", "1234567", ""),
        ("12,34,567.8", "1234567.8", ""),
        ("0,123", "0.123", ""),
        ("1234,567", "1234.567", ""),
        ("1.234", "1.234", ""),
        ("４．５", "4.5", ""),
        ("'4.5", "4.5", ""),
        ("9.34%", "9.34", "%"),
        ("9,3 µg/100 g", "9.3", "µg/100 g"),
        ("4 mg kg-1", "4", "mg kg-1"),
        ("20.5 °C", "20.5", "°C"),
        ("1" * 40, "1" * 40, ""),
        ("1e100", "1E+100", ""),
    ],
)
def test_a_number_keeps_its_digits(text, number, unit):
    value = parse_value(text)
    assert (str(value.number), value.qualifier, value.unit) == (number, "measured", unit)


@pytest.mark.parametrize(
    ("text", "qualifier", "limit"),
    [
        *((text, "missing", None) for text in ("", " ", "-", "—", "NA", "n/a", "missing")),
        *((text, "below", None) for text in ("<LOQ", "< lod", "BQL", "bdl")),
        *((text, "undetected", None) for text in ("n.d.", "ND", "n.n.", "Not detected")),
        ("<0,05", "below", Decimal("0.05")),
        ("≤ 0.05 mg/kg", "below", Decimal("0.05")),
        ("<LOQ (0.05)", "below", Decimal("0.05")),
        (">100", "above", 100),
    ],
)
def test_missing_and_censored_results_are_not_numbers(text, qualifier, limit):
    assert parse_value(text)[:2] == (limit, qualifier)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("5.O3", "letter O"),
        ("4.4l", "letter l"),
        ("1,234", "Write 1234 or 1.234"),
        *((text, "date") for text in ("4.3.2026", "2026-03-04", "04-Mar", "4. Mrz", "12:30")),
        *(
            (text, "not a number")
            for text in (
                *(
                    "4.4 4.5",
                    "4 4",
                    "1,2,3",
                    "12,34.5",
                    "4..4",
                    "4.4*",
                    "4.4 ± 0.1",
                    "(4.4)",
                    "4.4-",
                ),
                *("10²", "½", "1/2", "1_000", "inf", "3k", "4.4 ca", "<", "4.4e", "TRUE", "--4"),
            )
        ),
        ("1" * 41, "40 digits"),
        *((text, "10^100") for text in ("1.1e100", "1e-101", "0e999", "1e" + "9" * 99)),
    ],
)
def test_what_is_not_plainly_a_number_is_refused(text, said):
    with pytest.raises(InputError) as raised:
        parse_value(text)
    assert said in str(raised.value)


def test_a_chosen_mark_settles_doubt_but_overrules_nothing():
    assert parse_value("1,234", decimal="comma").number == Decimal("1.234")
    assert parse_value("1,234", decimal="point").number == 1234
    assert parse_value("1.234", decimal="comma").number == 1234
    with pytest.raises(InputError, match="decimal comma"):
        parse_value("4.44", decimal="comma")


@pytest.mark.parametrize(
    ("texts", "first"),
    [
        (["1,234", "0,5"], "1.234"),
        (["1,234", "<0,5", "oops"], "1.234"),
        (["1.234", "0.5"], "1.234"),
        (["1,234", "0.5"], None),
        (["1.234", "0,5"], None),
        (["1,234", "1,250"], None),
    ],
)
def test_neighbours_settle_the_mark(texts, first):
    value = parse_values(texts)[0]
    assert (str(value.number) if isinstance(value, Value) else None) == first


@given(
    st.decimals(-(10**9), 10**9, places=4),
    st.sampled_from([(",", "."), (".", ","), (" ", ","), ("'", "."), ("", ",")]),
)
def test_any_grouping_reads_back_exactly(number, marks):
    text = f"{number:,f}".translate(dict(zip(b",.", marks, strict=True)))
    assert parse_value(text).number.as_tuple() == number.as_tuple()


@given(st.text("0123456789.,' -+eE<>%x^⁻²gOl٣"))
def test_any_text_gives_a_value_or_a_refusal(text):
    (value,) = parse_values([text])
    assert isinstance(value, InputError) or value.number is None or value.number.is_finite()
