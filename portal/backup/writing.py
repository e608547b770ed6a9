import hashlib
import json
import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from django.conf import settings
from django.db import connection, transaction
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from portal.backup.tables import FORMAT, KEY, MANIFEST, BackupError, dump, tables_after


def write_backup(path: Path) -> None:
    """Write the installation as it is at one moment. `path` appears whole or not at all."""
    if path.exists() and not _is_replaceable(path):
        raise BackupError(f"{path} exists, and is not an earlier backup. Name another file.")
    handle, partial = tempfile.mkstemp(dir=path.parent, prefix=f"{path.name}.", suffix=".partial")
    try:
        with os.fdopen(handle, "wb") as file:
            with ZipFile(file, "w", ZIP_DEFLATED) as archive, _snapshot():
                _write(archive)
            file.flush()
            os.fsync(file.fileno())
        Path(partial).replace(path)
    finally:
        Path(partial).unlink(missing_ok=True)


def _is_replaceable(path: Path) -> bool:
    """A slip of the hand must not put a backup in the place of the database itself."""
    if not path.is_file():
        return False
    try:
        with ZipFile(path) as archive:
            return {KEY, MANIFEST} <= set(archive.namelist())
    except BadZipFile:
        return path.stat().st_size == 0


def _write(archive: ZipFile) -> None:
    loader = MigrationLoader(connection)
    migrations = sorted(loader.applied_migrations)
    if not migrations:
        raise BackupError("There is no installation here. Name its folder with --data.")
    if set(migrations) - set(loader.graph.nodes):
        raise BackupError(
            "The database is of a later version of Ringtrial. Back it up with that version."
        )
    members = {KEY: _add(archive, KEY, [settings.SECRET_KEY.encode()])}
    for name, model in tables_after(loader, migrations).items():
        members[name] = _add(archive, name, dump(model))
    manifest = {
        "format": FORMAT,
        "kind": "ringtrial backup",
        "written_by": version("ringtrial"),
        "written_at": timezone.now().isoformat(),
        "demo": settings.DEMO,
        "migrations": migrations,
        "members": members,
    }
    archive.writestr(MANIFEST, json.dumps(manifest, indent=1))


def _add(archive: ZipFile, name: str, chunks: Iterable[bytes]) -> str:
    digest = hashlib.sha256()
    with archive.open(name, "w", force_zip64=True) as member:
        for chunk in chunks:
            digest.update(chunk)
            member.write(chunk)
    return digest.hexdigest()


@contextmanager
def _snapshot() -> Iterator[None]:
    """Read one state of the database, without making its writers wait."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with transaction.atomic():
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
                yield
        else:  # Django's own transactions here are immediate, and would hold the write lock.
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")
