"""The differences between two versions of a laboratory's results, under its own labels."""

from collections.abc import Mapping
from typing import NamedTuple

from submissions.drafts import ParsedDraft
from submissions.formatting import format_result
from submissions.models import DETAILS, Result
from submissions.result_sheet import ResultSheet, Slot


class Difference(NamedTuple):
    what: str
    before: str
    after: str
    slot: Slot | None = None  # where the value itself changed


def differences(
    earlier: ResultSheet,
    later: ResultSheet,
    results: Mapping[str, Result],
    details: Mapping[str, str],
) -> list[Difference]:
    """Compare the version on `earlier` with `results` and `details`, which stand on `later`."""
    found, dates, stored = [], {}, earlier.results
    slots = {slot.key: slot for slot in (*later.slots, *earlier.slots)}
    for key, slot in slots.items():
        old, new = stored.get(key), results.get(key)
        if format_with_readings(old, later) != format_with_readings(new, later) or (
            old and new and old.value != new.value
        ):
            found.append(
                Difference(
                    slot.title,
                    format_with_readings(old, later),
                    format_with_readings(new, later),
                    slot,
                )
            )
        elif old and new and old.note != new.note:
            found.append(Difference(f"{slot.title}: note", old.note, new.note))
        if old and new and old.measured_on != new.measured_on:
            title = later.occasions.get(slot.occasion, slot.title)
            days = (str(result.measured_on or "") for result in (old, new))
            dates[slot.occasion] = Difference(f"{title}: date", next(days), next(days))
    found += dates.values()
    for name, title in DETAILS.items():
        if (text := getattr(earlier.version, name, "")) != details[name]:
            found.append(Difference(title, text, details[name]))
    return found


def format_with_readings(result: Result | None, sheet: ResultSheet, unit: str = "") -> str:
    """Return a result as understood, with the readings from which it was computed."""
    if result is None:
        return ""
    text = format_result(result)
    if unit and result.value is not None:
        text += f" {unit}"
    if not (sheet.method and result.readings):
        return text
    readings = (f"{name} {result.readings.get(name, '')}" for name in sheet.method.readings)
    return f"{text} ({', '.join(readings)})"


def pending_differences(draft: ParsedDraft) -> list[Difference]:
    return differences(draft.sheet, draft.sheet, draft.outcome.results, draft.details)
