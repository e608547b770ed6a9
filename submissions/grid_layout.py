"""A result sheet as one table, with samples down and measurands across."""

from collections import defaultdict
from dataclasses import dataclass

from studies.models import Measurand
from submissions.result_sheet import ResultSheet, SheetTable, Slot
from submissions.samples import LaboratorySample

NOT_ASKED = "not asked"
MOST_UNASKED = 5  # measurands that keep a column though no sample asks for them


@dataclass(frozen=True, eq=False)
class GridColumn:
    measurand: Measurand
    heading: str = ""  # beneath the measurand's, if that has several columns
    label: str = ""  # the replicate
    reading: str = ""  # of a built-in method
    extra: bool = False
    computed: bool = False  # from the readings before it

    @property
    def title(self) -> str:
        return f"{self.measurand.name}: {self.heading}" if self.heading else self.measurand.name


@dataclass(eq=False)
class GridRow:
    container: LaboratorySample
    part: str
    label: str  # the replicate, where each has a row of readings
    caption: str
    slots: dict[GridColumn, Slot | None]  # for every column


@dataclass
class Grid:
    practice: bool
    columns: list[GridColumn]
    rows: list[GridRow]
    unasked: list[Measurand]  # those without a column


def grids(sheet: ResultSheet) -> list[Grid]:
    """Return the grid of the study's samples, and that of its practice samples if it has any.

    A sample in which nothing is asked has no row.
    """
    return [
        _grid(sheet, tables, practice)
        for practice in (False, True)
        if (tables := [table for table in sheet.tables if table.practice == practice])
    ]


def _grid(sheet: ResultSheet, tables: list[SheetTable], practice: bool) -> Grid:
    own = {table.measurand: _columns(sheet, table) for table in tables}
    unasked = [measurand for measurand in sheet.measurands if measurand not in own]
    if len(unasked) <= MOST_UNASKED:
        own, unasked = own | {measurand: [GridColumn(measurand)] for measurand in unasked}, []
    columns = [column for measurand in sheet.measurands for column in own.get(measurand, ())]
    by_sample: dict[LaboratorySample, dict[tuple[str, str], GridRow]] = defaultdict(dict)
    for table in tables:
        for source in table.rows:
            place = source.part, source.slots[0].label if sheet.method else ""
            known = by_sample[source.container]
            if place not in known:
                empty = dict.fromkeys(columns)
                known[place] = GridRow(source.container, *place, source.caption, empty)
            slots = source.slots * len(own[table.measurand]) if sheet.method else source.slots
            known[place].slots.update(zip(own[table.measurand], slots, strict=True))
    rows = [row for container in sheet.containers for row in by_sample[container].values()]
    return Grid(practice, columns, rows, unasked)


def _columns(sheet: ResultSheet, table: SheetTable) -> list[GridColumn]:
    measurand = table.measurand
    if method := sheet.method:
        return [
            *(
                GridColumn(measurand, title, reading=name)
                for name, title in method.readings.items()
            ),
            GridColumn(measurand, f"{method.result_title} ({measurand.unit})", computed=True),
        ]
    return [
        GridColumn(measurand, heading if table.headings[1:] else "", slot.label, extra=slot.extra)
        for heading, slot in zip(table.headings, table.rows[0].slots, strict=True)
    ]
