"""The fully nested design in words."""

from ringtrial.design_descriptions.base import (
    Count,
    DesignDescription,
    PlannedCell,
    ReportedCells,
    results_on_each,
)


class NestedDescription(DesignDescription):
    name = "nested"
    what = "Each laboratory repeats the measurement on each of several days."
    when = "When you also want the precision from day to day, and can afford the work."
    samples = Count("Days")
    replicates = Count("Replicates on each day")
    simplification = (
        "Reproducibility is judged from one day's results, so the whole study should do better."
    )

    sample_headings = ("day", "sample", "test")
    needs = "a column “day” that says when each result was obtained"

    def summary(self, cell: PlannedCell) -> str:
        return f"{cell.replicates} replicates on each of {cell.samples} days"

    def instructions(self, cell: PlannedCell) -> str:
        return (
            f"Measure each level on {cell.samples} different days. On each day obtain"
            f" {cell.replicates} results. The measurements of one level on one day are one group."
        )

    def reported(self, cells: ReportedCells) -> str:
        return results_on_each(cells, "day")

    def factors(self, cell: PlannedCell, *, as_drafted: bool) -> list[str]:
        return ["day"]

    def changed_conditions(self, intermediate: int) -> str:
        return "on different days"
