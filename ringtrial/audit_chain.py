"""Hashing and verifying the audit trail's hash chain, without a database."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from ringtrial.engine.data.table import ResultRow


def digest(value: Any) -> str:
    """Return the SHA-256 of a JSON value: keys sorted, no spaces, ASCII with escapes."""
    text = json.dumps(value, sort_keys=True, separators=(",", ":"), allow_nan=False)
    return hashlib.sha256(text.encode()).hexdigest()


def results_digest(rows: Iterable[ResultRow]) -> str:
    """Return the hash that the chain records for a version of a laboratory's results."""
    return digest(
        sorted(
            [r.measurand, r.level, r.sample, r.replicate, _text(r.value), r.qualifier] for r in rows
        )
    )


def _text(value: Decimal | None) -> str:
    return "" if value is None else str(value)


def link_hash(link: Mapping[str, Any]) -> str:
    return digest({key: value for key, value in link.items() if key != "hash"})


def first_break(links: Iterable[Mapping[str, Any]]) -> int | None:
    """Return the number of the first event that was changed, removed or moved, if there is one."""
    previous = ""
    for number, link in enumerate(links, start=1):
        if (link["number"], link["previous"], link["hash"]) != (number, previous, link_hash(link)):
            return number
        previous = link["hash"]
    return None
