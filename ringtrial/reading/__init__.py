"""Reading results from CSV, text and spreadsheet files, and parsing typed results."""

from ringtrial.reading.choices import ReadOptions
from ringtrial.reading.files import InputFile
from ringtrial.reading.formats.detection import RawSheet, read_sheets
from ringtrial.reading.outcome import ColumnRole, FileColumn, ReadError, Reading, Understanding
from ringtrial.reading.request import ReadRequest
from ringtrial.reading.results import read_files, read_results
from ringtrial.reading.values.parsing import Value, parse_value, parse_values

__all__ = [
    "ColumnRole",
    "FileColumn",
    "InputFile",
    "RawSheet",
    "ReadError",
    "ReadOptions",
    "ReadRequest",
    "Reading",
    "Understanding",
    "Value",
    "parse_value",
    "parse_values",
    "read_files",
    "read_results",
    "read_sheets",
]
