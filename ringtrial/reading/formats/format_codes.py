"""Excel's number format codes, such as `[<0.05]"<0.05";0.000` (ECMA-376, part 1, 18.8.31)."""

import re
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from ringtrial.reading.formats.number_formats import (
    GENERAL,
    GENERAL_SECTION,
    Condition,
    FormatSection,
    NumberFormat,
    parse_condition,
)
from ringtrial.reading.values.units import is_unit

LONGEST_CODE = 1_000  # four times what Excel allows
NOT_UNDERSTOOD = FormatSection(understood=False)

_BUILT_IN = {
    **dict.fromkeys((2, 4, 7, 8, 39, 40, 60, 62), "0.00"),
    **dict.fromkeys((9, 67), "0%"),
    **dict.fromkeys((10, 68), "0.00%"),
    **dict.fromkeys((41, 42), '0;(0);* "-"'),
    **dict.fromkeys((43, 44), '0.00;(0.00);* "-"'),
    **dict.fromkeys(
        (*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59), *range(71, 82)), "d"
    ),
}
_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|_(?P<space>.?)|\*(?P<fill>.?)'
    r"|(?P<elapsed>\[(?:h+|m+|s+)\])|\[(?P<tag>[^\]]*)\]"
    r"|(?P<general>general|standard|g/(?:標準|通用格式|표준))"
    r"|(?<=[0#?.,])(?P<exponent>e[-+]?[0#?]+)"
    r"|(?<=[0#?]) ?(?P<fraction>/ ?(?:[#?][0#?]*|0[#?]+|[1-9]\d*))"
    r"|(?P<date>(?-i:[dmyhsDMYHS])|am/pm|a/p)"
    r"|(?P<digit>[0#?])|(?P<point>\.)|(?P<comma>,)|(?P<per_cent>%)|(?P<text>@)|(?P<end>;)"
    r'|(?P<broken>["\[\\])|(?P<bare>.)',
    re.IGNORECASE | re.DOTALL,
)
_VALUE_KINDS = ("digit", "general", "text", "exponent", "fraction")
_SYMBOLS = {"exponent": "E", "fraction": "/", "point": ".", "comma": ","}


class _Token(NamedTuple):
    kind: str
    text: str


@lru_cache(maxsize=1024)
def excel_format(number: int, code: str | None) -> NumberFormat:
    """Interpret a number format, given by its `code` or else by its built-in `number`.

    >>> limit = excel_format(164, '[<0.05]"<0.05";0.000')
    >>> limit.show(0.01), limit.show(0.17)
    ('<0.05', '0.170')
    """
    code = code or _BUILT_IN.get(number)
    if not code or not code.strip():
        return GENERAL
    parts = _split(code[:LONGEST_CODE])
    if len(parts) > 4 or len(code) > LONGEST_CODE:
        return NumberFormat([(None, NOT_UNDERSTOOD)])
    text = GENERAL_SECTION
    if len(parts) == 4 or any(token.kind == "text" for token in parts[-1]):
        text = _section(parts.pop())
    if not parts:  # Programs differ on whether a number takes the decoration meant for text.
        return NumberFormat([(None, text)], text)
    usual = {2: [Condition(">=", 0)], 3: [Condition(">", 0), Condition("<", 0)]}.get(len(parts), [])
    conditions = [*usual, None]
    return NumberFormat(
        [
            (_condition(tokens) or default, _section(tokens))
            for tokens, default in zip(parts, conditions, strict=True)
        ],
        text,
    )


def parse_section(code: str) -> FormatSection:
    """Interpret a code that has a single section."""
    return _section(_split(code)[0]) if len(code) <= LONGEST_CODE else NOT_UNDERSTOOD


def _split(code: str) -> list[list[_Token]]:
    parts: list[list[_Token]] = [[]]
    for found in _TOKEN.finditer(code):
        kind = found.lastgroup or "bare"
        if kind == "end":
            parts.append([])
        else:
            parts[-1].append(_Token(kind, found[kind]))
    return parts


def _condition(tokens: list[_Token]) -> Condition | None:
    conditions = (parse_condition(text) for kind, text in tokens if kind == "tag")
    return next(filter(None, conditions), None)


def _section(tokens: list[_Token]) -> FormatSection:
    kinds = [token.kind for token in tokens]
    tags = [text for kind, text in tokens if kind == "tag" and not text.startswith("$")]
    tests = [tag for tag in tags if not re.match(r"[^\W\d]|~", tag)]
    if "broken" in kinds or len(tests) > 1 or not all(map(parse_condition, tests)):
        return NOT_UNDERSTOOD
    if "date" in kinds or "elapsed" in kinds:
        # A unit without its quotation marks, as in 0.0 mg, is neither a date nor a number.
        first = next(kind for kind in kinds if kind in ("date", "elapsed", "digit", "general"))
        return FormatSection(date=True) if first in ("date", "elapsed") else NOT_UNDERSTOOD
    colours = [tag.lower() for tag in tags if tag not in tests]
    section = FormatSection(fills="fill" in kinds, colour="".join(colours))
    places = [index for index, kind in enumerate(kinds) if kind in _VALUE_KINDS]
    if not places:
        return replace(section, prefix=_literal(tokens), has_value=False)
    start, stop = places[0], places[-1] + 1
    if start and kinds[start - 1 : start + 1] == ["point", "digit"]:
        start -= 1
    while kinds[places[-1]] == "digit" and stop < len(kinds) and _continues(kinds, start, stop):
        stop += 1
    if kinds.count("per_cent") > 1:  # Programs differ on whether the second one scales.
        return NOT_UNDERSTOOD
    section = replace(
        section,
        prefix=_literal(tokens[:start]),
        suffix=_literal(tokens[stop:]),
        per_cent="per_cent" in kinds,
    )
    return _with_digits(section, tokens[start:stop])


def _continues(kinds: list[str], start: int, index: int) -> bool:
    """Say whether the comma or point after the last digit still belongs to the number."""
    return kinds[index] == "comma" or (
        kinds[index] == "point" and "point" not in kinds[start:index]
    )


def _with_digits(section: FormatSection, tokens: list[_Token]) -> FormatSection:
    """Add what the placeholders say, and whatever stands among them."""
    if [token.kind for token in tokens] in (["general"], ["text"]):
        return section
    if any(token.kind in ("general", "text") for token in tokens):
        return NOT_UNDERSTOOD

    pattern = "".join(map(_symbol, tokens))
    if re.fullmatch(r"[0#?,]*\.?[0#?]*E|[0#?,]+/", pattern):
        return section
    if found := re.fullmatch(r"((?:,*[0#?])*)(,*)(?:(\.)([0#?]*)(,*))?", pattern):
        whole, commas, point, fraction, more = found.groups("")
        return replace(
            section,
            whole_digits=whole.count("0"),
            decimals=len(fraction) - len(fraction.lstrip("0")),
            divisor=Decimal(1000) ** len(commas + more) if commas or more else None,
            hides_zero=not (point or "0" in whole or re.search(r"[\w%‰]", section.suffix)),
        )
    if not re.fullmatch(r"[0#?x]+", pattern):
        return NOT_UNDERSTOOD
    gaps = [""]
    for token in tokens:
        if token.kind == "digit":
            gaps.append("")
        else:
            gaps[-1] += _literal([token])
    return replace(section, whole_digits=pattern.count("0"), stencil=tuple(gaps[1:-1]))


def _symbol(token: _Token) -> str:
    """Return a token's character in the pattern of a number; x stands for any text."""
    if token.kind == "digit":
        return token.text
    if token.kind in _SYMBOLS:
        return _SYMBOLS[token.kind]
    return "x" if _literal([token]).strip().strip("'’") else ""  # those only group the digits


def _literal(tokens: list[_Token]) -> str:
    """Return the text that tokens show, apart from the value."""
    shown = []
    for kind, text in tokens:
        if kind == "space" or (kind == "fill" and text in " .-_=*"):
            shown.append(" ")
        elif kind == "tag":
            shown.append(_currency_text(text))
        else:
            shown.append(text)
    return "".join(shown)


def _currency_text(tag: str) -> str:
    """Return what a tag such as [$€-407] shows. Some people put a unit there."""
    if not tag.startswith("$"):
        return ""
    symbol, dash, _ = tag[1:].partition("-")
    named = re.fullmatch(r"[A-Z]{3}", symbol) or (dash and re.fullmatch(r"[^\d<>≤≥%]{1,6}", symbol))
    return "¤" if named and not is_unit(symbol) else symbol
