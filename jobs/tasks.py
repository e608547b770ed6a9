"""The only two Celery tasks. All other work is a kind of job; see `jobs.registry`."""

from celery import shared_task
from django.db import close_old_connections

from jobs import mail, running  # noqa: F401  Importing `mail` declares its job.


@shared_task(name="jobs.perform")
def perform(job_id: int) -> None:
    try:
        running.perform(job_id)
    finally:
        close_old_connections()


@shared_task(name="jobs.sweep")
def sweep() -> None:
    try:
        running.sweep()
    finally:
        close_old_connections()
