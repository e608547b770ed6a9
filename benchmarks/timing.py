"""Timing a call, or a process with its peak memory."""

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeVar

T = TypeVar("T")

# A child starts from its parent's peak memory, so a bare interpreter stands between.
_LAUNCHER = """
import os, sys, time
began = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.perf_counter() - began, usage.ru_maxrss * 1024, file=sys.stderr)
sys.exit(status != 0)
"""


class Process(NamedTuple):
    seconds: float
    memory: int  # bytes resident at the peak
    output: str


def run_process(*command: str | Path) -> Process:
    done = subprocess.run(
        [sys.executable, "-S", "-c", _LAUNCHER, *command], capture_output=True, text=True
    )
    if done.returncode:
        raise SystemExit(f"{command[0]} failed:\n{done.stderr}")
    seconds, memory = done.stderr.split()[-2:]
    return Process(float(seconds), int(memory), done.stdout)


def seconds_for(call: Callable[[], object]) -> float:
    began = time.perf_counter()
    call()
    return time.perf_counter() - began


def repeated(call: Callable[[], T], most: int, seconds: float) -> list[T]:
    """Return the outcomes of `most` calls, or of fewer once `seconds` have passed."""
    until, outcomes = time.monotonic() + seconds, [call()]
    while len(outcomes) < most and time.monotonic() < until:
        outcomes.append(call())
    return outcomes
