"""A document as JSON, so that what was sent can be shown unchanged by any later release."""

import base64
import datetime
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import cache, partial
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

from ringtrial.documents.content import Block, Document, TextRun, TextStyle

FORMAT = 1

Load = Callable[[Any], Any]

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
    match item:
        case tuple():
            return [_dump(each) for each in item]
        case TextRun(text, TextStyle.PLAIN, ""):
            return text
        case Enum():
            return item.value
        case str() | float() | int() | None:
            return item
        case bytes():
            return base64.b64encode(item).decode()
        case datetime.date():
            return item.isoformat()
    kind: type = type(item)
    data = {
        name: _dump(value)
        for name, default in _defaults(kind).items()
        if (value := getattr(item, name)) != default
    }
    return {"block": kind.__name__.lower(), **data} if isinstance(item, Block) else data


@cache
def _defaults(kind: type) -> dict[str, Any]:
    return {field.name: field.default for field in fields(kind) if field.compare}


@cache
def _loader(kind: Any) -> Load:
    """Return what rebuilds a value of this type."""
    if kind == Block:
        return lambda data: _loader(_BLOCKS[data["block"]])(data)
    if isinstance(kind, UnionType):
        given = _loader(get_args(kind)[0])
        return lambda data: None if data is None else given(data)
    if get_origin(kind) is tuple:
        item = _loader(get_args(kind)[0])
        return lambda data: tuple(map(item, data))
    if kind is bytes:
        return base64.b64decode
    if kind is datetime.date:
        return kind.fromisoformat
    return partial(_load, kind) if is_dataclass(kind) else kind


def _load(kind: Any, data: Any) -> Any:
    if isinstance(data, str):  # a plain run
        return kind(data)
    hints = _hints(kind)
    return kind(**{name: _loader(hints[name])(data[name]) for name in data if name in hints})
