"""Files as people save them, and results as people type them → exact values."""

from ringtrial.reading.choices import Choices
from ringtrial.reading.files import File
from ringtrial.reading.formats.detection import RawSheet, read_sheets
from ringtrial.reading.outcome import Column, ReadError, Reading, Role, Understanding
from ringtrial.reading.request import Request
from ringtrial.reading.results import read_files, read_results
from ringtrial.reading.values.parsing import Value, parse_value, parse_values

__all__ = [
    "Choices",
    "Column",
    "File",
    "RawSheet",
    "ReadError",
    "Reading",
    "Request",
    "Role",
    "Understanding",
    "Value",
    "parse_value",
    "parse_values",
    "read_files",
    "read_results",
    "read_sheets",
]
