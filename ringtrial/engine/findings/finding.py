"""A finding: something in an analysis that the statistician should look into."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple


class Severity(StrEnum):
    SERIOUS = "serious"  # needs a decision
    DOUBTFUL = "doubtful"  # needs a look, and perhaps a question to the laboratory
    NOTE = "note"


class FindingKind(StrEnum):
    """The kinds of finding, from the worst."""

    POWER_OF_TEN = "power_of_ten"
    SWAPPED_LEVELS = "swapped_levels"
    SWAPPED_SAMPLES = "swapped_samples"
    WRONG_LEVEL = "wrong_level"
    METHOD_IN_DOUBT = "method_in_doubt"
    FLAGGED = "flagged"
    OUTLIER = "outlier"
    TWO_POPULATIONS = "two_populations"
    ONE_SIDED = "one_sided"
    OFTEN_EXTREME = "often_extreme"
    TREND = "trend"
    STRAGGLER = "straggler"
    COARSE_ROUNDING = "coarse_rounding"
    SMALL_SPREADS = "small_spreads"
    INDICATOR = "indicator"

    @property
    def rank(self) -> int:
        return list(FindingKind).index(self)


class FindingPlace(NamedTuple):
    """A cell or, with `sample` or `replicate`, a part of it. The fields are those of `Exclusion`."""

    lab: str
    level: str
    sample: str | None = None
    replicate: str | None = None


@dataclass(frozen=True)
class Finding:
    """One thing to look into. It is advice: nothing is excluded because of it."""

    kind: FindingKind
    headline: str
    evidence: tuple[str, ...]  # sentences
    advice: str
    clause: str
    places: tuple[FindingPlace, ...]  # those that the headline speaks of come first
    also: tuple[FindingKind, ...] = ()  # lesser findings on the same results, told in the evidence

    @property
    def severity(self) -> Severity:
        if self.kind.rank <= FindingKind.OUTLIER.rank:
            return Severity.SERIOUS
        doubtful = self.kind.rank <= FindingKind.COARSE_ROUNDING.rank
        return Severity.DOUBTFUL if doubtful else Severity.NOTE

    @property
    def labs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(place.lab for place in self.places))

    @property
    def levels(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(place.level for place in self.places))
