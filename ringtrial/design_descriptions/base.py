"""The base class of the designs' descriptions."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ringtrial.engine.designs import DESIGNS, Design
from ringtrial.engine.registry import Kind


class Count(NamedTuple):
    """A number of samples or replicates that the coordinator chooses."""

    label: str
    usual: int = 2
    least: int = 2
    most: int = 50
    hint: str = ""


class PlannedCell(NamedTuple):
    """What a laboratory is asked to do at one level."""

    samples: int
    replicates: int
    coded_replicates: bool = False
    determination: str = "determination"  # or the method's own word, such as "specimen"


class NamedCell(NamedTuple):
    """A way of using a design that people know, and choose, by a name of its own."""

    name: str
    cell: PlannedCell
    title: str
    what: str
    when: str
    reported: str  # a sentence for the report


class ReportedCells(NamedTuple):
    """What the laboratories did at a level: the usual numbers, which may differ between levels."""

    samples: set[int]
    replicates: set[int]
    intermediates: int  # how many intermediate precisions were estimated
    factors: Sequence[str]  # changed between results, where that is known


class DesignDescription(Kind, ABC):
    """All that is said of one design. Its `name` is the design's."""

    # For the coordinator
    what: str
    when: str  # to choose it
    samples: Count | int = 1  # a number, where the design fixes it
    replicates: Count | int
    coded_samples = False  # each sample of a cell is a container with a blind code
    may_code_replicates = False  # the same of each replicate, if the coordinator wishes
    named_cells: tuple[NamedCell, ...] = ()
    level_hint = "One for each material."
    # What the planner assumes, unless the design has formulae for planning.
    simplification = "No standard gives formulae for this design, so this is only a rough guide."

    # For reading a file. Headings are names in `reading.headings.vocabulary.Word`, best first.
    sample_headings: tuple[str, ...] = ()
    replicate_headings: tuple[str, ...] = ("replicate", "test")
    needs = ""  # how to give the places that cannot be guessed

    # For the laboratories and the report
    grid_hint = ""
    result_noun = "result"  # of each value that is reported

    @property
    def design(self) -> Design:
        return DESIGNS[self.name]

    @property
    def position(self) -> int:  # type: ignore[override]
        return self.design.position

    @property
    def title(self) -> str:
        return self.design.title

    @property
    def standard(self) -> str:
        return self.design.standard

    @property
    def varied_count(self) -> str | None:
        """The count that the planner lets people try: that of the repeats, if it is open."""
        name = "samples" if self.design.averages_replicates else "replicates"
        return name if isinstance(getattr(self, name), Count) and not self.design.places else None

    def faults(self) -> Iterator[str]:
        if (self.design.sample_title or self.design.places) and not self.needs:
            yield "Say in `needs` how a file gives the places in a cell."

    def usual(self) -> dict[str, int]:
        counts = {"samples": self.samples, "replicates": self.replicates}
        return {key: c.usual if isinstance(c, Count) else c for key, c in counts.items()}

    def named(self, cell: PlannedCell) -> NamedCell | None:
        return next((each for each in self.named_cells if each.cell == cell), None)

    @abstractmethod
    def summary(self, cell: PlannedCell) -> str:
        """Say in a few words what one laboratory does at one level."""

    @abstractmethod
    def instructions(self, cell: PlannedCell) -> str:
        """Tell a laboratory what to measure, and which measurements make one group."""

    @abstractmethod
    def reported(self, cells: ReportedCells) -> str:
        """End the report's sentence "At each level, a laboratory…"."""

    def tree(self, samples: int, replicates: int) -> dict[str, list[str]]:
        """Return the branches of a cell's diagram, each with the labels of its results."""
        results = [str(number) for number in range(1, replicates + 1)]
        if (title := self.design.sample_title) is None:
            return {"One material": results}
        return {f"{title} {number}": results for number in range(1, samples + 1)}

    def factors(self, cell: PlannedCell, *, as_drafted: bool) -> list[str]:
        """Return what laboratories changed between results, the first changed first.

        `as_drafted` says that they were given the drafted instructions, and no others.
        """
        return []

    def changed_conditions(self, intermediate: int) -> str:
        """End "Two results from one laboratory, obtained…", where the factors are not known."""
        return "under changed conditions"


def some(numbers: set[int], noun: str) -> str:
    """Return "one result", "2 results", "2 or 3 results" or "2 to 5 results"."""
    low, high = min(numbers), max(numbers)
    if low == high:
        return f"one {noun}" if low == 1 else f"{low} {noun}s"
    return f"{low} or {high} {noun}s" if len(numbers) == 2 else f"{low} to {high} {noun}s"


def results_on_each(cells: ReportedCells, noun: str) -> str:
    results, samples = some(cells.replicates, "result"), some(cells.samples, noun)
    if cells.samples == {1}:
        return f"obtained {results} on {samples}"
    return f"obtained {results} on each of {samples}"
