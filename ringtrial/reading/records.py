"""The rows below the header → the labels and cells of those that hold results."""

import re
from array import array
from collections.abc import Callable, Iterable, Sequence
from itertools import dropwhile
from operator import getitem, itemgetter

from ringtrial.reading import limits
from ringtrial.reading.cells import Date, Number, NumberedRow, Uncomputed, is_error_value
from ringtrial.reading.findings import Findings
from ringtrial.reading.layout import Layout
from ringtrial.reading.outcome import Role
from ringtrial.reading.typography import clean, listing, quote
from ringtrial.reading.values import UNCOMPUTED, is_result
from ringtrial.reading.vocabulary import fold, is_aside, is_summary, word_of

_NOTE = re.compile(
    r"[*†]|# |//|(?:notes?|nb|source|remarks?|remarques?|anmerkung|hinweis|quelle|notas?|fuente)\b"
    r"|.*:(?: |$)|(?:\S+ ){2,}\S*[^\W\d]{4}[.!]$",
    re.IGNORECASE,
)
_SYMBOLS = ("n", "N", "p", "s", "r", "R", "m", "u", "U")  # statistics only if they follow one


def _picker(indices: Sequence[int]) -> Callable[[list[str]], Sequence[str]]:
    if len(indices) > 1:
        return itemgetter(*indices)
    return itemgetter(slice(indices[0], indices[0] + 1) if indices else slice(0))


class Records:
    """One record for each row of results. Labels are clean; cells are as the file has them."""

    def __init__(self, layout: Layout, findings: Findings) -> None:
        self.numbers = array("l")
        self.cells: list[str] = []  # record by record
        self.sections: dict[int, int] = {}  # the record that follows a title → the title's row
        self.labels: dict[Role, list[str]] = {}
        self._layout, self._findings = layout, findings
        self._columns = dict(sorted(layout.labels.items(), key=itemgetter(1)))
        self._keys = [index for role, index in self._columns.items() if role is not Role.UNIT]
        self._known: list[dict[str, str]] = [{} for _ in self._columns]
        self._distinct: dict[Role, dict[str, str]] = {role: {} for role in self._columns}
        self._pick_cells = _picker([column.index for column in layout.values])
        self._header = [_folded(tier) for tier in layout.header.tiers.values()]
        self._header_due: list[list[str]] = []
        self._titles: set[str] = set()
        self._summaries: list[str] = []
        self._summary = (-1, False)  # the record it came before; whether it was in the first column
        self._lone = (-1, 0, "")  # the record it came before, its row and its text
        self._strays: list[str] = []
        self._dates: list[str] = []
        self._budget = limits.Budget()

    def gather(self, rows: Iterable[NumberedRow]) -> None:
        header = self._layout.header
        width = max(header.fields, *(column.index + 1 for column in self._layout.values))
        width = max([width, *(index + 1 for index in self._columns.values())])
        most = limits.RESULTS // len(self._layout.values)
        pick_labels, pick_cells = _picker(list(self._columns.values())), self._pick_cells
        known, numbers, cells = self._known, self.numbers, self.cells
        flat: list[str] = []
        labels: Sequence[str] | None
        for number, row in dropwhile(self._is_above, rows):
            if len(row) != width:
                row = self._fit(number, row, width)
            try:  # a row whose labels have all been seen needs no more thought
                labels = [*map(getitem, known, pick_labels(row))] or self._screen(number, row)
            except KeyError:
                labels = self._screen(number, row)
            if labels is None:
                continue
            if len(numbers) == most:
                raise limits.LimitError(f"{limits.RESULTS:,} results")
            numbers.append(number)
            flat += labels
            cells += pick_cells(row)
        self.labels = {role: flat[i :: len(known)] for i, role in enumerate(self._columns)}
        self._warn()

    def _is_above(self, found: NumberedRow) -> bool:
        number, row = found
        tiers = self._layout.header.tiers
        if number < min(tiers, default=0):
            self._findings.skip(number, "title")
            self._titles.update(map(fold, row))
        return number <= max(tiers, default=0)

    def _fit(self, number: int, row: list[str], width: int) -> list[str]:
        """Pad or cut a row, having made sure that its cells have not slipped."""
        separator = self._findings.understanding.separator
        values = [column.index for column in self._layout.values]
        if len(row) < width:
            last = len(row) - 1
            slipped = separator and last < values[0] and last in self._keys[1:]
            if slipped and re.fullmatch(r"-?\d+[.,]\d+", row[last].strip()):
                self._findings.fault(
                    f"{quote(row[last])} looks like a result, but the row has too few cells for "
                    "it to be one. Add the label that is lacking.",
                    number,
                )
            return row + [""] * (width - len(row))
        beyond = [index for index in range(width, len(row)) if row[index].strip()]
        if not separator:
            if beyond and len(self._strays) < 1000:
                self._strays.append(self._findings.place(number, beyond[0]))
            return row
        split = separator == "," and next(
            (
                f"{row[i]},{row[i + 1]}"
                for i in values
                if (beyond or i + 1 not in values)
                and re.fullmatch(r"[<>]?\W?\d+,\d+", f"{row[i]},{row[i + 1]}".strip())
                and (beyond or not self._usually_longer(len(row)))
            ),
            "",
        )
        remark = is_aside(self._layout.header.heading(width - 1)) and not is_result(row[width - 1])
        if split:
            self._findings.fault(
                f"the row has more cells than the header, as if {quote(split)} were one number "
                "split at its comma. Save the file with semicolons, or write decimal points.",
                number,
            )
        elif beyond and not remark and any(map(is_result, row[values[0] :])):
            self._findings.fault(
                f"the row has more cells than the header: {quote(row[beyond[0]])} is under no "
                "heading. Give it one, or put quotation marks around text that holds a separator.",
                number,
            )
        return row

    def _usually_longer(self, length: int) -> bool:
        """Say whether every row ends in a spare separator, so that one more means nothing."""
        header = self._layout.header
        following = self._layout.values[-1].index + 1
        remarks = following < header.fields and is_aside(header.heading(following))
        return header.width == length and not remarks

    def _screen(self, number: int, row: list[str]) -> list[str] | None:
        """Return the labels of a row of results, or None for any other row."""
        self._budget.spend(rows=1)
        filled = {index: text for index, cell in enumerate(row) if cell and (text := clean(cell))}
        if not filled or self._is_header(number, row, filled) or self._is_summary(number, filled):
            return None
        if self._is_note(number, row, filled):
            return None
        before, lone_row, lone = self._lone
        if before == len(self.numbers) and self._keys and self._keys[0] not in filled:
            row = [*row[: self._keys[0]], lone, *row[self._keys[0] + 1 :]]  # it heads these rows
            self._findings.understanding.skipped_rows.pop(lone_row, None)
            self.sections.pop(before, None)
        return [
            self._label(number, role, row[index], known)
            for (role, index), known in zip(self._columns.items(), self._known, strict=True)
        ]

    def _is_header(self, number: int, row: list[str], filled: dict[int, str]) -> bool:
        due = self._header_due
        first = next(iter(filled.values()))
        worded = [i for i in self._keys if i in filled and self._is_new(i, row) and word_of(row[i])]
        if not (due or worded or not is_result(first)):
            return False
        folded = _folded(row)
        if folded in self._header and (due or not all(map(is_result, filled.values()))):
            self._header_due = self._header[self._header.index(folded) + 1 :]
            self._findings.skip(number, "repeated header")
            return True
        self._header_due = []
        main = self._layout.header.main
        again = [i for i in worded if word_of(row[i]) is word_of(main[i])]
        if len(filled) > 1 and not first.endswith(":") and (due or again or len(worded) > 1):
            self._findings.fault(
                "another table starts here, with other headings. Make the two one table, or put "
                "each on a sheet of its own.",
                number,
            )
            return True
        return False

    def _is_new(self, index: int, row: list[str]) -> bool:
        return row[index] not in self._known[list(self._columns.values()).index(index)]

    def _is_summary(self, number: int, filled: dict[int, str]) -> bool:
        columns, follows = self._columns, self._summary[0] == len(self.numbers)
        first = self._keys[0] if self._keys else -1
        complete = all(index in filled for index in self._keys)
        places = [columns[role] for role in (Role.SAMPLE, Role.REPLICATE) if role in columns]
        if complete and places:  # SD may be a laboratory's code, but a statistic has no replicate
            suspects = places
        elif complete:
            suspects = [columns.get(Role.LAB, first)]
        else:
            margin = max([self._layout.values[0].index - 1, *self._keys])
            suspects = [index for index in filled if index <= margin]
            if Role.MEASURAND in columns and any(index in filled for index in places):
                suspects = [index for index in suspects if index != columns[Role.MEASURAND]]
        found = [
            index
            for index in suspects
            if index in filled
            and not is_result(text := filled[index])
            and (is_summary(text) or (follows and text in _SYMBOLS))
        ]
        if not found and not (follows and self._summary[1] and first not in filled):
            return False
        self._summary = (len(self.numbers), first in found or not found)
        self._summaries.append(f"{number} ({quote(filled[found[0]])})" if found else str(number))
        self._findings.skip(number, "statistic")
        return True

    def _is_note(self, number: int, row: list[str], filled: dict[int, str]) -> bool:
        cells = [cell for cell in self._pick_cells(row) if clean(cell)]
        if not self._keys or any(is_result(cell) or re.search(r"\d", cell) for cell in cells):
            return not cells
        index, first = next(iter(filled.items()))
        new = index not in self._keys or self._is_new(index, row)
        prose = new and _NOTE.match(first[:300]) is not None
        labelled = [key for key in self._keys if key in filled]
        wordy = new and " " in first and len(labelled) < len(self._keys) and len(filled) > 1
        lone = labelled == self._keys[:1] and len(filled) == 1
        if lone and not prose and len(self._keys) == len(self._layout.values) == 1:
            return False  # a label and an empty cell: a missing result
        if not prose and (
            cells or (labelled and not lone and not (wordy and first.count(" ") > 2))
        ):
            return False
        if lone and not prose:
            self._lone = (len(self.numbers), number, row[index])
        if fold(first) not in self._titles:
            self.sections[len(self.numbers)] = number
        self._findings.skip(number, "note")
        return True

    def _label(self, number: int, role: Role, cell: str, known: dict[str, str]) -> str:
        if type(cell) is str and cell in known:
            return known[cell]
        index = self._columns[role]
        label = re.sub(r'^="(.*)"$', r"\1", clean(cell))  # how some exports keep 01 as text
        if isinstance(cell, Uncomputed):
            self._findings.fault(UNCOMPUTED.format(quote(cell)), number, index)
        elif is_error_value(label) or len(label) > limits.LABEL:
            why = "an error value" if len(label) <= limits.LABEL else "too long"
            self._findings.fault(f"{quote(label)} is {why}. Type the {role.noun}.", number, index)
            return label[: limits.LABEL]
        elif isinstance(cell, Number) and re.fullmatch(r"-?\d+\.\d*0", label):
            label = label.rstrip("0").rstrip(".")
        elif isinstance(cell, Date) and role is not Role.SAMPLE:
            self._dates.append(self._findings.place(number, index))
        elif (label or role is Role.UNIT) and label not in _SYMBOLS and not is_summary(label):
            known[cell] = self._distinct[role].get(label, label)
        distinct = self._distinct[role]
        if label and label not in distinct:
            limits.check_labels(role.plural, len(distinct) + 1)
        return distinct.setdefault(label, label) if label else ""

    def _warn(self) -> None:
        warn = self._findings.warnings.append
        if rows := self._summaries:
            warn(f"Skipped row{'s' * (len(rows) > 1)} {listing(rows)}: statistics, not results.")
        if self._strays:
            warn(f"Skipped {listing(self._strays[:3])}{'…' * (len(self._strays) > 3)}: no heading.")
        if self._dates:
            warn(f"A label is a date in {listing(self._dates)}. Check that it was typed as one.")


def _folded(row: list[str]) -> list[str]:
    cells = [clean(cell[:500]).casefold() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells
