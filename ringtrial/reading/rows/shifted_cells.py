"""Detecting rows whose cells are shifted out of their columns, as by a stray separator."""

import re

from ringtrial.engine.messages import MessageTemplate
from ringtrial.reading.columns.layout import ColumnLayout
from ringtrial.reading.headings.vocabulary import is_metadata
from ringtrial.reading.messages import ReadMessages
from ringtrial.reading.outcome import ColumnRole
from ringtrial.reading.typography import listing, quote
from ringtrial.reading.values.parsing import is_result

_NO_HEADING = MessageTemplate("reading.no_heading", "Skipped {cells}: under no heading.")


class RowLengthCheck:
    """Checks the rows of results that are not as long as the header."""

    def __init__(self, layout: ColumnLayout, messages: ReadMessages) -> None:
        self._header, self._messages = layout.header, messages
        self._separator = messages.understanding.separator
        self._values = [column.index for column in layout.values]
        self._labels = sorted(layout.labels.values())
        self._strays: list[str] = []
        self.width = max(self._header.fields, self._values[-1] + 1, *(i + 1 for i in self._labels))
        after = self._values[-1] + 1
        heading = self._header.heading(after) if after < self._header.fields else None
        # Where the second half of a number such as 4,44 could hide in a comma-separated file:
        self._in_any_row = self._separator == "," and (
            heading == "" or after == layout.labels.get(ColumnRole.UNIT)
        )
        has_points = any("." in row[after - 1] for row in self._header.body)
        self._in_longer_row = self._separator == "," and bool(heading) and not has_points
        self.usual_length = -1 if self._in_any_row else self.width

    def check(self, number: int, row: list[str]) -> None:
        if len(row) < self.width:
            self._check_short(number, row)
        beyond = [index for index in range(self.width, len(row)) if row[index].strip()]
        if not self._separator:
            if beyond:
                self._strays.append(self._messages.name_cell(number, beyond[0]))
            return
        if beyond and self._separator == ",":
            split = self._split_number(row, self._values)
        elif self._in_any_row or (self._in_longer_row and len(row) > self.width):
            split = self._split_number(row, self._values[-1:])
        else:
            split = ""
        if split:
            self._messages.add_error(
                f"the row has more cells than the header has names, as if {quote(split)} were one "
                "number split at its comma. Save the file with semicolons, or write decimal points.",
                number,
            )
        elif beyond and not self._ends_in_remark(row):
            self._messages.add_error(
                f"the row has more cells than the header: {quote(row[beyond[0]])} is under no "
                "heading. Give it one, or put quotation marks around text that holds a separator.",
                number,
            )

    def _check_short(self, number: int, row: list[str]) -> None:
        last = len(row) - 1
        if (
            self._separator
            and last < self._values[0]
            and last in self._labels[1:]
            and re.fullmatch(r"-?\d+[.,]\d+", row[last].strip())
        ):
            self._messages.add_error(
                f"{quote(row[last])} looks like a result, but the row has too few cells for it to "
                "be one. Add the label that is lacking.",
                number,
            )

    def _ends_in_remark(self, row: list[str]) -> bool:
        heading = self._header.heading(self.width - 1)
        return bool(heading) and is_metadata(heading) and not is_result(row[self.width - 1])

    @staticmethod
    def _split_number(row: list[str], indices: list[int]) -> str:
        pairs = (",".join(row[index : index + 2]).strip() for index in indices)
        return next((pair for pair in pairs if re.fullmatch(r"[<>]?\W?\d+,\d+", pair)), "")

    def warn(self) -> None:
        if self._strays:
            self._messages.warnings.append(_NO_HEADING(cells=listing(self._strays)))
