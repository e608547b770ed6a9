"""Connecting to the database, checking its release and migrating it."""

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.commands import migrate
from django.db import OperationalError, connection, transaction
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from config.installation import explaining_errors, locked
from config.secret_key import check_key, record_key
from ringtrial.atomic_files import replacing
from ringtrial.commands.interrupts import uninterrupted

MIGRATION_LOCK = 5725


def connect() -> None:
    if connection.vendor == "sqlite":
        # SQLite would make a new file readable by all, in a folder that may not be private.
        with explaining_errors(settings.DATA), suppress(FileExistsError):
            Path(settings.DATABASES["default"]["NAME"]).touch(mode=0o600, exist_ok=False)
    try:
        connection.ensure_connection()
    except OperationalError as error:
        if connection.vendor == "sqlite":
            raise
        raise SystemExit(f"The database cannot be reached: {error}") from error


def refuse_a_later_release() -> None:
    loader = MigrationLoader(connection)
    if set(loader.applied_migrations) - set(loader.graph.nodes):
        raise SystemExit(
            "A later version of Ringtrial has used this database. Install that version again."
        )


def require_this_release() -> None:
    """For a command that uses the models. It upgrades only a database of which it keeps a copy."""
    applied, pending = _migrations()
    if not applied:
        raise SystemExit("This database holds no installation. Check --data or DATABASE_URL.")
    if pending and connection.vendor != "sqlite":
        raise SystemExit(
            "The database is of an earlier version of Ringtrial. Write a backup, stop that version, "
            "and start `ringtrial serve`, which upgrades it. Then run this command again."
        )
    if pending:
        upgrade()


def upgrade(*, new_key: bool = False) -> None:
    """Migrate wholly or not at all. With `new_key`, take the key in force for the database's."""
    with migration_lock(), ExitStack() as ending:
        refuse_a_later_release()
        if not new_key:
            check_key()
        applied, pending = _migrations()
        copy = settings.DATA / f"before-upgrade-{timezone.now():%Y%m%d-%H%M%S}.sqlite3"
        with ExitStack() as undoing:
            if copied := applied and pending and connection.vendor == "sqlite":
                print("Upgrading the database.", flush=True)
                # A failed upgrade changes nothing, and a copy from each attempt would fill the disk.
                undoing.callback(copy.unlink, missing_ok=True)
                _copy_to(copy)
            with one_transaction():
                bring_up_to_date()
                ending.enter_context(uninterrupted())
            undoing.pop_all()
        if copied:
            print(f"It is kept as it was in {copy}.", flush=True)


def bring_up_to_date() -> None:
    if _migrations()[1]:
        call_command(_Migrate(), interactive=False, verbosity=0, skip_checks=True)
    call_command("createcachetable", verbosity=0)
    record_key()


@contextmanager
def one_transaction() -> Iterator[None]:
    """A transaction that may hold migrations.

    Left to itself, Django commits some migrations before it records them. Stopped in between, it
    could never apply them again.
    """
    # SQLite cannot switch its foreign keys off within a transaction. Each migration checks them.
    with connection.constraint_checks_disabled(), transaction.atomic():
        yield


@contextmanager
def migration_lock() -> Iterator[None]:
    """Connect, and let one of several processes that start together do the migrating."""
    with ExitStack() as held:
        if connection.vendor == "sqlite":
            # First, as two that switched a new database to WAL at once would not wait their turn.
            held.enter_context(locked(settings.DATA))
        # Closing gives up PostgreSQL's lock, and any transaction that a failure has left open.
        held.callback(connection.close)
        connect()
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])
        yield


class _Migrate(migrate.Command):
    def migration_progress_callback(self, action: str, *_: Any, **__: Any) -> None:
        if action == "apply_success" and connection.vendor == "postgresql":
            connection.check_constraints()  # It alters no table whose deferred checks are waiting.


def _migrations() -> tuple[set[tuple[str, str]], set[tuple[str, str]]]:
    """Return those that are applied, and those that are not."""
    loader = MigrationLoader(connection)
    applied = set(loader.applied_migrations)
    return applied, set(loader.graph.nodes) - applied


def _copy_to(path: Path) -> None:
    with (
        explaining_errors(settings.DATA),
        replacing(path, private=True) as partial,
        closing(sqlite3.connect(partial)) as copy,
    ):
        copy.execute("PRAGMA journal_mode=OFF")
        connection.connection.backup(copy, pages=4096, progress=lambda *_: None)  # Ctrl+C is seen.
