"""What runs in a worker's child process. It imports Django only once it is ready for Ctrl+C."""

import contextlib
import gc
import os
import signal
from multiprocessing import parent_process
from multiprocessing.connection import Connection
from threading import Thread

import psutil

READY, ANNOUNCE, ENDED = "ready", "announce", "ended"


def serve(parent: Connection) -> None:
    """Attempt each job that the parent sends, and tell it how that ended."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches the parent too, which ends this.
    Thread(target=_end_with_parent, daemon=True).start()
    gc.set_threshold(20_000)  # as the command does

    import django

    django.setup()

    from django.db import connections

    from jobs import broker
    from jobs.worker.attempts import attempt

    broker.forward_to(lambda job: parent.send((ANNOUNCE, job)))
    with contextlib.suppress(EOFError, ConnectionError):
        parent.send((READY, None))
        while True:
            outcome = attempt(parent.recv())
            connections.close_all()
            parent.send((ENDED, outcome))


def process_tree(process: psutil.Process) -> list[psutil.Process]:
    """Return the process and all that it has started, itself last."""
    try:
        return [*process.children(recursive=True), process]
    except psutil.Error:
        return []


def resident_bytes(process: psutil.Process) -> int:
    """Return the bytes of memory that the process and all that it has started hold."""
    used = 0
    for each in process_tree(process):
        with contextlib.suppress(psutil.Error):
            used += each.memory_info().rss
    return used


def kill(process: psutil.Process) -> None:
    for each in process_tree(process):
        with contextlib.suppress(psutil.Error):
            each.kill()


def _end_with_parent() -> None:
    if parent := parent_process():
        parent.join()
        kill(psutil.Process(os.getpid()))
