"""What a bundle holds, and how each member is written. Every later release must read its formats."""

import csv
import hashlib
import io
import json
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from ringtrial.engine.data.table import Qualifier, ResultRow

FORMATS = (1, 2)  # The second has results apart from the analysed ones.

MANIFEST = "manifest.json"
GUIDE = "README.txt"
REPORT = "report.pdf"
CERTIFICATE = "certificate.pdf"
CONTENT = "report.json"
RESULTS = "results.csv"
BLANKS = "blanks.csv"
UNASKED = "not-asked.csv"
APART = (BLANKS, UNASKED)
DECISIONS = "decisions.json"
FINAL_VALUES = "final-values.json"
RUNS = "runs/"
CHAIN = "audit-chain.jsonl"

# The events of the audit chain that vouch for the members.
SUBMITTED = "results.submitted"
SENT = "report.sent"
PRINTED = "report.printed"
SIGNED = "report.signed"
APPROVED = "report.approved"
CERTIFIED = "report.certified"

GUIDE_TEXT = f"""\
Evidence for an approved report of an interlaboratory study

{REPORT:<19}The report, exactly as the panel signed it
{CERTIFICATE:<19}The signatures, the report's SHA-256 and the head of the audit chain
{RESULTS:<19}Every result that was analysed, by laboratory code
{BLANKS:<19}The results on blanks, if the study has any
{UNASKED:<19}What was submitted as missing but is not asked for, if anything
{DECISIONS:<19}What was excluded or retained, and why
{RUNS:<19}The options, library versions and full outcome of each analysis
{FINAL_VALUES:<19}The approved values, unrounded
{CONTENT:<19}The report's text and tables as data
{CHAIN:<19}The audit trail, one event a line; names and free text appear as hashes
{MANIFEST:<19}The SHA-256 of every other file

To check it, install Ringtrial and run

    ringtrial verify FILE

Then compare the two hashes that it prints with a certificate that you got from the
study's coordinator, not with the one in this file.
"""

_COLUMNS = ["measurand", "lab", "level", "sample", "replicate", "value", "qualifier"]
_FORMULA_OPENINGS = ("=", "+", "-", "@", "\t", "\r", "'")


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def hashes(files: Mapping[str, bytes]) -> dict[str, str]:
    return {name: sha256(content) for name, content in files.items()}


def json_bytes(value: Any, *, indent: int | None = 1) -> bytes:
    return json.dumps(value, indent=indent, allow_nan=False).encode() + b"\n"


def manifest(files: Mapping[str, bytes]) -> bytes:
    """A release that knows only format 1 would take results that are apart for lost ones."""
    needed = 2 if any(name in files for name in APART) else 1
    return json_bytes({"format": needed, "files": dict(sorted(hashes(files).items()))})


def write_results(rows: Iterable[ResultRow]) -> bytes:
    """Return CSV. A label that a spreadsheet would take for a formula gets a leading apostrophe."""
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(_COLUMNS)
    for row in rows:
        labels = (f"'{x}" if x.startswith(_FORMULA_OPENINGS) else x for x in row[:5])
        writer.writerow([*labels, "" if row.value is None else row.value, row.qualifier.value])
    return output.getvalue().encode()


def read_results(content: bytes) -> list[ResultRow]:
    lines = csv.reader(io.StringIO(content.decode(), newline=""))
    if next(lines, None) != _COLUMNS:
        raise ValueError("its first line does not name the expected columns")
    rows = []
    for *labels, value, qualifier in lines:
        measurand, lab, level, sample, replicate = (label.removeprefix("'") for label in labels)
        number = Decimal(value) if value else None
        rows.append(
            ResultRow(measurand, lab, level, sample, replicate, number, Qualifier(qualifier))
        )
    return rows
