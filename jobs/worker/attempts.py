"""Running a job's function once, and classifying the outcome."""

import logging
from dataclasses import dataclass
from datetime import datetime

from jobs.models import Job
from jobs.registry import KINDS, PermanentFailure, Postponed, TemporaryFailure
from ringtrial.disk import is_disk_full

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Failure:
    error: str  # for the administrator
    cause: str = ""  # for whoever waits
    permanent: bool = False


@dataclass(frozen=True)
class Delay:
    until: datetime


AttemptOutcome = Failure | Delay | None  # None if the job is done


def attempt(job: Job) -> AttemptOutcome:
    """Run the job in this process."""
    try:
        KINDS[job.kind].function(job, **job.arguments)
    except Postponed as postponed:
        return Delay(postponed.until)
    except TemporaryFailure as error:
        return failure(job, str(error), permanent=isinstance(error, PermanentFailure))
    except Exception as error:
        logger.exception("Job %s (%s) failed at attempt %s", job.pk, job.kind, job.attempts)
        cause = "The server's disk was full." if is_disk_full(error) else ""
        return Failure(cause or f"{type(error).__name__}: {error}", cause)
    return None


def failure(job: Job, error: str, *, cause: str = "", permanent: bool = False) -> Failure:
    """Log a failure that needs no traceback."""
    logger.warning("Job %s (%s) failed at attempt %s: %s", job.pk, job.kind, job.attempts, error)
    return Failure(error, cause, permanent)
