"""A document as JSON, so that what was sent can be shown unchanged by any later release."""

import base64
import datetime
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import cache
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

from ringtrial.documents.content import Block, Document, Run

FORMAT = 1

_BLOCKS = {kind.__name__.lower(): kind for kind in get_args(Block)}
_hints = cache(get_type_hints)


def to_json(document: Document) -> dict[str, Any]:
    """Return plain data for `json.dumps` or a JSON column."""
    return {"format": FORMAT, **_dump(document)}


def from_json(data: dict[str, Any]) -> Document:
    if data.get("format") != FORMAT:
        raise ValueError(
            f"This document has format {data.get('format')!r}, and this release reads format "
            f"{FORMAT}. Open it with the release that wrote it, or a later one."
        )
    document: Document = _load(Document, data)
    return document


def _dump(item: Any) -> Any:
    if isinstance(item, Run) and item == Run(item.text):
        return item.text
    if is_dataclass(item):
        kept = (f.name for f in fields(item) if getattr(item, f.name) != f.default)
        data = {name: _dump(getattr(item, name)) for name in kept}
        return {"block": type(item).__name__.lower(), **data} if isinstance(item, Block) else data
    match item:
        case tuple():
            return [_dump(each) for each in item]
        case Enum():
            return item.value
        case bytes():
            return base64.b64encode(item).decode()
        case datetime.date():
            return item.isoformat()
    return item


def _load(kind: Any, data: Any) -> Any:
    if data is None:
        return None
    if isinstance(kind, UnionType):
        return _load(_BLOCKS[data["block"]] if kind == Block else get_args(kind)[0], data)
    if get_origin(kind) is tuple:
        return tuple(_load(get_args(kind)[0], each) for each in data)
    if isinstance(data, dict):
        return kind(**{k: _load(hint, data[k]) for k, hint in _hints(kind).items() if k in data})
    if kind is bytes:
        return base64.b64decode(data)
    return kind.fromisoformat(data) if kind is datetime.date else kind(data)
