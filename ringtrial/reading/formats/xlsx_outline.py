"""An xlsx sheet's hidden columns, merged cells and conditional formats.

The last two follow the cells in the file, so the cells' bytes are passed over unparsed to reach them.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from xml.parsers import expat

from ringtrial.engine.errors import InputError
from ringtrial.reading import limits
from ringtrial.reading.formats.cell_styles import Criterion, Rule, comparison
from ringtrial.reading.formats.cells import Area, column_letter
from ringtrial.reading.formats.number_formats import parse_condition
from ringtrial.reading.formats.xlsx_styles import index_of, read_difference
from ringtrial.reading.formats.zipped_xml import (
    DAMAGED,
    START,
    TEXT,
    Archive,
    Event,
    is_true,
    whole_number,
    within,
    xml_events,
)

_LAST_ROW = 2**20
_NARROW = 0.5  # characters; nothing can be read in a narrower column
_OPENING = re.compile(rb"<(?:[\w.-]{1,40}:)?sheetData\s*>")
_CLOSING = re.compile(rb"</(?:[\w.-]{1,40}:)?sheetData\s*>")
_ROW_NUMBER = re.compile(rb"row\s(?:[^<>]{0,400}?\s)??r\s*=\s*[\"'](\d{1,10})")
_CORNER = re.compile(r"\$?([A-Za-z]{1,3})?\$?(\d{1,10})?")


@dataclass
class SheetOutline:
    hidden_columns: set[int] = field(default_factory=set)
    merges: list[Area] = field(default_factory=list)
    rules: list[tuple[Area, Rule]] = field(default_factory=list)  # the one that prevails first
    shows_zeros: bool = True
    in_order: bool = True  # whether the rows are


def read_outline(archive: Archive, path: str, differences: list[Rule]) -> SheetOutline:
    with suppress(expat.ExpatError):  # A comment may hold what looks like the end of the cells.
        reader = _Reader(differences)
        return reader.read(xml_events(reader.without_cells(archive.blocks(path))))
    return _Reader(differences).read(archive.events(path))


@lru_cache(maxsize=1024)
def column_index(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters := letters.strip("$")):
        raise InputError(DAMAGED)
    return sum((ord(c) - 64) * 26**power for power, c in enumerate(reversed(letters.upper()))) - 1


class _Reader:
    def __init__(self, differences: list[Rule]) -> None:
        self._differences = differences
        self._outline = SheetOutline()
        self._rules: list[tuple[int, Area, Rule]] = []  # each with its priority
        self._last_row = 0
        self._budget = limits.Budget()

    def without_cells(self, blocks: Iterable[bytes]) -> Iterator[bytes]:
        pieces = _whole_tags(blocks)
        rest = b""
        for piece in pieces:
            if opening := _OPENING.search(piece):
                yield piece[: opening.end()]
                rest = piece[opening.end() :]
                break
            yield piece
        else:
            return
        while not (closing := b"sheetData" in rest and _CLOSING.search(rest)):
            self._pass_rows(map(int, _ROW_NUMBER.findall(rest)))
            if (following := next(pieces, None)) is None:
                return
            rest = following
        self._pass_rows(map(int, _ROW_NUMBER.findall(rest, 0, closing.start())))
        yield rest[closing.start() :]
        yield from pieces

    def _pass_rows(self, numbers: Iterable[int]) -> None:
        for above, number in pairwise([self._last_row, *numbers]):
            self._last_row = number
            if number <= above:
                self._outline.in_order = False

    def read(self, events: Iterator[Event]) -> SheetOutline:
        outline, empty = self._outline, True
        for event, tag, attributes in events:
            empty = False
            if event != START:
                continue
            if tag == "row" and attributes.get("r"):
                self._pass_rows([whole_number(attributes["r"])])
            elif tag == "col":
                self._read_column(attributes)
            elif tag == "sheetView" and not is_true(attributes.get("showZeros", "1")):
                outline.shows_zeros = False
            elif tag == "mergeCell":
                outline.merges += self._areas(attributes.get("ref", ""))
            elif tag == "conditionalFormatting":
                self._read_rules(attributes.get("sqref", ""), within(events))
        if empty:
            raise InputError(DAMAGED)
        outline.rules = [found[1:] for found in sorted(self._rules, key=lambda found: found[0])]
        return outline

    def _read_column(self, attributes: dict[str, str]) -> None:
        if is_true(attributes.get("hidden")) or is_below(attributes.get("width"), _NARROW):
            first = index_of(attributes.get("min"))
            last = min(index_of(attributes.get("max")) or first, limits.COLUMNS)
            self._budget.spend(cells=max(last - first, 1))
            self._outline.hidden_columns.update(range(max(first - 1, 0), last))

    def _areas(self, references: str) -> list[Area]:
        areas = [area for text in references.split() if (area := _area(text))]
        self._budget.spend(rows=len(areas))
        return areas

    def _read_rules(self, references: str, events: Iterator[Event]) -> None:
        found = []
        for event, tag, attributes in events:
            if event == START and tag == "cfRule":
                self._budget.spend(rows=1)
                found.append((attributes, *self._read_rule(attributes, within(events))))
            elif event == START and tag == "sqref":  # where the extensions of 2010 put it
                references = self._text(events)
        areas = self._areas(references)
        for attributes, formulas, rule in found:
            if areas and (rule.format or rule.struck or rule.stops):
                self._budget.spend(rows=len(areas))
                rule = rule._replace(test=_test(attributes, formulas, areas))
                priority = index_of(attributes.get("priority"))
                self._rules += [(priority, area, rule) for area in areas]

    def _read_rule(
        self, attributes: dict[str, str], events: Iterator[Event]
    ) -> tuple[list[str], Rule]:
        formulas, rule = [], Rule(None)
        index = index_of(attributes.get("dxfId"))
        if "dxfId" in attributes and index < len(self._differences):
            rule = self._differences[index]
        for event, tag, _ in events:
            if event == START and tag in ("formula", "f"):
                self._budget.spend(cells=1)
                formulas.append(self._text(events).strip().removeprefix("="))
            elif event == START and tag == "dxf":
                rule = read_difference(events)
        return formulas, rule._replace(stops=is_true(attributes.get("stopIfTrue")))

    def _text(self, events: Iterator[Event]) -> str:
        pieces = []
        for event, _, text in within(events):
            if event == TEXT:
                self._budget.spend(characters=len(text), cells=1 + len(text) // 3)
                pieces.append(text)
        return "".join(pieces)


def is_below(attribute: str | None, least: float) -> bool:
    """Say whether a width or height is given, and less than `least`."""
    try:
        return attribute is not None and float(attribute) < least
    except ValueError:
        return False


def _whole_tags(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Split the blocks again at tag boundaries, so that no tag of a usual length spans two."""
    rest = b""
    for block in blocks:
        cut = block.rfind(b"<")
        cut = len(block) if cut < 0 else cut
        yield rest + block[:cut]
        rest = block[cut:]
    if rest:
        yield rest


def _area(reference: str) -> Area | None:
    """Read B2:C9, B2, B:C or 2:9."""
    start, _, end = reference.partition(":")
    first, last = _CORNER.fullmatch(start), _CORNER.fullmatch(end or start)
    if not (start and first and last):
        return None
    top, bottom = sorted((int(first[2] or 1), int(last[2] or _LAST_ROW)))
    left, right = sorted((column_index(first[1] or "A"), column_index(last[1] or "XFD")))
    return Area(top, left, bottom, right)


def _test(attributes: dict[str, str], formulas: list[str], areas: list[Area]) -> Criterion | None:
    """Return a rule's test, if it compares the cell itself with fixed numbers."""
    if attributes.get("type") == "cellIs":
        bounds = [parse_condition(f"={formula}") for formula in formulas]
        if all(bounds):
            return comparison(attributes.get("operator", ""), [b.bound for b in bounds if b])
    elif attributes.get("type") == "expression" and len(formulas) == len(areas) == 1:
        # A formula is written as for the first cell of its area.
        own = f"{column_letter(areas[0].left)}{areas[0].top}"
        formula = formulas[0].removeprefix("$") if areas[0].left == areas[0].right else formulas[0]
        if formula.startswith(own) and (condition := parse_condition(formula[len(own) :])):
            return Criterion((condition,))
    return None
