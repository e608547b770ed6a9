"""Frozen dataclasses to plain JSON values and back, led by their annotations."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from decimal import Decimal
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, Self, get_args, get_origin, get_type_hints

Convert = Callable[[Any], Any]


class Serialisable:
    """A dataclass that can be stored as JSON. Decimals are stored as text, so they stay exact."""

    def to_dict(self) -> dict[str, Any]:
        kind: type = type(self)
        converters = _converters(kind, storing=True)
        return {name: convert(getattr(self, name)) for name, convert in converters.items()}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        """Rebuild the object. Unknown keys are ignored, and absent ones take their defaults."""
        kind: type = cls
        converters = _converters(kind, storing=False)
        return cls(
            **{
                name: convert(stored[name])
                for name, convert in converters.items()
                if name in stored
            }
        )


def _same(value: Any) -> Any:
    return value


@cache
def _converters(cls: type, *, storing: bool) -> dict[str, Convert]:
    hints = get_type_hints(cls)
    return {field.name: _converter(hints[field.name], storing) for field in fields(cls)}


def _converter(hint: Any, storing: bool) -> Convert:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is UnionType:
        inner = _converter(next(a for a in arguments if a is not NoneType), storing)
        return _same if inner is _same else lambda value: None if value is None else inner(value)
    if origin is tuple:
        item, container = _converter(arguments[0], storing), list if storing else tuple
        return container if item is _same else lambda values: container(map(item, values))
    if origin is Mapping:
        item = _converter(arguments[1], storing)
        return lambda values: {key: item(value) for key, value in values.items()}
    if issubclass(hint, Serialisable):
        return hint.to_dict if storing else hint.from_dict
    if issubclass(hint, Enum):
        return {member: member.value for member in hint}.__getitem__ if storing else hint
    if hint is Decimal:
        return str if storing else Decimal
    return _same
