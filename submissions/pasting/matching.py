"""Finding the grid's field for each result in a pasted block.

A file's reader may judge a column by its numbers, since a preview follows. A paste has none, so here
a label means exactly what it says, or nothing is pasted.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from django.utils.text import capfirst

from ringtrial.engine.data.arrangement import place_of
from ringtrial.reading.headings.vocabulary import split_unit
from ringtrial.reading.typography import listing, quote
from ringtrial.reading.values.parsing import is_missing
from ringtrial.reading.values.units import unit_key
from studies.models import Measurand
from studies.sample_codes import normalise_code
from submissions.drafts import ParsedDraft
from submissions.grid_layout import GridColumn, GridRow, grids
from submissions.pasting.block import LEAVE_OUT, Block, BlockColumn
from submissions.pasting.vocabulary import Labels, Vocabulary
from submissions.placement import NoSlot, UnusableEntries, why_not_asked
from submissions.samples import LaboratorySample


@dataclass
class Paste:
    """What a block would put into the grid: nothing while it has `problems` or open questions."""

    is_bare: bool = False  # It has no labels, so the page pastes it by position.
    changes: dict[str, str] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    # The unknown headings, each with its measurand, `LEAVE_OUT`, or nothing if it is still open.
    questions: dict[str, Measurand | str] = field(default_factory=dict)
    samples: list[LaboratorySample] = field(default_factory=list)  # matched by their labels
    measurands: list[Measurand] = field(default_factory=list)  # likewise
    cautions: list[str] = field(default_factory=list)
    replaced: int = 0  # entries that held something else
    kept: int = 0  # entries for which the block has an empty cell

    @property
    def is_certain(self) -> bool:
        return bool(self.changes) and not self.cautions


class _Cell(NamedTuple):
    row: int
    column: int
    text: str


def match_block(draft: ParsedDraft, text: str, at: str, answers: Mapping[str, str]) -> Paste:
    """Match a block that was pasted into the field `at`. Nothing is saved."""
    paste = Paste()
    try:
        block = Block(text, Vocabulary(draft.sheet), answers)
        if block.is_bare:
            return Paste(is_bare=True)
        _Matcher(draft, block, at, paste).match()
    except UnusableEntries as error:
        return Paste(problems=error.problems, questions=paste.questions)
    return paste


class _Matcher:
    def __init__(self, draft: ParsedDraft, block: Block, at: str, paste: Paste) -> None:
        self.draft, self.sheet, self.block, self.paste = draft, draft.sheet, block, paste
        self.problems: dict[str, list[str]] = defaultdict(list)
        self.rows_of: dict[LaboratorySample, list[GridRow]] = defaultdict(list)
        self.columns_of: dict[tuple[bool, Measurand], list[GridColumn]] = defaultdict(list)
        start = None
        for grid in grids(self.sheet):
            columns = [column for column in grid.columns if not column.computed]
            for column in columns:
                self.columns_of[grid.practice, column.measurand].append(column)
            for row in grid.rows:
                self.rows_of[row.container].append(row)
                for column in columns:
                    if _field(row, column) == at:
                        start = grid, columns, row, column
        if start is None:
            raise UnusableEntries(
                "The form has changed since this page was opened. Reload the page."
            )
        self.grid, self.columns, self.start_row, self.start_column = start

    def match(self) -> None:
        columns, rows = self._label_columns(), self._label_rows()
        self._raise_problems()
        if not all(self.paste.questions.values()):
            return
        groups: dict[Labels, list[_Cell]] = defaultdict(list)
        for index, across in columns.items():
            for number, down in rows.items():
                labels = across | down
                self._check_unit(labels)
                cell = _Cell(number, index, self.block.rows[number][index])
                groups[replace(labels, unit="")].append(cell)
        self._check_doubles(groups)
        placed: dict[str, _Cell] = {}
        for labels, cells in groups.items():
            for name, cell in self._place(labels, cells):
                if (first := placed.setdefault(name, cell)) != cell:
                    places = dict.fromkeys(self.block.where(each.row) for each in (first, cell))
                    self.problems["one result is given twice. Remove one of them."] += places
        self._raise_problems()
        self._enter(placed)

    def _raise_problems(self) -> None:
        if self.problems:
            raise UnusableEntries(
                *(
                    capfirst(f"{listing(list(dict.fromkeys(places)), most=3)}: {text}")
                    if places
                    else text
                    for text, places in self.problems.items()
                )
            )

    def _refuse(self, text: str, cells: Sequence[_Cell] = ()) -> None:
        self.problems[text] += [self.block.where(cell.row) for cell in cells]

    def _caution(self, text: str) -> None:
        if text not in self.paste.cautions:
            self.paste.cautions.append(text)

    def _label_columns(self) -> dict[int, Labels]:
        block, found = self.block, {}
        is_lone = len(self.sheet.measurands) == 1
        if not (block.has_headings or block.names_measurands_down):
            return self._columns_in_order(block.columns)
        for column in block.columns:
            labels = self._answered(column) if column.unknown else column.labels
            if labels is None:
                continue
            if labels.measurand:
                if not column.unknown and labels.measurand not in self.paste.measurands:
                    self.paste.measurands.append(labels.measurand)
            elif is_lone and column.heading:
                labels |= Labels(measurand=self.start_column.measurand)
            elif not block.names_measurands_down:
                line = "Row" if block.turned else "Column"
                self._refuse(f"{line} {column.index + 1} names no measurand. Write its name there.")
            found[column.index] = labels
        return found

    def _answered(self, column: BlockColumn) -> Labels | None:
        by_id = {str(measurand.pk): measurand for measurand in self.sheet.measurands}
        measurand = by_id.get(column.answer)
        left_out = LEAVE_OUT if column.answer == LEAVE_OUT else ""
        self.paste.questions[column.unknown] = measurand or left_out
        if measurand is None:
            return None
        return column.labels | Labels(measurand=measurand, unit=split_unit(column.unknown)[1])

    def _columns_in_order(self, columns: list[BlockColumn]) -> dict[int, Labels]:
        """Take columns without headings as the grid has them, from the cell that is pasted into."""
        columns = list(columns)
        while columns and not any(row[columns[-1].index] for row in self.block.rows.values()):
            columns.pop()
        first = 0 if len(columns) == len(self.columns) else self.columns.index(self.start_column)
        taken = self.columns[first:][: len(columns)]
        if len(taken) < len(columns):
            self._refuse(
                "The pasted table has no headings, and more results for each sample than fit from this "
                "cell. Copy it with its headings."
            )
        elif taken and self.columns[1:]:
            self._caution(
                "The pasted table names no measurands, so the order of the grid was used: "
                f"{listing([column.title for column in taken])}. Check that this is right."
            )
        return {
            column.index: Labels(measurand=to.measurand, label=to.label, reading=to.reading)
            for column, to in zip(columns, taken, strict=False)
        }

    def _label_rows(self) -> dict[int, Labels]:
        block, found = self.block, {}
        for number, row in block.rows.items():
            try:
                if any(row) or not block.names_samples:
                    found[number] = block.labels_of(row)
            except NoSlot as no_slot:
                self.problems[str(no_slot)].append(block.where(number))
        named = (labels.measurand for labels in found.values())
        self.paste.measurands += dict.fromkeys(filter(None, named))
        if not block.names_samples:
            return self._rows_in_order(found)
        self.paste.samples += dict.fromkeys(filter(None, (x.container for x in found.values())))
        for number, labels in found.items():
            self._warn_if_replaced(block.rows[number], labels.container)
        return found

    def _warn_if_replaced(self, row: list[str], container: LaboratorySample | None) -> None:
        assert container
        for old in container.codes[1:]:
            if old in map(normalise_code, row):
                self._caution(
                    f"The sample {old} was replaced, so its results went to {container.code}. "
                    "Check that this is the sample that you measured."
                )

    def _rows_in_order(self, rows: dict[int, Labels]) -> dict[int, Labels]:
        """Take rows without codes as the grid has them, from the cell that is pasted into."""
        taken = self.grid.rows[self.grid.rows.index(self.start_row) :][: len(rows)]
        if len(taken) < len(rows) or any(labels != Labels() for labels in rows.values()):
            self._refuse(
                "The pasted table has no sample codes, and does not fit the rows from this cell. Copy it "
                "with its codes."
            )
        elif taken:
            self._caution(
                "The pasted table has no sample codes, so the order of the grid was used. Check that each "
                "result is beside the right code."
            )
        return {
            number: Labels(container=to.container, part=to.part, label=to.label)
            for number, to in zip(rows, taken, strict=False)
        }

    def _check_unit(self, labels: Labels) -> None:
        measurand = labels.measurand
        if self.sheet.method or not (measurand and measurand.unit and labels.unit):
            return
        if unit_key(labels.unit) != unit_key(measurand.unit):
            self._refuse(
                f"The pasted table gives {measurand.name} in {labels.unit}, but the study wants "
                f"{measurand.unit}. Convert the results, and correct the unit in the table."
            )

    def _check_doubles(self, groups: dict[Labels, list[_Cell]]) -> None:
        """A sample may have a row for each replicate only if no other sample has just one."""
        counts = {labels: len({cell.row for cell in cells}) for labels, cells in groups.items()}
        if 1 in counts.values():
            for labels, count in counts.items():
                if labels.container and count > len(self.rows_of[labels.container]):
                    self._refuse_as_doubled(labels, groups[labels])

    def _refuse_as_doubled(self, labels: Labels, cells: list[_Cell]) -> None:
        assert labels.container
        name = labels.container.code or quote(labels.container.level_name)
        self._refuse(f"the sample {name} is given more than once. Check the codes.", cells)

    def _place(self, labels: Labels, cells: list[_Cell]) -> Iterator[tuple[str, _Cell]]:
        """Yield the fields of cells that have the same labels, and so differ only in their order."""
        container, measurand = labels.container, labels.measurand
        assert container and measurand
        all_columns = self.columns_of.get((container.level is None, measurand), [])
        all_rows = [r for r in self.rows_of[container] if any(map(r.slots.get, all_columns))]
        given = [cell for cell in cells if not is_missing(cell.text)]
        if not all_rows:
            if given and self.sheet.scope.measures(self.sheet.laboratory, measurand):
                self._caution(
                    f"{measurand.name} is not asked in every sample. Its results were left out "
                    "where the grid says “not asked”."
                )
            elif given:
                why = why_not_asked(self.sheet, measurand, container)
                self._caution(f"{why} Its results were left out.")
            return
        rows, columns = self._narrow(labels, all_rows, all_columns)
        if not (rows and columns):
            if given:
                self._refuse(
                    f"the grid has no such result of {measurand.name}. Check its labels.", given
                )
        elif taken := self._fit(labels, cells, rows, columns):
            if rows[1:]:
                self._caution(
                    "Each sample has several rows, so their order in the grid was used. Check that "
                    "this is right."
                )
            names = (_field(row, column) for row in rows for column in taken)
            yield from zip(names, sorted(cells), strict=True)

    def _fit(
        self, labels: Labels, cells: list[_Cell], rows: list[GridRow], columns: list[GridColumn]
    ) -> list[GridColumn]:
        """Return the columns that the cells fill in all these rows, or none if they do not fit."""
        down, across = len({cell.row for cell in cells}), len({cell.column for cell in cells})
        planned = [column for column in columns if not column.extra]
        if down == len(rows) and across == len(columns):
            return columns
        if self.sheet.method is None:
            if down == len(rows) and across < len(columns):
                return self._some(columns, across)
            if len(cells) == len(rows) * len(planned) and 1 in (down, across):
                return planned
        if down > len(rows):
            self._refuse_as_doubled(labels, cells)
        elif across > len(columns):
            name = columns[0].measurand.name
            self._refuse(
                f"{name} is in the pasted table more often than in the grid. Check the headings."
            )
        else:
            self._refuse(
                "it is not clear which of the sample's results these are. Give the sample as many "
                "rows and columns as it has in the grid.",
                cells,
            )
        return []

    def _narrow(
        self, labels: Labels, rows: list[GridRow], columns: list[GridColumn]
    ) -> tuple[list[GridRow], list[GridColumn]]:
        """Keep the rows and columns that have these labels."""
        design = self.sheet.design
        part, label = labels.part.lower(), labels.label
        if (position := place_of(label, design.replicate_labels)) >= 0:
            label = design.replicate_labels[position]
        rows = [row for row in rows if not (part and row.part) or row.part.lower() == part]
        if self.sheet.method:
            rows = [row for row in rows if label in ("", row.label)]
            return rows, [column for column in columns if labels.reading in ("", column.reading)]
        return rows, [column for column in columns if label in ("", column.label or "1")]

    def _some(self, columns: list[GridColumn], count: int) -> list[GridColumn]:
        """Choose among a measurand's replicates, from the one that is pasted into."""
        own = self.columns_of[self.grid.practice, self.start_column.measurand]
        first = own.index(self.start_column)
        planned = sum(not column.extra for column in columns)
        if count >= planned or first + count > len(columns):
            first = 0
        taken = columns[first : first + count]
        if count < planned:
            self._caution(
                "The pasted table does not say which replicate it holds, so it went into "
                f"{listing([quote(column.heading) for column in taken])}."
            )
        return taken

    def _enter(self, placed: dict[str, _Cell]) -> None:
        paste = self.paste
        for name, cell in placed.items():
            before = self.draft.fields[name]
            if cell.text:
                paste.changes[name] = cell.text
                paste.replaced += before not in ("", cell.text)
            else:
                paste.kept += bool(before)
        if not paste.changes:
            raise UnusableEntries(
                "The pasted table holds no result that the grid asks for.", *paste.cautions
            )


def _field(row: GridRow, column: GridColumn) -> str:
    slot = row.slots[column]
    return slot.inputs[column.reading] if slot else ""
