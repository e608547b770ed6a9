"""Fields that several of the set-up's forms share."""

from collections.abc import Mapping
from datetime import UTC, date, datetime, time
from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.utils import timezone

from accounts.exceptions import Refused
from studies.models import File
from studies.planning.rules import check_deadline

MOST_OPTIONS = 100  # laboratories in a list to choose from


def whole(label: str, least: int, most: int, **options: Any) -> forms.IntegerField:
    between = f"Give a whole number from {least} to {most:,}."
    return forms.IntegerField(
        label=label,
        min_value=least,
        max_value=most,
        widget=forms.TextInput({"inputmode": "numeric"}),
        error_messages=dict.fromkeys(("required", "invalid", "min_value", "max_value"), between),
        **options,
    )


def day_field(label: str, **options: Any) -> forms.DateField:
    return forms.DateField(
        label=label,
        widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"),
        input_formats=["%Y-%m-%d"],
        error_messages={"required": "Choose a day.", "invalid": "Give a day like 2030-03-27."},
        **options,
    )


def time_field(**options: Any) -> forms.TimeField:
    widget = forms.TimeInput({"type": "time"}, "%H:%M")
    return forms.TimeField(label="Time", widget=widget, initial=time(17), **options)


def long_text(label: str, rows: int = 3, **options: Any) -> forms.CharField:
    return forms.CharField(label=label, widget=forms.Textarea({"rows": rows}), **options)


def laboratory_field(names: Mapping[str, str], blank: str, **options: Any) -> forms.ChoiceField:
    """Offer these laboratories by their codes. Where there are very many, the code is typed."""
    if len(names) > MOST_OPTIONS:
        options |= {"label": "Laboratory's code", "widget": forms.TextInput({"size": 8})}
    return forms.ChoiceField(
        choices=[("", blank), *names.items()],
        error_messages={
            "required": "Choose a laboratory.",
            "invalid_choice": "There is no laboratory to choose with the code %(value)s.",
        },
        **options,
    )


def file_in_words(file: File | None) -> str:
    """Name a file so that two with one name can be told apart."""
    return f"{file.name} (SHA-256 {file.sha256[:8]}…)" if file else ""


def deadline_parts(deadline: datetime | None, zone: ZoneInfo) -> dict[str, Any]:
    if deadline is None:
        return {}
    local = deadline.astimezone(zone)
    return {"day": local.date(), "time": local.time()}


def deadline_from(day: date, at: time, zone: ZoneInfo, present: datetime | None) -> datetime:
    """Return the moment. Only the `present` deadline may lie in the past."""
    check_deadline(moment := datetime.combine(day, at, zone))
    in_utc = moment.astimezone(UTC)
    if present and in_utc == present.replace(second=0, microsecond=0):
        return present
    if in_utc.astimezone(zone).time() != at:
        raise Refused("The clocks skip this time on that day. Choose another.", field="time")
    if in_utc <= timezone.now():
        raise Refused("This has already passed. Choose a later day.", field="day")
    return in_utc
