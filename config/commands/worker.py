"""`ringtrial worker`: take jobs from Redis."""

import argparse
import contextlib
import os
import signal
import sys
from threading import Event

from config.installation import add_data_argument, start


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--scheduler",
        action="store_true",
        help="also run the scheduler, which an installation needs once",
    )
    add_data_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    if "REDIS_URL" not in os.environ:
        raise SystemExit(
            "A separate worker needs REDIS_URL. Without it, `ringtrial serve` runs its own."
        )
    start(arguments.data)

    from config.workers import start_workers

    start_workers(scheduler=arguments.scheduler)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    print("The worker is running (Ctrl+C stops it).", flush=True)
    with contextlib.suppress(KeyboardInterrupt):
        Event().wait()
    return 0
