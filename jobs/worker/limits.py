"""How much time and memory one job may take."""

import os
from dataclasses import dataclass

import psutil

from jobs.models import Queue

_MINUTES = {Queue.ANALYSIS: 10, Queue.DOCUMENTS: 30, Queue.FILES: 5, Queue.MAIL: 3}
_MOST_MEGABYTES = 8_000


@dataclass(frozen=True)
class Limits:
    seconds: int
    megabytes: int

    @property
    def too_slow(self) -> str:
        minutes, seconds = divmod(self.seconds, 60)
        limit = f"{self.seconds} s" if seconds or minutes < 2 else f"{minutes} minutes"
        return f"It was stopped after {limit}, which is this installation's limit."

    @property
    def too_large(self) -> str:
        return (
            f"It needed more than {self.megabytes:,} MB of memory, which is this installation's "
            "limit."
        )


def limits_of(queue: str) -> Limits:
    """Exit, saying what to mend, if the environment gives a limit that is not a number."""
    spare = psutil.virtual_memory().total * 3 // 4 // 10**8 * 100
    return Limits(
        seconds=_from_environment("JOB_SECONDS") or 60 * _MINUTES[Queue(queue)],
        megabytes=_from_environment("JOB_MEGABYTES") or min(spare, _MOST_MEGABYTES),
    )


def _from_environment(name: str) -> int | None:
    if not (text := os.environ.get(name, "").strip()):
        return None
    if not (text.isdecimal() and int(text)):
        raise SystemExit(f"{name} must be a whole number above 0, such as 3600, not {text}.")
    return int(text)
