"""Files as people save them, and results as people type them → exact values."""

from ringtrial.reading.formats import RawSheet, read_sheets
from ringtrial.reading.outcome import Column, ReadError, Reading, Role, Understanding
from ringtrial.reading.results import read_results
from ringtrial.reading.values import Value, parse_value, parse_values

__all__ = [
    "Column",
    "RawSheet",
    "ReadError",
    "Reading",
    "Role",
    "Understanding",
    "Value",
    "parse_value",
    "parse_values",
    "read_results",
    "read_sheets",
]
