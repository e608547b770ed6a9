"""The life of a job: queued, claimed under a lease, then done, tried again or failed."""

import logging
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from threading import Event, Thread
from typing import Any

from django.core.cache import cache
from django.db import DatabaseError, connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from jobs.broker import announce
from jobs.models import Job
from jobs.registry import DUTIES, KINDS, JobKind
from jobs.worker.attempts import AttemptOutcome, Delay, Failure, attempt

logger = logging.getLogger(__name__)

LEASE = timedelta(seconds=45)
PATIENCE = timedelta(seconds=30)  # before a message that nobody took is presumed lost


def enqueue(kind: JobKind, **arguments: Any) -> Job:
    """Store a job with the current transaction, and tell a worker once that commits."""
    job = Job.objects.create(
        kind=kind.name, queue=kind.queue, arguments=arguments, due_at=timezone.now() + PATIENCE
    )
    transaction.on_commit(lambda: announce(job))
    return job


def retry(job: Job) -> None:
    """Give a failed job all its attempts again."""
    if Job.objects.filter(pk=job.pk, state=Job.State.FAILED).update(
        state=Job.State.QUEUED, attempts=0, finished_at=None, due_at=timezone.now() + PATIENCE
    ):
        job.attempts = 0
        transaction.on_commit(lambda: announce(job))


def perform(
    job_id: int, attempts: int | None = None, attempt: Callable[[Job], AttemptOutcome] = attempt
) -> None:
    """Run the job, unless another worker has claimed or finished it.

    A message carries the number of earlier `attempts`, so that a duplicate cannot start a retry
    early.
    """
    lease, began = uuid.uuid4(), time.monotonic()
    queued = Job.objects.filter(pk=job_id, state=Job.State.QUEUED)
    (queued if attempts is None else queued.filter(attempts=attempts)).update(
        state=Job.State.RUNNING,
        lease=lease,
        attempts=F("attempts") + 1,
        due_at=timezone.now() + LEASE,
    )
    claim = Job.objects.filter(pk=job_id, lease=lease)
    if (job := claim.first()) is None:
        return
    with _renewing(claim):
        outcome = attempt(job)
    match outcome:
        case Failure():
            _retry_or_fail(claim, job, outcome)
        case Delay(until):
            claim.update(
                state=Job.State.QUEUED, lease=None, attempts=job.attempts - 1, due_at=until
            )
        case None:
            claim.update(
                state=Job.State.DONE, lease=None, percent=100, error="", finished_at=timezone.now()
            )
            took = time.monotonic() - began
            logger.info("Job %s (%s) was done in %.1f s", job.pk, job.kind, took)


def sweep() -> None:
    """Reclaim jobs whose lease has expired, announce queued ones again, and run periodic duties."""
    now = timezone.now()
    lapsed = Job.objects.filter(state=Job.State.RUNNING, due_at__lte=now)
    for job in list(lapsed):
        logger.warning("Job %s (%s) is taken back from a silent worker", job.pk, job.kind)
        silence = Failure("The worker stopped answering.")
        _retry_or_fail(lapsed.filter(pk=job.pk, lease=job.lease), job, silence)
    waiting = Job.objects.filter(state=Job.State.QUEUED, due_at__lte=now)
    for job in list(waiting):
        if waiting.filter(pk=job.pk).update(due_at=now + PATIENCE):
            announce(job)
    for duty in DUTIES:
        try:
            duty()
        except Exception:
            logger.exception("The periodic duty %s failed", duty.__name__)
    cache.set("jobs.swept", True, timeout=60)


def sweeping() -> bool:
    """Whether a sweep ended in the last minute, which takes a scheduler, the broker and a worker."""
    return bool(cache.get("jobs.swept"))


def resume() -> None:
    """Queue unfinished jobs again at start-up, where the queue and workers live in this process."""
    unfinished = Job.objects.filter(state=Job.State.QUEUED)
    if connection.vendor == "sqlite":  # On PostgreSQL, another process may be running the job.
        unfinished |= Job.objects.filter(state=Job.State.RUNNING)
    unfinished.update(due_at=timezone.now())
    sweep()


def _retry_or_fail(claim: QuerySet[Job], job: Job, failure: Failure) -> None:
    now = timezone.now()
    error = failure.error.replace("\0", "")  # PostgreSQL would refuse it.
    ended = {"lease": None, "error": error, "cause": failure.cause, "percent": 0, "step": ""}
    pauses = KINDS[job.kind].pauses[job.attempts - 1 :] if job.kind in KINDS else ()
    if pauses and not failure.permanent:
        claim.update(state=Job.State.QUEUED, due_at=now + pauses[0], **ended)
    elif claim.update(state=Job.State.FAILED, finished_at=now, **ended):
        logger.error("Job %s (%s) is given up until someone retries it", job.pk, job.kind)


@contextmanager
def _renewing(claim: QuerySet[Job]) -> Iterator[None]:
    """Renew the job's lease from a thread, until the block ends."""
    finished = Event()

    def renew() -> None:
        while not finished.wait(LEASE.total_seconds() / 4):
            try:
                claim.update(due_at=timezone.now() + LEASE)
            except DatabaseError:
                logger.exception("A job's lease could not be renewed")
            finally:
                connection.close()

    Thread(target=renew, name="lease", daemon=True).start()
    try:
        yield
    finally:
        finished.set()
