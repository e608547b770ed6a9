"""The only two Celery tasks. All other work is a kind of job; see `jobs.registry`."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from celery import shared_task
from django.db import InterfaceError, OperationalError, close_old_connections

from jobs import mail, running  # noqa: F401  Importing `mail` declares its job.

logger = logging.getLogger(__name__)


@shared_task(name="jobs.perform")
def perform(job_id: int, attempts: int) -> None:
    with _database():
        running.perform(job_id, attempts)


@shared_task(name="jobs.sweep")
def sweep() -> None:
    with _database():
        running.sweep()


@contextmanager
def _database() -> Iterator[None]:
    """Begin on a connection that works, although the database may have restarted since the last task."""
    close_old_connections()
    try:
        yield
    except (OperationalError, InterfaceError) as error:
        logger.error("The database does not answer, so work waits for a later sweep: %s", error)
    finally:
        close_old_connections()
