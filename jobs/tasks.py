"""The only two Celery tasks. All other work is a kind of job; see `jobs.registry`."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from celery import shared_task
from django.db import InterfaceError, OperationalError, connection

from jobs import lifecycle
from jobs.mail import delivery  # noqa: F401  Importing `mail` declares its job.
from jobs.models import Job
from jobs.worker.attempts import AttemptOutcome
from jobs.worker.process import process_of
from ringtrial.disk import DISK_FULL, is_disk_full

logger = logging.getLogger(__name__)


@shared_task(name="jobs.perform")
def perform(job_id: int, attempts: int) -> None:
    with _database():
        lifecycle.perform(job_id, attempts, _in_child)


@shared_task(name="jobs.sweep")
def sweep() -> None:
    with _database():
        lifecycle.sweep()


def _in_child(job: Job) -> AttemptOutcome:
    connection.close()  # The child has its own, and the database may restart meanwhile.
    return process_of(job.queue).attempt(job)


@contextmanager
def _database() -> Iterator[None]:
    """An idle worker holds no connection, so it needs no place in a pool and survives a restart."""
    try:
        yield
    except (OperationalError, InterfaceError) as error:
        problem = DISK_FULL if is_disk_full(error) else f"The database does not answer: {error}."
        logger.error("%s Work waits for a later sweep.", problem)
    finally:
        connection.close()
