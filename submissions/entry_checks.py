"""Checks of one typed entry, for real and practice results alike."""

from collections.abc import Mapping

from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.errors import InputError
from ringtrial.reading import Value
from ringtrial.reading.values.units import unit_key
from studies.methods import Method

LONGEST_ENTRY = 100


def without_unit(text: str, unit: str) -> str:
    """The study's own unit is understood, however unusual."""
    return text.removesuffix(f" {unit}") if unit[:1].isalpha() else text


def entry_fault(text: str, value: Value | InputError, unit: str) -> str:
    """Say why the entry cannot be used, or return ""."""
    if len(text) > LONGEST_ENTRY:
        return f"This is longer than {LONGEST_ENTRY} characters. Enter the result alone."
    if isinstance(value, InputError):
        return str(value)
    if value.unit and unit and unit_key(value.unit) != unit_key(unit):
        return f"“{text}” is in {value.unit}, but results are wanted in {unit}. Convert it."
    return ""


def compute(method: Method, readings: Mapping[str, Value]) -> Value:
    """Return a built-in method's result, or raise `ValueError` with the reason."""
    kinds = {value.qualifier for value in readings.values()}
    if kinds == {Qualifier.MISSING}:
        return Value(None, Qualifier.MISSING)
    if kinds != {Qualifier.MEASURED}:
        raise ValueError("Enter every reading as a plain number, or leave them all empty.")
    if len({unit_key(value.unit) for value in readings.values()} - {""}) > 1:
        raise ValueError("The readings are in different units. Convert them to one.")
    return Value(method.compute(**{name: value.number for name, value in readings.items()}))
