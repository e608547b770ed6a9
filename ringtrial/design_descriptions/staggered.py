"""The staggered-nested design in words."""

from ringtrial.design_descriptions.base import (
    Count,
    DesignDescription,
    PlannedCell,
    ReportedCells,
)
from ringtrial.engine.wording import listing

# What changes before results D, E and F, until the coordinator says otherwise: as the report names
# it, and as the laboratories are told.
_FACTORS = {
    "calibration": "Obtain D on a further day, with a new calibration.",
    "reagents": "Obtain E on a further day, with the changes before it and with fresh reagents.",
    "equipment": "Obtain F on a further day, with the changes before it and with another set of"
    " equipment.",
}


class StaggeredDescription(DesignDescription):
    name = "staggered"
    what = "Each laboratory obtains two results on one day, and one on another."
    when = "When you also want the precision from day to day, with the least work."
    replicates = Count(
        "Results at each level",
        usual=3,
        least=3,
        most=3 + len(_FACTORS),
        hint="Three are usual. Each further one changes one more factor.",
    )
    simplification = "Only results A and B are counted, so reproducibility should come out better."

    needs = (
        "a column “replicate” that says A, B, C…, or columns of results headed so: A and B for the"
        " two results of the first day, and C for that of the other day"
    )

    grid_hint = "A and B are the two repeats from one day; C is from another day."

    def summary(self, cell: PlannedCell) -> str:
        n = cell.replicates
        return f"{n} results: two repeats, then {n - 2} under changed conditions"

    def instructions(self, cell: PlannedCell) -> str:
        first = (
            f"At each level obtain {cell.replicates} results. Obtain A and B on the same day: these"
            " two are one group. Obtain C on another day, with the same operator and equipment."
        )
        return " ".join([first, *_FACTORS.values()][: cell.replicates - 2])

    def reported(self, cells: ReportedCells) -> str:
        if len(cells.factors) == 1:
            later = f"one more after a change of {cells.factors[0]}"
        elif cells.factors:
            later = f"one more after each change of conditions ({', then '.join(cells.factors)})"
        elif cells.intermediates > 1:
            later = f"{cells.intermediates} more, each with one further factor changed"
        else:
            later = "one more with a factor changed"
        return f"obtained 2 results under repeatability conditions and {later}"

    def tree(self, samples: int, replicates: int) -> dict[str, list[str]]:
        return {"Day 1": ["A", "B"], "Day 2": ["C"]}

    def factors(self, cell: PlannedCell, *, as_drafted: bool) -> list[str]:
        """Only the drafted instructions are known to say what changed for results D, E and F."""
        known = as_drafted or cell.replicates == 3
        return ["day", *_FACTORS][: cell.replicates - 2] if known else []

    def changed_conditions(self, intermediate: int) -> str:
        later = listing(self.design.replicate_labels[2 : intermediate + 3])
        if intermediate:
            return f"with the change of conditions made for results {later} in the study"
        return f"with the change of conditions made for result {later} in the study"
