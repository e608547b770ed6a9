"""Formatting a stored result, and converting a practice result to and from JSON."""

from decimal import Decimal
from typing import Any

from ringtrial.engine.data.table import SIGNS, Qualifier
from ringtrial.reading.values.parsing import limit_name
from submissions.models import Result


def format_result(result: Result) -> str:
    """Return a result as it was understood, with a decimal point and its trailing zeros."""
    if result.qualifier == Qualifier.MISSING:
        return "missing"
    if result.qualifier == Qualifier.UNDETECTED:
        return "not detected"
    if result.value is None:
        name = limit_name(result.text)
        return SIGNS[result.qualifier] + name if name else f"{result.qualifier} the limit"
    if result.readings:
        return f"{result.value:+.2f}".replace("-", "−")
    style = "f" if abs(result.value.adjusted()) < 15 else "E"
    return SIGNS.get(result.qualifier, "") + format(result.value, style).replace("-", "−")


def as_typed(result: Result) -> str:
    if result.text or result.value is None:
        return " ".join(result.text.split())
    return format_result(result)


def practice_record(result: Result, code: str) -> dict[str, Any]:
    """Return a practice result as `Submission.practice` keeps it."""
    return {
        "measurand": result.measurand.name,
        "code": code,
        "replicate": result.replicate,
        "text": result.text,
        "value": None if result.value is None else str(result.value),
        "qualifier": result.qualifier,
        "readings": result.readings,
    }


def practice_result(record: dict[str, Any]) -> Result:
    value = None if record["value"] is None else Decimal(record["value"])
    kept = {name: record[name] for name in ("replicate", "text", "qualifier", "readings")}
    return Result(value=value, **kept)
