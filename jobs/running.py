"""The life of a job: queued, claimed under a lease, then done, tried again or failed."""

import logging
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from threading import Event, Thread
from typing import Any

from celery import current_app
from django.db import DatabaseError, connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from jobs.models import Job
from jobs.registry import DUTIES, KINDS, Kind

logger = logging.getLogger(__name__)

ATTEMPTS = 3
LEASE = timedelta(seconds=45)
PATIENCE = timedelta(seconds=30)  # before a message that nobody took is presumed lost


def enqueue(kind: Kind, **arguments: Any) -> Job:
    """Store a job with the current transaction, and tell a worker once that commits."""
    job = Job.objects.create(
        kind=kind.name, queue=kind.queue, arguments=arguments, due_at=timezone.now() + PATIENCE
    )
    transaction.on_commit(lambda: _announce(job))
    return job


def retry(job: Job) -> None:
    """Give a failed job three more attempts."""
    if Job.objects.filter(pk=job.pk, state=Job.State.FAILED).update(
        state=Job.State.QUEUED, attempts=0, finished_at=None, due_at=timezone.now() + PATIENCE
    ):
        transaction.on_commit(lambda: _announce(job))


def perform(job_id: int) -> None:
    """Do the job, unless another worker has it or has done it."""
    lease = uuid.uuid4()
    Job.objects.filter(pk=job_id, state=Job.State.QUEUED).update(
        state=Job.State.RUNNING,
        lease=lease,
        attempts=F("attempts") + 1,
        due_at=timezone.now() + LEASE,
    )
    claim = Job.objects.filter(pk=job_id, lease=lease)
    if (job := claim.first()) is None:
        return
    try:
        with _renewing(claim):
            KINDS[job.kind].work(job, **job.arguments)
    except Exception as error:
        logger.exception("Job %s (%s) failed at attempt %s", job.pk, job.kind, job.attempts)
        _give_back(claim, job, f"{type(error).__name__}: {error}")
    else:
        claim.update(
            state=Job.State.DONE, lease=None, percent=100, error="", finished_at=timezone.now()
        )


def sweep() -> None:
    """Take back jobs whose worker fell silent, announce waiting ones again, and do the duties."""
    now = timezone.now()
    lapsed = Job.objects.filter(state=Job.State.RUNNING, due_at__lte=now)
    for job in list(lapsed):
        _give_back(lapsed.filter(pk=job.pk, lease=job.lease), job, "The worker stopped answering.")
    waiting = Job.objects.filter(state=Job.State.QUEUED, due_at__lte=now)
    for job in list(waiting):
        if waiting.filter(pk=job.pk).update(due_at=now + PATIENCE):
            _announce(job)
    for duty in DUTIES:
        try:
            duty()
        except Exception:
            logger.exception("The periodic duty %s failed", duty.__name__)


def resume() -> None:
    """At the start of an embedded installation, whose queue and workers died with its process."""
    unfinished = Job.objects.filter(state__in=[Job.State.QUEUED, Job.State.RUNNING])
    unfinished.update(due_at=timezone.now())
    sweep()


def _give_back(claim: QuerySet[Job], job: Job, error: str) -> None:
    now = timezone.now()
    if job.attempts >= ATTEMPTS or job.kind not in KINDS:
        claim.update(state=Job.State.FAILED, lease=None, error=error, finished_at=now)
    else:
        pause = KINDS[job.kind].pauses[job.attempts - 1]
        claim.update(
            state=Job.State.QUEUED, lease=None, error=error, due_at=now + pause, percent=0, step=""
        )


def _announce(job: Job) -> None:
    try:
        current_app.send_task("jobs.perform", (job.pk,), queue=job.queue)
    except Exception as error:
        logger.warning(
            "Job %s waits for the sweep, since the broker did not take it: %s", job.pk, error
        )


@contextmanager
def _renewing(claim: QuerySet[Job]) -> Iterator[None]:
    """Keep the lease for as long as this process lives and works."""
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
