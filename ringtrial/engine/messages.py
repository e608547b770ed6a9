"""Warnings and findings as data: a kind and its values, with the sentence in one place."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from string import Formatter
from typing import Any, Self

from ringtrial.engine.wording import laboratories, listing

_TEMPLATES: dict[str, "MessageTemplate"] = {}


class Message(str):
    """An English sentence that keeps the kind and the values from which it was made.

    Code that must know what a message says reads `kind` and `values`, never the text.
    """

    kind: str
    values: Mapping[str, Any]

    def __new__(cls, text: str, kind: str = "", values: Mapping[str, Any] | None = None) -> Self:
        message = super().__new__(cls, text)
        message.kind, message.values = kind, values or {}
        return message

    @property
    def template(self) -> "MessageTemplate":
        return _TEMPLATES[self.kind]

    def worded(self, number: Callable[[Any], str]) -> str:
        """Return the sentence again, with its decimal numbers as `number` writes them."""
        template = _TEMPLATES.get(self.kind)
        return template.fill(self.values, number) if template else str(self)


@dataclass(frozen=True)
class MessageTemplate:
    """The sentence of one kind of message. Calling it with JSON values gives a `Message`.

    `plural` is used unless the value `count` is 1. `{name:and}`, `{name:or}` and `{name:labs}`
    write a list, and `{name:decimal}` a number whose decimal mark a document may change.

    >>> gone = MessageTemplate("example", "Level {names:and} is gone.", "Levels {names:and} are gone.")
    >>> message = gone(names=["1", "2"], count=2)
    >>> message, message.kind, message.values["names"]
    ('Levels 1 and 2 are gone.', 'example', ['1', '2'])
    """

    kind: str
    text: str
    plural: str = ""

    def __post_init__(self) -> None:
        if _TEMPLATES.setdefault(self.kind, self) != self:
            raise ValueError(f"The kind of message “{self.kind}” already has a sentence.")

    def __call__(self, **values: Any) -> Message:
        return Message(self.fill(values), self.kind, values)

    def fill(self, values: Mapping[str, Any], number: Callable[[Any], str] = str) -> str:
        text = self.plural if self.plural and values["count"] != 1 else self.text
        return _SentenceFormatter(number).vformat(text, (), values)


class _SentenceFormatter(Formatter):
    def __init__(self, number: Callable[[Any], str]) -> None:
        self._number = number

    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec in ("and", "or"):
            return listing(value, format_spec)
        if format_spec == "labs":
            return laboratories(value)
        return self._number(value) if format_spec == "decimal" else format(value, format_spec)
