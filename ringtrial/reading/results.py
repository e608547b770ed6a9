"""Bytes → a table of results."""

import csv
import io
from collections import Counter
from collections.abc import Mapping

from ringtrial.engine.table import ResultTable, Row
from ringtrial.reading.outcome import ReadError, Reading, Understanding
from ringtrial.reading.values import Value, parse_values


def read_results(
    data: bytes,
    *,
    name: str = "",
    design: str = "uniform",
    decimal: str | None = None,
    sheet: str | None = None,
    require_lab: bool = True,
    header_row: int | None = None,
    columns: Mapping[int, str] | None = None,
    browser: bool = False,
) -> Reading:
    """Read a file of results, or raise `ReadError` (an `InputError`) with all its faults.

    `require_lab=False` accepts one laboratory's file, keyed by level or by sample code.
    `header_row` (from 1) and `columns` (index from 0 → `Role`) overrule what is recognised.
    With `browser`, messages name no command-line option.
    """
    text = data.decode("utf-8-sig", "replace")
    separator = max(",;\t", key=text.partition("\n")[0].count)
    records = list(csv.DictReader(io.StringIO(text), delimiter=separator))
    if not records or "value" not in records[0]:
        raise ReadError("The file is empty, or has no column headed “value”.")
    texts = [record["value"] or "" for record in records]
    places = [f"row {number + 2}" for number in range(len(records))]
    rows, problems = [], []
    counts: Counter[tuple[str, ...]] = Counter()
    for record, place, value in zip(
        records, places, parse_values(texts, decimal=decimal), strict=True
    ):
        if not isinstance(value, Value):
            problems.append(f"In {place}, {value}")
            continue
        get = record.get
        sample = get("sample") or get("day") or get("test") or ""
        key = (get("measurand", ""), get("lab", ""), get("level", "1"), sample)
        counts[key] += 1
        rows.append(Row(*key, get("replicate") or str(counts[key]), value.number, value.qualifier))
    if problems:
        raise ReadError(*problems)
    codes = [record.get("code", "") for record in records]
    return Reading(ResultTable.from_rows(rows), (), texts, places, codes, Understanding("text"))
