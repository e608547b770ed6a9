"""Running a queue's jobs in a child process, which is killed if one exceeds its limits.

A thread cannot be stopped, and would slow the pages that share its interpreter. The child is started
for the first job and kept for the next, so that each need not import the libraries again.
"""

import atexit
import multiprocessing
import signal
import time
from functools import cache
from multiprocessing import resource_tracker

import psutil
from django.utils import timezone

from jobs.broker import announce
from jobs.models import Job
from jobs.worker import child
from jobs.worker.attempts import AttemptOutcome, Delay, failure
from jobs.worker.limits import Limits, limits_of

_POLL_INTERVAL = 0.2  # seconds
_STARTING = 300  # seconds that the child may take to start, which are not the job's
_KEPT_MEGABYTES = 500  # A child that holds more after a job is ended, to give its memory back.


class _OverLimit(Exception):
    def __init__(self, cause: str, setting: str) -> None:
        super().__init__(cause)
        self.cause, self.setting = cause, setting


class JobProcess:
    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._running: psutil.Process | None = None
        self._exiting = False
        atexit.register(self._exit)

    def attempt(self, job: Job) -> AttemptOutcome:
        try:
            if not (self._running and self._child.is_alive()):
                self._start()
            self._pipe.send(job)
            outcome = self._answer(self.limits.seconds)
        except _OverLimit as limit:
            self.stop()
            error = (
                f"{limit.cause} To allow more, raise {limit.setting}, and start Ringtrial again."
            )
            return failure(job, error, cause=limit.cause, permanent=True)
        except (EOFError, OSError):
            self.stop()
            if self._exiting:
                return Delay(timezone.now())
            return failure(job, "Its process ended without a word. The machine may lack memory.")
        if self._megabytes() > _KEPT_MEGABYTES:
            self.stop()
        return outcome

    def stop(self) -> None:
        running, self._running = self._running, None
        if running:
            child.kill(running)
            self._child.join()

    def _exit(self) -> None:
        self._exiting = True
        self.stop()

    def _start(self) -> None:
        self.stop()
        _block_sigint()
        context = multiprocessing.get_context("spawn")  # Forking a process with threads is unsafe.
        self._pipe, theirs = context.Pipe()
        self._child = context.Process(target=child.serve, args=(theirs,), daemon=True)
        with theirs:
            self._child.start()
        self._running = psutil.Process(self._child.pid)
        self._answer(_STARTING)

    def _answer(self, seconds: int) -> AttemptOutcome:
        """Wait for the child, passing on the jobs that it queues."""
        until = time.monotonic() + seconds
        while True:
            if self._pipe.poll(_POLL_INTERVAL):
                kind, content = self._pipe.recv()
                if kind != child.ANNOUNCE:
                    return content
                announce(content)
            elif self._megabytes() > self.limits.megabytes:
                raise _OverLimit(self.limits.too_large, "JOB_MEGABYTES")
            if time.monotonic() > until:
                raise _OverLimit(self.limits.too_slow, "JOB_SECONDS")

    def _megabytes(self) -> float:
        return child.resident_bytes(self._running) / 10**6 if self._running else 0


def _block_sigint() -> None:
    """A child inherits its starting thread's signal mask, so Ctrl+C cannot interrupt its start."""
    if hasattr(signal, "pthread_sigmask"):
        resource_tracker.ensure_running()  # Starting that would lift the block.
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])


@cache
def process_of(queue: str) -> JobProcess:
    """Each queue has one thread in a worker, so no two jobs share a child."""
    return JobProcess(limits_of(queue))
