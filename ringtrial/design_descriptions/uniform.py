"""The uniform-level design in words."""

from ringtrial.design_descriptions.base import (
    Count,
    DesignDescription,
    NamedCell,
    PlannedCell,
    ReportedCells,
    some,
)


class UniformDescription(DesignDescription):
    name = "uniform"
    what = "Each laboratory repeats the measurement on the same material."
    when = "The usual choice. Take it if you are not sure."
    replicates = Count("Replicates at each level", hint="Two are usual.")
    may_code_replicates = True
    named_cells = (
        NamedCell(
            "blind-duplicates",
            PlannedCell(samples=1, replicates=2, coded_replicates=True),
            title="Blind duplicates",
            what="Each laboratory gets every material twice, under two codes, and measures each "
            "sample once.",
            when="The uniform-level design, when operators must not know which results should agree. "
            "It is usual for food and feed.",
            reported="The materials were sent as blind duplicates: two samples of each, under codes "
            "that did not show which belonged together.",
        ),
    )

    def summary(self, cell: PlannedCell) -> str:
        if cell.coded_replicates:
            return f"{cell.replicates} replicates, each a coded sample"
        return f"{cell.replicates} replicates"

    def instructions(self, cell: PlannedCell) -> str:
        if cell.coded_replicates:
            return "Measure each sample once. All the measurements together are one group."
        return f"At each level obtain {cell.replicates} results. These measurements are one group."

    def reported(self, cells: ReportedCells) -> str:
        if cells.replicates == {1}:
            return "obtained one result"
        return f"obtained {some(cells.replicates, 'result')} under repeatability conditions"
