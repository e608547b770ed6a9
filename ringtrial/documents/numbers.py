"""How a number is shown. Nothing else in a document rounds."""

from dataclasses import dataclass
from decimal import ROUND_HALF_EVEN, Context, Decimal
from functools import cache, lru_cache
from typing import Literal

DecimalMark = Literal["point", "comma"]

ABSENT = "—"
SIGNIFICANT = 3

_CONTEXT = Context(prec=700, rounding=ROUND_HALF_EVEN)
# A mean that is exactly 4.415 may arrive as 4.414999999999999. Rounding first to this many further
# places restores the tie, which then goes to the even digit.
_GUARD = 8
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_PLAIN_EXPONENTS = range(-9, 15)


def _round(value: float | Decimal, places: int) -> Decimal:
    if not isinstance(value, Decimal):
        value = _round(Decimal(repr(float(value))), places + _GUARD)
    return _CONTEXT.quantize(value, _unit(places))


@cache
def _unit(places: int) -> Decimal:
    return Decimal(1).scaleb(-places)


@lru_cache(maxsize=256)  # Every cell of a level asks about the same spread.
def places_for(value: float, digits: int = SIGNIFICANT) -> int:
    """Return the decimal places that show `digits` significant digits; negative for tens."""
    if not value:
        return 0
    places = digits - 1 - Decimal(repr(float(value))).adjusted()
    return digits - 1 - _round(value, places).adjusted()  # 0.09996 becomes 0.100


def bound_places(end: float, decimals: int) -> int:
    """Return the places for an end of a range: one more than a result's, if it needs two digits."""
    return max(decimals, min(decimals + 1, places_for(end, 2)))


@dataclass(frozen=True)
class NumberFormatter:
    """Rounds half to even, keeps trailing zeros and uses a true minus sign.

    >>> NumberFormatter("comma").fixed(-2.125, 2), NumberFormatter().deviation(0.4, 2)
    ('−2,12', '0.400')
    """

    decimal: DecimalMark = "point"

    def exact(self, value: Decimal) -> str:
        """Show a number with the digits that it was written with."""
        if value and value.adjusted() not in _PLAIN_EXPONENTS:
            exponent = value.adjusted()
            mantissa = self.exact(value.scaleb(-exponent, _CONTEXT))
            return f"{mantissa} × 10{str(exponent).translate(_SUPERSCRIPT)}"
        text = f"{value if value else value.copy_abs():f}".replace("-", "−")
        return text.replace(".", ",") if self.decimal == "comma" else text

    def brief(self, value: Decimal) -> str:
        """Show a number exactly, unless it trails the many digits that a division leaves.

        >>> brief = NumberFormatter().brief
        >>> brief(Decimal("-1.89810189810190")), brief(Decimal("0.00000120"))
        ('−1.898102…', '0.00000120')
        """
        places = max(6, 5 - value.adjusted())
        if -int(value.as_tuple().exponent) < places + 4 or value.adjusted() not in _PLAIN_EXPONENTS:
            return self.exact(value)
        return f"{self.exact(_round(value, places))}…"

    def fixed(self, value: float | None, places: int) -> str:
        if value is None:
            return ABSENT
        if abs(value) >= 10**_PLAIN_EXPONENTS.stop:
            return self.exact(_round(value, min(places, places_for(value, 15))))
        if not value:
            places = min(places, -_PLAIN_EXPONENTS.start)
        return self.exact(_round(value, max(places, 0)))

    def significant(self, value: float | None, digits: int = SIGNIFICANT) -> str:
        """Show at least `digits` significant digits. Whole digits are never rounded away."""
        return self.fixed(value, places_for(value or 0, digits))

    def deviation(self, value: float | None, decimals: int) -> str:
        """Show a spread of results that have `decimals` places.

        It gets one place more than they (ISO 5725-2, 8.2.11), within three to five significant
        digits.
        """
        if not value:
            return self.fixed(value, decimals + 1)
        return self.fixed(value, max(places_for(value), min(decimals + 1, places_for(value, 5))))

    def percent(self, share: float) -> str:
        return f"{self.fixed(100 * share, 1)}\u00a0%"
