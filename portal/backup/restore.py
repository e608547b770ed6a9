"""Verifying a backup, and restoring it into an empty database."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from zipfile import ZipFile

from django.core.management.color import no_style
from django.db import DataError, IntegrityError, connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from portal.backup.tables import FORMAT, KEY, MANIFEST, BackupError, Migration, load, tables_after

FINGERPRINTS = "tables/accounts.keyfingerprint.jsonl"


@dataclass(frozen=True)
class Backup:
    archive: ZipFile
    migrations: list[Migration]
    written_at: str
    key: str
    demo: bool


@contextmanager
def checked(path: Path) -> Iterator[Backup]:
    """Open a backup, having read every byte of it. This does not touch the database."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise BackupError(f"Cannot read {path}: {error.strerror}.") from error
    with file:
        try:
            backup = _check(ZipFile(file))
        except BackupError:
            raise
        except Exception as error:  # Each decompressor, and each field of a zip, fails its own way.
            raise BackupError(
                f"{path} is damaged, or is not a backup ({error}). Use another copy."
            ) from error
        yield backup


def _check(archive: ZipFile) -> Backup:
    manifest = json.loads(archive.read(MANIFEST))
    if manifest["kind"] != "ringtrial backup":
        raise ValueError(f"it is a {manifest['kind']}")
    loader = MigrationLoader(None)
    migrations = [(app, name) for app, name in manifest["migrations"]]
    if manifest["format"] > FORMAT or set(migrations) - set(loader.graph.nodes):
        raise BackupError(
            f"Ringtrial {manifest['written_by']} wrote this backup. Upgrade to it or later first."
        )
    for name in {KEY, *tables_after(loader, migrations), *manifest["members"]}:
        digest = hashlib.sha256()
        with archive.open(name) as member:
            while chunk := member.read(2**20):
                digest.update(chunk)
        if digest.hexdigest() != manifest["members"][name]:
            raise ValueError(f"{name} has changed")
    key = archive.read(KEY).decode()
    return Backup(archive, migrations, manifest["written_at"], key, manifest["demo"])


def restore(backup: Backup) -> None:
    """Fill an empty database, in the shape that it had then.

    The caller holds a transaction, in which it then migrates the database onward.
    """
    executor = MigrationExecutor(connection)
    loader = executor.loader
    present = sorted(loader.applied_migrations)
    found = tables_after(loader, present)
    if fingerprints := found.get(FINGERPRINTS):  # One that was only started has this row alone.
        fingerprints._base_manager.all().delete()
    if any(model._base_manager.exists() for model in found.values()):
        raise BackupError(
            "This installation already holds data. Restore into a new --data folder or database."
        )
    if set(present) - set(backup.migrations):
        # Its empty tables are of a later shape. Dropping them needs no migration to be reversible.
        with connection.schema_editor() as editor:
            for model in loader.project_state(present).apps.get_models():
                editor.delete_model(model)
        executor.recorder.flush()
    executor = MigrationExecutor(connection)
    wanted = set(backup.migrations)
    executor.migrate([node for node in sorted(wanted) if not _has_child_in(loader, node, wanted)])

    tables = tables_after(loader, backup.migrations)
    try:
        with connection.cursor() as cursor:
            if connection.vendor == "postgresql":  # A migration leaves some keys checked at once.
                cursor.execute("SET CONSTRAINTS ALL DEFERRED")
            for name, model in tables.items():
                with backup.archive.open(name) as lines:
                    load(model, lines)
            for statement in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
                cursor.execute(statement)
        connection.check_constraints()
    except (DataError, IntegrityError) as error:
        raise BackupError(f"The database refused the backup's rows: {error}.") from error


def _has_child_in(loader: MigrationLoader, node: Migration, wanted: set[Migration]) -> bool:
    return any(child.key in wanted for child in loader.graph.node_map[node].children)
