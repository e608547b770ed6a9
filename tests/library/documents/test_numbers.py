from decimal import Decimal

import pytest

from ringtrial.documents.numbers import NumberFormatter


@pytest.mark.parametrize(
    ("value", "places", "text"),
    [
        (0.125, 2, "0.12"),
        (0.135, 2, "0.14"),
        (2.675, 2, "2.68"),  # the float lies just below the tie
        (4.424999999999999, 2, "4.42"),
        (4.425000000000001, 2, "4.42"),
        (4.42501, 2, "4.43"),
        (0.4, 3, "0.400"),
        (-1.5, 0, "−2"),
        (-0.0004, 3, "0.000"),
        (1000000000000.4, 2, "1000000000000.40"),
        (1.5e30, 2, "1.50000000000000 × 10³⁰"),
        (None, 2, "—"),
    ],
)
def test_rounds_half_to_even_and_keeps_zeros(value, places, text):
    assert NumberFormatter().fixed(value, places) == text


@pytest.mark.parametrize(
    ("value", "decimals", "text"),
    [
        (0.092162, 2, "0.0922"),
        (0.09996, 1, "0.100"),
        (1.39441, 2, "1.394"),
        (12345.6, 2, "12346"),
        (0.123456789, 9, "0.12346"),
        (1.2345e-12, 2, "1.23 × 10⁻¹²"),
        (0.0, 2, "0.000"),
    ],
)
def test_a_standard_deviation_has_three_to_five_significant_digits(value, decimals, text):
    assert NumberFormatter().deviation(value, decimals) == text


def test_a_result_keeps_its_digits_under_a_decimal_comma():
    assert NumberFormatter("comma").exact(Decimal("-4.400")) == "−4,400"
    assert NumberFormatter("comma").exact(Decimal("1.2E+3")) == "1200"
