"""The uniform-level design in words."""

from ringtrial.design_descriptions.base import (
    Count,
    DesignDescription,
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
