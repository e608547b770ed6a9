"""Celery workers as threads of this process: one for each queue, so none waits behind another."""

import socket
from threading import Thread

from celery.beat import Service

from config.celery import app, make_app
from jobs.models import Queue


def start_workers(*, scheduler: bool) -> None:
    for queue in Queue.values:
        Thread(target=_work, args=(queue,), name=f"worker-{queue}", daemon=True).start()
    if scheduler:
        Thread(target=Service(app).start, name="scheduler", daemon=True).start()


def _work(queue: str) -> None:
    # An application holds one choice of queues, so workers that shared it would all serve the last.
    make_app().WorkController(
        hostname=f"{queue}@{socket.gethostname()}",
        queues=[queue],
        pool_cls="solo",
        concurrency=1,
        use_eventloop=False,  # Kombu has one event loop a process.
        without_heartbeat=True,
        without_mingle=True,
        without_gossip=True,
    ).start()
