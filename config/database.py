"""Bringing the database up to this version."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

MIGRATION_LOCK = 5725


def connect() -> None:
    if connection.vendor == "sqlite":
        _make_private(settings.DATABASES["default"]["NAME"])
    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise SystemExit(f"The database cannot be reached: {error}") from error


def upgrade(*, keep_a_copy: bool = True) -> None:
    with _alone():
        executor = MigrationExecutor(connection)
        applied, graph = executor.loader.applied_migrations, executor.loader.graph
        if set(applied) - set(graph.nodes):
            raise SystemExit(
                "A later version of Ringtrial has used this database. Install that version again."
            )
        if executor.migration_plan(graph.leaf_nodes()):
            if keep_a_copy and applied and connection.vendor == "sqlite":
                _keep_a_copy()
            call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
        call_command("createcachetable", verbosity=0)


def _make_private(path: Path) -> None:
    """SQLite would make a new file readable by all, in a folder that may not be private."""
    with suppress(OSError):  # It exists, or SQLite will say what is wrong.
        path.touch(mode=0o600, exist_ok=False)


def _keep_a_copy() -> None:
    path = settings.DATA / f"before-upgrade-{timezone.now():%Y%m%d-%H%M%S}.sqlite3"
    _make_private(path)
    with closing(sqlite3.connect(path)) as copy:
        connection.connection.backup(copy)
    print(f"Upgrading the database. It is kept as it was in {path}.", flush=True)


@contextmanager
def _alone() -> Iterator[None]:
    """Let one of several processes that start together do the migrating."""
    if connection.vendor != "postgresql":
        # SQLite's file lock works on every system, and ends with the process that holds it.
        with closing(sqlite3.connect(settings.DATA / "upgrade.lock", timeout=3600)) as lock:
            lock.execute("BEGIN EXCLUSIVE")
            connect()  # Two that switched a new database to WAL at once would not wait their turn.
            yield
        return
    connect()
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])
        try:
            yield
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [MIGRATION_LOCK])
