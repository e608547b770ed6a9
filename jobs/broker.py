"""Telling the workers of a job through Celery. If a message is lost, the sweep sends another."""

import contextlib
import logging
from collections.abc import Callable
from functools import cache
from queue import Empty, SimpleQueue
from threading import Thread

from celery import current_app
from django.conf import settings

from jobs.models import Job

logger = logging.getLogger(__name__)
_forward: Callable[[Job], None] | None = None


def forward_to(parent: Callable[[Job], None]) -> None:
    """Announce jobs through the parent process, which may hold the queue in its memory."""
    global _forward
    _forward = parent


def announce(job: Job) -> None:
    """Tell the workers of a job. This returns at once, even if Redis has stopped answering."""
    if _forward:
        _forward(job)
    elif settings.EMBEDDED_WORKERS:
        _publish(job)
    else:
        _outgoing().put(job)


@cache
def _outgoing() -> SimpleQueue[Job]:
    jobs: SimpleQueue[Job] = SimpleQueue()
    Thread(target=_relay, args=(jobs,), name="announcer", daemon=True).start()
    return jobs


def _relay(jobs: SimpleQueue[Job]) -> None:
    while True:
        if not _publish(jobs.get()):
            with contextlib.suppress(Empty):  # Each of the others would wait as long, in vain.
                while True:
                    jobs.get_nowait()


def _publish(job: Job) -> bool:
    try:
        current_app.send_task("jobs.perform", (job.pk, job.attempts), queue=job.queue)
    except Exception as error:
        logger.warning("Redis did not take job %s, which waits for the sweep: %s", job.pk, error)
        return False
    return True
