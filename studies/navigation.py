"""The tabs, tasks and status that each app's `progress` module gives the portal."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tab:
    label: str
    url: str  # The tab is current on every page below this address.
    also: str = ""  # And below this one, where no other tab is nearer.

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
