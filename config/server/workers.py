"""Celery workers as threads of this process: one for each queue, so none waits behind another.

Each hands the work itself to a child process; see `jobs.worker.process`.
"""

import logging
import socket
import time
from collections.abc import Callable
from functools import partial
from threading import Thread

from celery.beat import Scheduler, Service

from config.celery import SWEEP_QUEUE, app, make_app
from jobs.models import Queue
from jobs.worker.process import process_of

logger = logging.getLogger(__name__)


def start_workers(*, scheduler: bool) -> None:
    for queue in Queue.values:
        process_of(queue)  # A malformed limit stops the start.
    for queue in [*Queue.values, SWEEP_QUEUE] if scheduler else Queue.values:
        _keep_running(f"worker for {queue}", partial(_run_worker, queue))
    if scheduler:
        # The default scheduler would leave its notes in the current folder.
        _keep_running("scheduler", lambda: Service(app, scheduler_cls=Scheduler).start())


def _keep_running(name: str, function: Callable[[], None]) -> None:
    """Run `function` in a thread, and start it again whenever it ends."""

    def again_and_again() -> None:
        while True:
            try:
                function()
            except (Exception, SystemExit):
                logger.exception("The %s failed", name)
            time.sleep(5)
            logger.warning("The %s had stopped, and starts again", name)

    Thread(target=again_and_again, name=name, daemon=True).start()


def _run_worker(queue: str) -> None:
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
