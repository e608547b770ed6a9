"""The styles of an xlsx workbook, as far as they bear on what a cell means."""

from collections.abc import Iterator

from ringtrial.reading import limits
from ringtrial.reading.formats.cell_styles import CellStyle, Rule
from ringtrial.reading.formats.format_codes import LONGEST_CODE, excel_format
from ringtrial.reading.formats.zipped_xml import START, Event, is_true, within

_MOST = 2**17  # twice what Excel allows


class XlsxStyles:
    """`cells` and `differences` are the lists that cells and conditional formats point into."""

    def __init__(self, events: Iterator[Event]) -> None:
        self.differences: list[Rule] = []
        self._codes: dict[int, str] = {}
        self._struck_fonts: list[bool] = []
        self._formats: list[tuple[int, int]] = []  # the number format's id and the font's
        for event, tag, _ in events:
            if event == START and tag in ("numFmts", "fonts", "cellXfs", "dxfs", "extLst"):
                self._read_list(tag, within(events))
        struck = {index for index, is_struck in enumerate(self._struck_fonts) if is_struck}
        self.cells = [
            CellStyle(excel_format(number, self._codes.get(number)), font in struck)
            for number, font in self._formats
        ]

    def _read_list(self, name: str, events: Iterator[Event]) -> None:
        for event, tag, attributes in events:
            if event != START:
                continue
            if tag == "Choice":  # its fallback follows, and the two are one entry
                for _ in within(events):
                    pass
            elif (name, tag) == ("numFmts", "numFmt"):
                self._codes[index_of(attributes.get("numFmtId"))] = _code(attributes)
            elif (name, tag) == ("fonts", "font"):
                self._struck_fonts.append(read_difference(events).struck)
            elif (name, tag) == ("cellXfs", "xf"):
                number, font = attributes.get("numFmtId"), attributes.get("fontId")
                self._formats.append((index_of(number), index_of(font)))
            elif (name, tag) == ("dxfs", "dxf"):
                self.differences.append(read_difference(events))
            lists = (self._codes, self._struck_fonts, self._formats, self.differences)
            if max(map(len, lists)) > _MOST:
                raise limits.LimitError(f"{_MOST:,} cell formats", limits.COPY)


def read_difference(events: Iterator[Event]) -> Rule:
    """Read a differential format (dxf) or a font, as a rule without a test."""
    number_format, struck = None, False
    for event, tag, attributes in within(events):
        if event == START and tag == "numFmt":
            number_format = excel_format(index_of(attributes.get("numFmtId")), _code(attributes))
        elif event == START and tag == "strike":
            struck = is_true(attributes.get("val", "1"))
    return Rule(None, number_format, struck)


def index_of(attribute: str | None) -> int:
    """Read an index into a list of styles. Anything but a number means the first."""
    text = (attribute or "").strip().removesuffix(".0")
    return int(text) if text.isdecimal() and len(text) < 12 else 0


def _code(attributes: dict[str, str]) -> str:
    return attributes.get("formatCode", "")[: LONGEST_CODE + 1]
