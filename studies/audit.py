"""The audit trail: every change, numbered and hash-chained within its study.

The chain may be shown to anyone who may read the report. So wrap in `Private` every name, address
and free text, and any code whose place in the chain could pair it with a name (laboratories are
often added and invited in alphabetical order). Such a text enters the chain as a salted hash.
"""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, date
from decimal import Decimal
from typing import Any

from django.db import connection
from django.utils import timezone

from ringtrial.audit_chain import digest, link_hash
from studies.models import AuditEvent, Membership, Study

ERASED = "(erased)"


@dataclass(frozen=True)
class Private:
    text: str


def record(
    study: Study,
    actor: Membership | None,
    action: str,
    *,
    before: Mapping[str, Any] | None = None,
    after: Mapping[str, Any] | None = None,
    reason: str = "",
) -> AuditEvent:
    """Add an event. Call it in the change's transaction, with the study locked."""
    if not connection.in_atomic_block:
        raise RuntimeError("An audit event must be written in the transaction of its change.")
    number, previous = study.events.values_list("number", "hash").last() or (0, "")
    kept: dict[str, list[str]] = {}
    event = AuditEvent(
        study=study,
        number=number + 1,
        at=timezone.now(),
        actor=actor,
        actor_label=str(actor or "Ringtrial"),
        action=action,
        before=_seal(before, kept),
        after=_seal(after, kept),
        reason=_seal(Private(reason), kept) if reason else None,
        secrets=kept,
        previous=previous,
    )
    event.hash = link_hash(link(event))
    event.save()
    return event


def link(event: AuditEvent) -> dict[str, Any]:
    """Return the event as it stands in the chain, with nothing private in it."""
    return {
        "number": event.number,
        "at": event.at.astimezone(UTC).isoformat(timespec="microseconds"),
        "actor": event.actor_label,
        "membership": event.actor_id,
        "action": event.action,
        "before": event.before,
        "after": event.after,
        "reason": event.reason,
        "previous": event.previous,
        "hash": event.hash,
    }


def chain(study: Study) -> list[dict[str, Any]]:
    return [link(event) for event in study.events.defer("secrets")]


def reveal(event: AuditEvent, value: Any) -> Any:
    """Put the private texts back into the event's `before`, `after` or `reason`, for a coordinator."""
    match value:
        case {"sealed": seal}:
            opened = event.secrets.get(seal)
            return opened[1] if opened and digest(opened) == seal else ERASED
        case dict():
            return {key: reveal(event, item) for key, item in value.items()}
        case list():
            return [reveal(event, item) for item in value]
    return value


def _seal(value: Any, kept: dict[str, list[str]]) -> Any:
    match value:
        case Private(text):
            opened = [secrets.token_hex(16), text]
            kept[digest(opened)] = opened
            return {"sealed": digest(opened)}
        case Mapping():
            return {str(key): _seal(item, kept) for key, item in value.items()}
        case list() | tuple():
            return [_seal(item, kept) for item in value]
        case date():
            return value.isoformat()
        case Decimal() | float():  # PostgreSQL respells JSON numbers, which would break the hash.
            return str(value)
    return value
