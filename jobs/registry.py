"""The kinds of job and the periodic duties, which each app declares in its `tasks` module."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta

from jobs.models import Queue


class TemporaryFailure(Exception):
    """A job failed for a reason outside Ringtrial, which the message gives in full."""


class PermanentFailure(TemporaryFailure):
    """Another attempt would fail in the same way."""


class Postponed(Exception):
    """A job cannot be done before `until`. This is no failure, and uses up no attempt."""

    def __init__(self, until: datetime) -> None:
        super().__init__(until)
        self.until = until


@dataclass(frozen=True)
class JobKind:
    """`function(job, **arguments)` may run more than once for one job, so it must be idempotent."""

    name: str
    title: str  # what it does, for the administrator
    queue: Queue
    function: Callable[..., None]
    pauses: tuple[timedelta, ...]  # before the second attempt, the third, and so on


KINDS: dict[str, JobKind] = {}
DUTIES: list[Callable[[], None]] = []


def job(
    name: str,
    queue: Queue,
    title: str,
    pauses: tuple[timedelta, ...] = (timedelta(seconds=1), timedelta(seconds=5)),
) -> Callable[[Callable[..., None]], JobKind]:
    """Declare a kind of job. Its name is stored with every job, so it must never change."""

    def register(function: Callable[..., None]) -> JobKind:
        KINDS[name] = JobKind(name, title, queue, function, pauses)
        return KINDS[name]

    return register


def duty(function: Callable[[], None]) -> Callable[[], None]:
    """Declare a quick periodic task, which every sweep runs. Two sweeps may run it at once."""
    DUTIES.append(function)
    return function
