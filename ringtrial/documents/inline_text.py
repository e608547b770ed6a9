"""Making inline text. Only our own templates are parsed; what is put into them never is."""

import re
from collections.abc import Iterable, Sequence

from ringtrial.documents.content import Paragraph, Text, TextRun, TextStyle

_TOKEN = re.compile(r"\$([^$]+)\$|\{(\w+)\}|\*\*([^*]+)\*\*")
_SYMBOL = re.compile(r"\b(s_[rRLHI]\d?|R_w\d?|(?<== )[rR])\b")
_BREAK = re.compile(r"\r\n|[\r\v\f\x85\u2028\u2029]")
# Controls, halves of surrogate pairs, non-characters, and the overrides that reverse what follows.
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufdd0-\ufdef\ufffe\uffff\u202a-\u202e\u2066-\u2069]"
)
# Subscripts that are themselves quantities are italic; those that abbreviate a word are upright.
_QUANTITIES = {"r", "R", "i", "j"}


def printable(text: str) -> str:
    """Replace what no format can hold with U+FFFD, so that its loss shows."""
    if text.isprintable():
        return text
    return _UNPRINTABLE.sub("\ufffd", _BREAK.sub("\n", text).replace("\t", " "))


def literal(text: str | Text, style: TextStyle = TextStyle.PLAIN) -> Text:
    if not isinstance(text, str):
        return text
    return (TextRun(printable(text), style),) if text else ()


def symbol(name: str) -> Text:
    """Return a quantity's symbol, such as `s_R`, with a real subscript."""
    base, _, subscript = name.partition("_")
    head = TextRun(base, TextStyle.PLAIN if base.isupper() and len(base) > 1 else TextStyle.SYMBOL)
    if not subscript:
        return (head,)
    return head, TextRun(
        subscript, TextStyle.SUB_SYMBOL if subscript in _QUANTITIES else TextStyle.SUB
    )


def precision_symbol(quantity: str, among: Sequence[str], *, limit: bool = False) -> Text:
    """Return the symbol of s_r, s_I1… or s_R, or of its limit. A lone s_I needs no number."""
    if not quantity.startswith("s_I"):
        return symbol(quantity.removeprefix("s_") if limit else quantity)
    which = f"({quantity.removeprefix('s_I')})" if len(among) > 3 else ""
    return symbol(("R_w" if limit else "s_I") + which)


def reference(key: str) -> Text:
    """Point to a section, table or figure. Numbering the document fills in its label."""
    return (TextRun("", TextStyle.REFERENCE, key),)


def phrase(template: str, /, **values: str | int | Text) -> Text:
    """Fill a template in which `$s_r$` is a symbol, `**this**` is bold and `{name}` is a value.

    >>> plain(phrase("$s_r$ of {lab}", lab="$x_y$ {0}"))
    's_r of $x_y$ {0}'
    """
    runs: list[TextRun] = []
    position = 0
    for match in _TOKEN.finditer(template):
        runs += literal(template[position : match.start()])
        name, placeholder, bold = match.groups()
        if name:
            runs += symbol(name)
        elif bold:
            runs += literal(bold, TextStyle.STRONG)
        else:
            value = values[placeholder]
            runs += literal(str(value) if isinstance(value, int) else value)
        position = match.end()
    return (*runs, *literal(template[position:]))


def with_symbols(message: str) -> Text:
    """Set the symbols in one of the engine's messages, such as s_r, with real subscripts."""
    pieces = _SYMBOL.split(message)
    return tuple(run for i, p in enumerate(pieces) for run in (symbol(p) if i % 2 else literal(p)))


def say(template: str, /, **values: str | int | Text) -> Paragraph:
    return Paragraph(phrase(template, **values))


def prose(text: str) -> tuple[Paragraph, ...]:
    """Split someone's plain text at its blank lines."""
    parts = re.split(r"\n\s*\n", printable(text))
    return tuple(Paragraph(literal(part.strip())) for part in parts if part.strip())


def joined(parts: Iterable[str | Text], separator: str = " ") -> Text:
    runs: list[TextRun] = []
    for part in filter(None, parts):
        runs += (*literal(separator if runs else ""), *literal(part))
    return tuple(runs)


def listed(parts: Sequence[str | Text]) -> Text:
    """Return "a, b and c"."""
    return joined([joined(parts[:-1], ", "), *parts[-1:]], " and ")


def counted(number: int, one: str, many: str = "") -> str:
    """Return "one level" or "5 levels"."""
    return f"one {one}" if number == 1 else f"{number} {many or one + 's'}"


def laboratories(codes: Sequence[str]) -> str:
    """Return "laboratory 1" or "laboratories 1 and 6"."""
    return f"{'laboratory' if len(codes) == 1 else 'laboratories'} {plain(listed(codes))}"


def levels(labels: Sequence[str]) -> str:
    return f"{'level' if len(labels) == 1 else 'levels'} {plain(listed(labels))}"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def plain(text: Text) -> str:
    """Flatten text for a place that has no subscripts."""
    lowered = (TextStyle.SUB, TextStyle.SUB_SYMBOL)
    return "".join(f"_{run.text}" if run.style in lowered else run.text for run in text)
