"""The design for a heterogeneous material in words."""

from ringtrial.design_descriptions.base import (
    Count,
    DesignDescription,
    PlannedCell,
    ReportedCells,
    results_on_each,
)


class HeterogeneousDescription(DesignDescription):
    name = "heterogeneous"
    what = "Each laboratory repeats the measurement on each of several samples."
    when = (
        "When no two samples are alike, as with sand or leather, and their differences must not"
        " count against the method."
    )
    samples = Count("Samples at each level")
    replicates = Count("Replicates on each sample")
    coded_samples = True

    sample_headings = ("sample",)
    needs = "a column “sample” that says which sample was tested"

    def summary(self, cell: PlannedCell) -> str:
        return f"{cell.replicates} replicates on each of {cell.samples} samples"

    def instructions(self, cell: PlannedCell) -> str:
        return (
            f"At each level you receive {cell.samples} samples, which may differ. Obtain"
            f" {cell.replicates} results on each sample, and do not mix the samples. All the"
            " measurements at one level are one group."
        )

    def reported(self, cells: ReportedCells) -> str:
        return results_on_each(cells, "sample")
