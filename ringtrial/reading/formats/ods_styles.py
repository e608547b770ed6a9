"""The styles of an OpenDocument spreadsheet, as far as they bear on what a cell means."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal

from ringtrial.reading import limits
from ringtrial.reading.formats.cell_styles import CellStyle, Criterion, Rule, comparison
from ringtrial.reading.formats.format_codes import LONGEST_CODE, NOT_UNDERSTOOD, parse_section
from ringtrial.reading.formats.number_formats import (
    GENERAL,
    Condition,
    FormatSection,
    NumberFormat,
    parse_condition,
)
from ringtrial.reading.formats.zipped_xml import START, TEXT, Event, within

NUMBER_STYLES = {
    f"{kind}-style"
    for kind in ("number", "percentage", "currency", "text", "date", "time", "boolean")
}
_MOST_ANCESTORS = 50
_MOST_MAPS = 100
_BETWEEN = re.compile(r"cell-content-is-(not-)?between\(([^,]*),([^,]*)\)")
_NO_SIZE = re.compile(r"0*(?:\.0*)?[a-z]{2}|0?\.0[0-4]\d*cm|0?\.0[01]\d*in|0?\.[0-4]\d*mm")


@dataclass
class _NumberStyle:
    section: FormatSection
    for_text: bool
    maps: list[tuple[str, str]]  # a condition, and the style that holds under it


@dataclass
class _Style:
    parent: str = ""
    number_style: str | None = None
    struck: bool | None = None
    raised: bool = False
    hidden: bool = False  # of a sheet, a row or a column
    maps: list[tuple[str, str]] = field(default_factory=list)


_ABSENT = _Style()


class OdsStyles:
    def __init__(self, budget: limits.Budget) -> None:
        self._budget = budget
        self._numbers: dict[str, _NumberStyle] = {}
        self._styles: dict[tuple[str, str], _Style] = {}  # by family and name
        self._cells: dict[str, tuple[CellStyle, list[Rule]]] = {}

    def read_style(self, attributes: dict[str, str], events: Iterator[Event]) -> None:
        self._spend(attributes)
        style = _Style(
            attributes.get("style:parent-style-name", ""), attributes.get("style:data-style-name")
        )
        for event, tag, found in within(events):
            if event != START:
                continue
            if tag == "map":
                style.maps.append(self._map(found))
            elif tag == "text-properties":
                style.raised = bool(re.match("super|[1-9]", found.get("style:text-position", "")))
                lines = [found.get(f"style:text-line-through-{key}") for key in ("style", "type")]
                style.struck = "none" not in lines if any(lines) else None
            else:
                size = found.get("style:column-width") or found.get("style:row-height") or ""
                fitted = found.get("style:use-optimal-row-height") == "true"
                style.hidden |= bool(_NO_SIZE.fullmatch(size[:30])) and not fitted
                style.hidden |= found.get("table:display") == "false"
        family = attributes.get("style:family", "table-cell")
        self._styles[family, attributes.get("style:name", "")] = style

    def read_number_style(
        self, kind: str, attributes: dict[str, str], events: Iterator[Event]
    ) -> None:
        """Read a number style by way of the format code that says the same."""
        self._spend(attributes)
        code, colour, factor, maps = "", "", "1", []
        inside = within(events)
        for event, tag, found in inside:
            if event != START:
                continue
            if tag == "map":
                maps.append(self._map(found))
            elif tag == "text-properties":
                colour = found.get("fo:color", "")
            else:
                factor = found.get("number:display-factor", factor)
                code = (code + _code(kind, tag, found, inside))[: LONGEST_CODE + 1]
        if kind in ("date-style", "time-style"):
            section = FormatSection(date=True)
        elif kind == "boolean-style" or not re.fullmatch(r"[1-9]\d{0,30}(?:\.\d{0,30})?", factor):
            section = NOT_UNDERSTOOD
        else:
            divisor = None if Decimal(factor) == 1 else Decimal(factor)
            section = replace(parse_section(code), colour=colour, divisor=divisor)
        name = attributes.get("style:name", "")
        self._numbers[name] = _NumberStyle(section, kind == "text-style", maps)

    def is_hidden(self, family: str, name: str | None) -> bool:
        return self._styles.get((family, name or ""), _ABSENT).hidden

    def text(self, name: str) -> tuple[bool, bool | None]:
        """Say whether a span or paragraph is superscript, and whether it is struck through."""
        style = self._styles.get(("text", name)) or self._styles.get(("paragraph", name), _ABSENT)
        return style.raised, style.struck

    def cell(self, name: str) -> tuple[CellStyle, list[Rule]]:
        """Return a cell style with what it inherits, and its conditional formats."""
        if name not in self._cells and ("table-cell", name) not in self._styles:
            name = "Default"
        if name not in self._cells:
            own = self._inherit(name)
            maps = self._styles.get(("table-cell", name), _ABSENT).maps
            self._budget.spend(rows=len(maps))
            rules = [
                self._inherit(applied)._replace(
                    test=_test(condition) if len(maps) <= _MOST_MAPS else None, stops=True
                )
                for condition, applied in maps
            ]
            if len(rules) > _MOST_MAPS:
                rules = [rule for rule in rules if rule.changes_meaning][:1]
            self._cells[name] = CellStyle(own.format or GENERAL, own.struck), rules
        return self._cells[name]

    def _inherit(self, name: str) -> Rule:
        number_style, struck = None, None
        for _ in range(_MOST_ANCESTORS):
            if (style := self._styles.get(("table-cell", name))) is None:
                break
            number_style = number_style or style.number_style
            struck = style.struck if struck is None else struck
            name = style.parent
        return Rule(None, self._number_format(number_style or ""), bool(struck))

    def _number_format(self, name: str) -> NumberFormat | None:
        if (style := self._numbers.get(name)) is None:
            return None
        sections: list[tuple[Condition | None, FormatSection]] = []
        for text, applied in style.maps[:_MOST_MAPS]:
            condition = parse_condition(text.replace(" ", "").removeprefix("value()"))
            if condition is None or applied not in self._numbers or len(style.maps) > _MOST_MAPS:
                return NumberFormat([(None, NOT_UNDERSTOOD)])
            sections.append((condition, self._numbers[applied].section))
        self._budget.spend(cells=len(sections))
        if not style.for_text:
            return NumberFormat([*sections, (None, style.section)])
        return NumberFormat(sections, style.section)

    def _map(self, attributes: dict[str, str]) -> tuple[str, str]:
        self._spend(attributes)
        return attributes.get("style:condition", ""), attributes.get("style:apply-style-name", "")

    def _spend(self, attributes: dict[str, str]) -> None:
        self._budget.spend(rows=1, characters=sum(map(len, attributes.values())))


def _code(kind: str, tag: str, attributes: dict[str, str], events: Iterator[Event]) -> str:
    """Return the format code for one element of a number style, and consume the element."""
    text = ""
    embedded: list[tuple[int, int]] = []  # its position in the number, and in `text`
    for event, inner, data in within(events):
        if event == TEXT:
            text = (text + data)[: LONGEST_CODE + 1]
        elif event == START and inner == "embedded-text" and len(embedded) < _MOST_MAPS:
            embedded.append((_count(data, "position"), len(text)))
    if tag == "number":
        starts = [start for _, start in embedded]
        texts = [text[a:b] for a, b in zip(starts, [*starts[1:], None], strict=False)]
        return _digits(attributes, {at: t for (at, _), t in zip(embedded, texts, strict=True)})
    if tag == "text":
        before, sign, after = text.partition("%") if kind == "percentage-style" else (text, "", "")
        return _quoted(before) + sign + _quoted(after)
    if tag == "fill-character":
        return f"*{text[:1] or ' '}"
    if tag == "currency-symbol":
        return f"[${text}-0]" if re.fullmatch(r"[^\]-]*", text) else _quoted(text)
    return {"scientific-number": "0E+0", "fraction": "?/?", "text-content": "@"}.get(tag, "")


def _digits(attributes: dict[str, str], embedded: dict[int, str]) -> str:
    """Return a number's placeholders. `embedded` is text, by how many digits follow it."""
    zeros = _count(attributes, "min-integer-digits", 1)
    if zeros <= 1 and not embedded and "number:decimal-places" not in attributes:
        return "General"
    places = _count(attributes, "decimal-places")
    padded = 0 if attributes.get("number:decimal-replacement") == "" else places
    padded = _count(attributes, "min-decimal-places", padded)
    width = max(zeros, 1, *(position + 1 for position in embedded))
    whole = "".join(
        ("0" if position < zeros else "#") + _quoted(embedded.get(position, ""))
        for position in reversed(range(width))
    )
    fraction = ("0" * padded).ljust(places, "#")
    return f"{whole}.{fraction}" if fraction else whole


def _count(attributes: dict[str, str], name: str, default: int = 0) -> int:
    text = attributes.get(f"number:{name}") or attributes.get(f"loext:{name}", "")
    return min(int(text[:9]), 30) if text.isdecimal() else default


def _quoted(text: str) -> str:
    return '"{}"'.format(text.replace('"', '"\\""')) if text else ""


def _test(condition: str) -> Criterion | None:
    """Return a conditional format's test, if it compares the cell itself with fixed numbers."""
    condition = condition[:200].replace(" ", "").removeprefix("of:")
    if between := _BETWEEN.fullmatch(condition):
        ends = [parse_condition(f"={text}") for text in (between[2], between[3])]
        return comparison("notBetween" if between[1] else "between", [e.bound for e in ends if e])
    found = parse_condition(condition.removeprefix("cell-content()"))
    return Criterion((found,)) if found else None
