"""`ringtrial worker`: take jobs from Redis."""

import argparse
import contextlib
import os
import signal
import sys
from threading import Event

from config.installation import add_data_argument, start_existing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--scheduler",
        action="store_true",
        help="also run the scheduler, which an installation needs at least once",
    )
    parser.add_argument(
        "--check",
        action="store_true",
        help="do no work: exit 0 if the database and Redis answer and, with --scheduler, it runs",
    )
    add_data_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    if not os.environ.get("REDIS_URL"):
        raise SystemExit(
            "A separate worker needs REDIS_URL. Without it, `ringtrial serve` runs its own."
        )
    if not os.environ.get("SITE_URL"):
        raise SystemExit("Set SITE_URL as for `ringtrial serve`: a worker writes links into mail.")
    start_existing(arguments.data)
    if arguments.check:
        return _check(scheduler=arguments.scheduler)

    from config.database import upgrade
    from config.server.workers import start_workers

    upgrade()
    start_workers(scheduler=arguments.scheduler)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    print("The worker is running (Ctrl+C stops it).", flush=True)
    with contextlib.suppress(KeyboardInterrupt):
        Event().wait()
    return 0


def _check(*, scheduler: bool) -> int:
    from kombu.exceptions import OperationalError

    from config.celery import app
    from jobs.lifecycle import sweeping

    try:
        with app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
    except OperationalError as error:
        raise SystemExit(f"Redis cannot be reached: {error}") from error
    if scheduler and not sweeping():
        raise SystemExit("No scheduler has run in the last minute.")
    print("ok")
    return 0
