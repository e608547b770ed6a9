"""Reading the rows of results below the header, skipping titles, notes and repeated headers."""

import re
from array import array
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, compress, dropwhile, islice, repeat
from operator import getitem, itemgetter
from typing import NamedTuple

from ringtrial.engine.messages import MessageTemplate
from ringtrial.reading import limits
from ringtrial.reading.columns.contents import holds_measurements, is_missing
from ringtrial.reading.columns.layout import ColumnLayout
from ringtrial.reading.columns.qualifiers import qualified, sign_of, unread_sign
from ringtrial.reading.formats.cells import Date, Number, NumberedRow, Uncomputed, is_error_value
from ringtrial.reading.headings.header import as_heading
from ringtrial.reading.headings.statistic_names import names_statistic
from ringtrial.reading.headings.vocabulary import Metadata, fold, metadata_of, word_of
from ringtrial.reading.messages import ReadMessages
from ringtrial.reading.outcome import ColumnRole
from ringtrial.reading.rows.shifted_cells import RowLengthCheck
from ringtrial.reading.typography import clean, is_rule, listing, quote
from ringtrial.reading.values.parsing import UNCOMPUTED, is_result

_NOTE = re.compile(
    r"[*†]|# |//|(?:notes?|nb|source|remarks?|remarques?|anmerkung|hinweis|quelle|notas?|fuente)\b"
    r"|(?:signed|signature|checked|approved|exported|printed|unterschrift|geprüft|firma)\b"
    r"|.*:(?: |$)|(?:\S+ ){2,}\S*[^\W\d]{4}[.!]$",
    re.IGNORECASE,
)
_SYMBOLS = ("n", "N", "p", "s", "r", "R", "m", "u", "U")  # statistics only if they follow one
_MAY_SOUND_LIKE_STATISTICS = {ColumnRole.LAB, ColumnRole.LEVEL, ColumnRole.MEASURAND}
_BATCH = 200  # rows
_MOST_TRACKED = 100  # columns
_DISTINCT = 20_000  # a column with more different labels groups nothing

_UNREAD_SIGN = MessageTemplate(
    "reading.unread_sign",
    "Row {row}: the {sign} in {column} was not read. If it marks a result as a limit, head that "
    "column “Qualifier”.",
)
_QUALIFIED = MessageTemplate(
    "reading.qualified",
    "Took the results that {column} marks as below, above or not detected for censored ones, not "
    "for values.",
)
_UNKNOWN_QUALIFIERS = MessageTemplate(
    "reading.unknown_qualifiers",
    "Results marked {marks} in {column} were read as they stand. If they are only limits, mark "
    "them < or >.",
)
_DATES = MessageTemplate(
    "reading.date_labels", "A label is a date in {cells}. Check that it was typed as one."
)


class PossibleStatistic(NamedTuple):
    """A record whose label, such as “Total”, may name a statistic. Its numbers decide later."""

    role: ColumnRole
    label: str
    row: list[str]


def _picker(indices: Sequence[int]) -> Callable[[list[str]], Sequence[str]]:
    if len(indices) > 1:
        return itemgetter(*indices)
    return itemgetter(slice(indices[0], indices[0] + 1) if indices else slice(0))


class Records:
    """One record for each row of results. Labels are clean; cells are as the file has them."""

    def __init__(self, layout: ColumnLayout, messages: ReadMessages) -> None:
        self.numbers = array("l")
        self.cells: list[str] = []  # record by record
        self.sections: dict[int, int] = {}  # the record that follows a title → the title's row
        self.suspects: dict[int, PossibleStatistic] = {}  # by record
        self.statistics: dict[int, str] = {}  # the label of each row that was skipped as one
        self.others: dict[int, list[str]] = {index: [] for index in _tracked_columns(layout)}
        self._other_labels: dict[int, dict[str, str]] = {index: {} for index in self.others}
        self.length_check = RowLengthCheck(layout, messages)
        self._layout, self._messages = layout, messages
        self._columns = dict(sorted(layout.labels.items(), key=itemgetter(1)))
        self.labels: dict[ColumnRole, list[str]] = {role: [] for role in self._columns}
        self._pick_labels = _picker(list(self._columns.values()))
        self._keys = [index for role, index in self._columns.items() if role is not ColumnRole.UNIT]
        self._known: list[dict[str, str]] = [{} for _ in self._columns]
        self._distinct: dict[ColumnRole, dict[str, str]] = {role: {} for role in self._columns}
        self._pick_cells = _picker([column.index for column in layout.values])
        if layout.qualifier is not None:
            self._pick_cells = self._pick_qualified
        self._qualifiers: dict[str, str | None] = {}  # as written → its sign
        self._unread = [index for index in layout.unread() if index != layout.qualifier]
        self._header = [_folded(tier) for tier in layout.header.tiers.values()]
        self._header_due: list[list[str]] = []
        self._titles: set[str] = set()
        self._summary = (-1, False)  # the record it came before; whether it was in the first column
        self._lone = (-1, 0, "")  # the record it came before, its row and its text
        self._dates: list[str] = []
        self._budget = limits.Budget()

    def read(self, rows: Iterable[NumberedRow]) -> None:
        most = limits.RESULTS // len(self._layout.values)
        below = dropwhile(self._is_above, rows)
        while batch := list(islice(below, min(_BATCH, most + 1 - len(self.numbers)))):
            if not self._add_batch(batch, self.length_check.usual_length):
                for number, row in batch:
                    self._add_row(number, row)
            self._check_unread_signs(batch)
            if len(self.numbers) > most:
                raise limits.LimitError(f"{limits.RESULTS:,} results")
        self._warn()

    def remove(self, records: set[int]) -> None:
        """Take out records that turned out to be statistics."""
        kept = [record not in records for record in range(len(self.numbers))]
        width = len(self._layout.values)
        self.numbers = array("l", compress(self.numbers, kept))
        spread = chain.from_iterable(map(repeat, kept, repeat(width)))
        self.cells = list(compress(self.cells, spread))
        for column in (*self.labels.values(), *self.others.values()):
            column[:] = compress(column, kept)
        self.sections = {
            record - sum(gone < record for gone in records): title
            for record, title in self.sections.items()
        }

    def _add_others(self, rows: Sequence[list[str]]) -> None:
        for index, column in list(self.others.items()):
            labels = self._other_labels[index]
            cells = [row[index] if index < len(row) else "" for row in rows]
            column += map(labels.setdefault, cells, cells)
            if len(labels) > _DISTINCT and index not in self._layout.joined:
                del self.others[index], self._other_labels[index]

    def _check_unread_signs(self, batch: list[NumberedRow]) -> None:
        """Warn of a < or > in an unread column, which may be empty in the rows that set the layout."""
        for index in self._unread.copy():
            if found := unread_sign(batch, index):
                self._unread.remove(index)
                row, sign, column = found[0], quote(found[1]), self._layout.name_columns([index])
                self._messages.warnings.append(_UNREAD_SIGN(row=row, sign=sign, column=column))

    def _pick_qualified(self, row: list[str]) -> Sequence[str]:
        index = self._layout.qualifier or 0
        cell = row[index] if index < len(row) else ""
        if cell not in self._qualifiers:
            self._qualifiers[cell] = sign_of(cell)
        return [qualified(row[self._layout.values[0].index], self._qualifiers[cell] or "")]

    def _add_batch(self, batch: list[NumberedRow], length: int) -> bool:
        """Add all the rows at once, if they have the usual length and only labels seen before."""
        numbers, rows = zip(*batch, strict=True)
        if not self._columns or set(map(len, rows)) != {length}:
            return False
        try:
            columns = [
                list(map(known.__getitem__, map(itemgetter(index), rows)))
                for known, index in zip(self._known, self._columns.values(), strict=True)
            ]
        except KeyError:
            return False
        self.numbers.extend(numbers)
        self.cells += chain.from_iterable(map(self._pick_cells, rows))
        for column, labels in zip(self.labels.values(), columns, strict=True):
            column += labels
        self._add_others(rows)
        return True

    def _add_row(self, number: int, found: list[str]) -> None:
        length_check = self.length_check
        row = found + [""] * (length_check.width - len(found))
        labels: list[str] | None
        try:  # a row whose labels have all been seen needs no further checks
            labels = [*map(getitem, self._known, self._pick_labels(row))]
        except KeyError:
            labels = []
        if (labels := labels or self._labels_if_result(number, row)) is None:
            return
        if suspect := self.suspects.get(len(self.numbers)):
            suspect.row[:] = found
        elif len(found) != length_check.usual_length:
            length_check.check(number, found)
        self._add_others([row])
        self.numbers.append(number)
        self.cells += self._pick_cells(row)
        for column, label in zip(self.labels.values(), labels, strict=True):
            column.append(label)

    def _is_above(self, found: NumberedRow) -> bool:
        number, row = found
        tiers = self._layout.header.tiers
        if number < min(tiers, default=0):
            self._messages.skip_row(number, "title")
            self._titles.update(map(fold, row))
        return number <= max(tiers, default=0)

    def _labels_if_result(self, number: int, row: list[str]) -> list[str] | None:
        """Return the labels of a row of results, or None for any other row."""
        self._budget.spend(rows=1)
        filled = {index: text for index, cell in enumerate(row) if cell and (text := clean(cell))}
        if (
            all(map(is_rule, filled.values()))
            or self._is_header(number, row, filled)
            or self._is_statistic(number, row, filled)
            or (len(self.numbers) not in self.suspects and self._is_note(number, row, filled))
        ):
            return None
        before, lone_row, lone = self._lone
        if before == len(self.numbers) and self._keys and self._keys[0] not in filled:
            row = [*row[: self._keys[0]], lone, *row[self._keys[0] + 1 :]]  # it heads these rows
            self._messages.understanding.skipped_rows.pop(lone_row, None)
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
            self._messages.skip_row(number, "repeated header")
            return True
        self._header_due = []
        main = self._layout.header.main
        if not due and any(map(is_result, self._pick_cells(row))):  # a label may be a heading word
            worded = [index for index in worded if fold(row[index]) == fold(main[index])]
        again = [i for i in worded if word_of(row[i]) is word_of(main[i])]
        if len(filled) > 1 and not first.endswith(":") and (due or again or len(worded) > 1):
            self._messages.add_error(
                "another table starts here, with other headings. Make the two one table, or put "
                "each on a sheet of its own.",
                number,
            )
            return True
        return False

    def _is_new(self, index: int, row: list[str]) -> bool:
        return row[index] not in self._known[list(self._columns.values()).index(index)]

    def _is_statistic(self, number: int, row: list[str], filled: dict[int, str]) -> bool:
        """Skip a row that can only be a statistic, and note one that may be."""
        columns, record = self._columns, len(self.numbers)
        follows = self._summary[0] == record
        first = self._keys[0] if self._keys else -1
        places = [
            columns[role] for role in (ColumnRole.SAMPLE, ColumnRole.REPLICATE) if role in columns
        ]
        if all(index in filled for index in self._keys):
            roles = [ColumnRole.LAB]
            if not places:
                roles += [ColumnRole.LEVEL, ColumnRole.MEASURAND, ColumnRole.CODE]
            suspects = [*places, *(columns[role] for role in roles if role in columns)]
        else:
            margin = max([self._layout.values[0].index - 1, *self._keys])
            suspects = [index for index in filled if index <= margin]
            if ColumnRole.MEASURAND in columns and any(index in filled for index in places):
                suspects = [index for index in suspects if index != columns[ColumnRole.MEASURAND]]
        found = [
            index
            for index in suspects
            if not is_result(text := filled[index])
            and not any(
                self._layout.request.knows(role, text) for role in self._layout.request.known
            )
            and (names_statistic(text) or (follows and text in _SYMBOLS))
        ]
        if not found and not (follows and self._summary[1] and first not in filled):
            return False
        roles = [role for index in found for role, each in columns.items() if each == index]
        suspect = None if found else self.suspects.get(record - 1)
        if suspect and self.numbers[-1] < max(self.statistics, default=0):
            suspect = None
        if found and len(roles) == len(found) and set(roles) <= _MAY_SOUND_LIKE_STATISTICS:
            suspect = PossibleStatistic(roles[0], filled[found[0]], [])
        in_first = first in found or not found
        if suspect and any(map(is_result, self._pick_cells(row))):
            self.suspects[record], self._summary = suspect._replace(row=[]), (record + 1, in_first)
            return False
        self._summary = (record, in_first)
        self.statistics[number] = filled[found[0]] if found else ""
        return True

    def _is_note(self, number: int, row: list[str], filled: dict[int, str]) -> bool:
        if not self.numbers and self._is_second_heading(filled):
            return self._skip_note(number)
        if (
            list(filled) == [0]
            and re.fullmatch(r"[^\W\d]\S*(?: \S+){3,}", filled[0])
            and 0 not in self._keys
        ):
            return self._skip_note(number)  # a sentence below results in the first column
        cells = [cell for cell in self._pick_cells(row) if clean(cell)]
        if not self._keys or any(is_result(cell) or re.search(r"\d", cell) for cell in cells):
            return not cells and self._skip_note(number)
        index, first = next(iter(filled.items()))
        labelled = [key for key in self._keys if key in filled]
        unknown = all(self._is_new(key, row) for key in labelled)
        prose = unknown and _NOTE.match(first[:300]) is not None
        if not labelled and not self._layout.request.shape.ordered:
            prose = prose or (first.count(" ") > 1 and not is_missing(first))
        wordy = unknown and first.count(" ") > 2
        lone = labelled == self._keys[:1] and len(filled) == 1
        if lone and not (prose or wordy) and len(self._keys) == 1:
            self.sections[len(self.numbers) + 1] = number  # in case it is a title after all
            return False  # a label whose results are missing
        if not prose and (cells or (labelled and not lone and not wordy)):
            return False
        if lone and not prose:
            self._lone = (len(self.numbers), number, row[index])
        if fold(first) not in self._titles:
            self.sections[len(self.numbers)] = number
        return self._skip_note(number)

    def _is_second_heading(self, filled: dict[int, str]) -> bool:
        """Recognise words such as “Y X1 X2” over columns that otherwise hold only numbers."""
        header = self._layout.header
        return (
            bool(self._keys and header.records)
            and not any(map(is_result, filled.values()))
            and all(column.index in filled for column in self._layout.values)
            and all(i in filled and all(map(is_result, header.cells(i))) for i in self._keys)
        )

    def _skip_note(self, number: int) -> bool:
        self._messages.skip_row(number, "note")
        return True

    def _label(self, number: int, role: ColumnRole, cell: str, known: dict[str, str]) -> str:
        if type(cell) is str and cell in known:
            return known[cell]
        index = self._columns[role]
        label = re.sub(r'^="(.*)"$', r"\1", clean(cell))  # how some exports keep 01 as text
        if isinstance(cell, Uncomputed):
            self._messages.add_error(UNCOMPUTED.format(quote(cell)), number, index)
        elif is_error_value(label) or len(label) > limits.LABEL:
            noun = self._messages.interface.noun(role)
            problem = f"{quote(label)} is an error value. Type the {noun}."
            if len(label) > limits.LABEL:
                problem = f"{quote(label)} is too long. Type the {noun}."
            self._messages.add_error(problem, number, index)
            return label[: limits.LABEL]
        elif role is ColumnRole.UNIT and re.fullmatch(r"[\d.,]{2,}|[02-9]", label):
            self._messages.add_error(f"{quote(label)} is not a unit. Check the row.", number, index)
            return ""
        elif isinstance(cell, Number) and re.fullmatch(r"-?\d+\.\d*0", label):
            label = label.rstrip("0").rstrip(".")
        elif isinstance(cell, Date) and role is not ColumnRole.SAMPLE:
            self._dates.append(self._messages.name_cell(number, index))
        elif (
            (label or role is ColumnRole.UNIT)
            and label not in _SYMBOLS
            and not names_statistic(label)
        ):
            known[cell] = self._distinct[role].get(label, label)
        distinct = self._distinct[role]
        if label and label not in distinct:
            limits.check_labels(
                role.plural, len(distinct) + 1, self._messages.interface.plural(role)
            )
        return distinct.setdefault(label, label) if label else ""

    def _warn(self) -> None:
        warn = self._messages.warnings.append
        column = self._layout.name_columns([self._layout.qualifier or 0])
        if any(self._qualifiers.values()):
            warn(_QUALIFIED(column=column))
        if unknown := [quote(cell) for cell, sign in self._qualifiers.items() if sign is None]:
            warn(_UNKNOWN_QUALIFIERS(marks=listing(unknown), column=column))
        if self._dates:
            warn(_DATES(cells=listing(self._dates)))


def _tracked_columns(layout: ColumnLayout) -> list[int]:
    """Return the columns that add to a label, and the unread ones that may sort the results."""
    header = layout.header
    unread = [
        index
        for index in layout.unread()
        if index not in (layout.qualifier, *layout.statistics)
        and metadata_of(header.heading(index)) is not Metadata.QUANTITY
        and not holds_measurements(header.cells(index))
    ]
    return [*layout.joined, *unread[:_MOST_TRACKED]]


def _folded(row: list[str]) -> list[str]:
    cells = [as_heading(cell).casefold() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells
