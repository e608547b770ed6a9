"""Formatting audit events for the coordinator, with their private texts revealed."""

import re
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, NamedTuple

from django.utils import timezone

from accounts.search import folded
from portal.audit_trail.wording import SENTENCES
from portal.templatetags.wording import day, moment
from studies.audit import reveal
from studies.models import AuditEvent

_HEADINGS = {
    "verified": "Address verified",
    "received_on": "Arrived on",
    "seat": "Panel member",
    "sha256": "SHA-256",
}
_LABORATORY_KEYS = ("laboratory", "lab")
_LONGEST = 600


class FieldChange(NamedTuple):
    what: str
    before: str | None  # None where the event gives only a value
    after: str


@dataclass(frozen=True)
class AuditEntry:
    event: AuditEvent
    who: str
    sentence: str
    changes: list[FieldChange]
    reason: str
    codes: set[str]  # of the laboratories concerned

    def mentions(self, text: str) -> bool:
        changes = (part or "" for change in self.changes for part in change)
        return folded(text) in folded(" ".join([self.who, self.sentence, self.reason, *changes]))


def entry(event: AuditEvent, names: dict[str, str]) -> AuditEntry:
    """`names` gives each laboratory's name by its code."""
    before, after = (reveal(event, side) or {} for side in (event.before, event.after))
    values = before | after
    codes = {values[key] for key in _LABORATORY_KEYS if values.get(key)}
    if isinstance(listed := values.get("laboratories"), list):
        codes |= {str(item).partition(":")[0] for item in listed}
    if event.actor and event.actor.laboratory:
        codes.add(event.actor.laboratory.code)
    changes = []
    for key in sorted(values, key=lambda key: (key not in _LABORATORY_KEYS, key)):
        old = _words(before.get(key))
        new = _words(values[key] if key in after or not after else None)
        if key in _LABORATORY_KEYS and new in names:
            changes.append(FieldChange("Laboratory", None, f"{names[new]} ({new})"))
        elif key == "laboratories" and isinstance(versions := values[key], dict):
            used = [f"laboratory {code}, version {number}" for code, number in versions.items()]
            changes.append(FieldChange("Results used", None, _words(used)))
        elif old or new:
            what = _HEADINGS.get(key) or _name(key).capitalize()
            changes.append(FieldChange(what, old if old and old != new else None, new or "none"))
    return AuditEntry(
        event=event,
        who=event.actor.user.name if event.actor else "Ringtrial",
        sentence=SENTENCES.get(event.action, event.action),
        changes=changes,
        reason=reveal(event, event.reason) or "",
        codes=codes,
    )


def _name(key: str) -> str:
    return re.sub(r"(?<!\bs)_", " ", key)  # s_r is a symbol


def _words(value: Any) -> str:
    match value:
        case None:
            text = ""
        case bool() | "True" | "False":
            text = "yes" if str(value) == "True" else "no"
        case dict():
            named = ((key, _words(item)) for key, item in value.items())
            text = "; ".join(f"{_name(key)}: {words}" for key, words in named if words)
        case list():
            text = "; ".join(map(_words, value))
        case str() if re.fullmatch(r"\d{4}-\d\d-\d\d([T ][\d:.]+[+-]\d\d:\d\d)?", value):
            text = _when(value)
        case str() if re.fullmatch(r"[0-9a-f]{64}", value):
            text = f"{value[:12]}…"
        case _:
            text = str(value)
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST]}…"


def _when(text: str) -> str:
    try:
        if ":" not in text:
            return day(date.fromisoformat(text))
        return moment(timezone.localtime(datetime.fromisoformat(text)))
    except (ValueError, OverflowError):  # Someone's own words, which only look like a time.
        return text
