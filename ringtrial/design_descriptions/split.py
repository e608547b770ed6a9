"""The split-level design in words."""

from ringtrial.design_descriptions.base import (
    DesignDescription,
    PlannedCell,
    ReportedCells,
)


class SplitDescription(DesignDescription):
    name = "split"
    what = "Each laboratory measures two similar materials, once each."
    when = "When an operator who knows the first result could be influenced by it."
    samples = 2
    replicates = 1
    coded_samples = True
    level_hint = "One for each pair of similar materials, a and b."

    sample_headings = ("sample", "replicate")
    replicate_headings = ()
    needs = "a column “sample” that says a or b, or two columns of results headed a and b"

    def summary(self, cell: PlannedCell) -> str:
        return "one result on each of two similar materials"

    def instructions(self, cell: PlannedCell) -> str:
        return (
            "At each level you receive two samples. They are similar, but they are not the same"
            " material, so do not expect the same result. Measure each sample once. These two"
            " measurements are one group."
        )

    def reported(self, cells: ReportedCells) -> str:
        return "obtained one result on each of two similar materials, a and b"

    def tree(self, samples: int, replicates: int) -> dict[str, list[str]]:
        return {"Material a": ["1"], "Material b": ["1"]}
