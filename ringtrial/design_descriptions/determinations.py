"""The design with tests of several determinations in words."""

from ringtrial.design_descriptions.base import (
    Count,
    DesignDescription,
    PlannedCell,
    ReportedCells,
    some,
)


class DeterminationsDescription(DesignDescription):
    name = "determinations"
    what = "Each laboratory repeats a test whose result is an average."
    when = "When the method defines a result as the mean of several determinations or specimens."
    samples = Count("Tests at each level")
    replicates = Count("Determinations in each test", 3)
    simplification = "Each test counts as one result, as it does in the analysis."

    sample_headings = ("test", "sample")
    needs = "a column “test” that says which test each determination belongs to"

    result_noun = "determination"

    def summary(self, cell: PlannedCell) -> str:
        return f"{cell.samples} tests, each of {_determinations(cell)}"

    def instructions(self, cell: PlannedCell) -> str:
        return (
            f"At each level, carry out the whole test {cell.samples} times, each time with"
            f" {_determinations(cell)}. Report every {cell.determination}, not the average. All the"
            " tests at one level are one group."
        )

    def reported(self, cells: ReportedCells) -> str:
        determinations = some(cells.replicates, "determination")
        if cells.samples == {1}:
            return f"made one test of {determinations}"
        return f"made {some(cells.samples, 'test')} of {determinations} each"


def _determinations(cell: PlannedCell) -> str:
    n, noun = cell.replicates, cell.determination
    return f"1 {noun}" if n == 1 else f"{n} {noun}s"
