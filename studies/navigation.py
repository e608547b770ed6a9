"""The tabs, tasks and status that each app's `progress` module gives the portal."""

from dataclasses import dataclass
from enum import Enum


class TabGroup(Enum):
    """The main tabs, in their order. One with several pages shows them in a second row."""

    OVERVIEW = "Overview"
    PLAN = "Plan"
    LABORATORIES = "Laboratories"
    ANALYSIS = "Analysis"
    REPORT = "Report"


@dataclass(frozen=True)
class Tab:
    group: TabGroup
    label: str
    url: str  # The tab is current on every page below this address.
    also: str = ""  # And below this one, where no other tab is nearer.
    rank: int = 0  # A higher one comes later in its group.

    def nearness(self, path: str) -> int:
        return max(len(start) if path.startswith(start) else 0 for start in (self.url, self.also))


@dataclass(frozen=True)
class Task:
    """Something that this person can do now."""

    label: str  # an order in a few words: "Enter your results"
    url: str
    detail: str = ""


@dataclass(frozen=True)
class Standing:
    """Where the study stands, in words that this person may read."""

    next: str  # "The statistician examines the results and the report goes to the panel."
    waiting_for: str = ""  # "3 of 9 laboratories"
