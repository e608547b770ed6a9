"""Parsing form fields that need a measured value, and accept no limit or missing result."""

from collections.abc import Sequence
from decimal import Decimal

from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.errors import InputError
from ringtrial.reading.typography import quote
from ringtrial.reading.values.parsing import NotANumberError, parse_values
from ringtrial.reading.values.units import unit_key


def measured_values(texts: Sequence[str], unit: str = "") -> list[Decimal | InputError]:
    """Give for each text its number, or why it is none. `unit` may be written after a number.

    >>> [str(each) for each in measured_values(["4,5 %", "<1"], "%")]
    ['4.5', '“<1” is not a measured value. Give a plain number, such as 4.5.']
    """
    found: list[Decimal | InputError] = []
    for text, value in zip(texts, parse_values(texts), strict=True):
        if isinstance(value, NotANumberError):  # Its message suggests a limit or n/a.
            found.append(InputError(f"{quote(text)} is not a number."))
        elif isinstance(value, InputError):
            found.append(value)
        elif value.number is None or value.qualifier != Qualifier.MEASURED:
            problem = f"{quote(text)} is not a measured value. Give a plain number, such as 4.5."
            found.append(InputError(problem))
        elif value.unit and unit_key(value.unit) != unit_key(unit):
            remedy = f"Give the number in {unit}." if unit else "Give the number without a unit."
            found.append(InputError(f"{quote(text)} is in {value.unit}. {remedy}"))
        else:
            found.append(value.number)
    return found
