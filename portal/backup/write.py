"""Writing a backup."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from django.conf import settings
from django.db import connection, transaction
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from accounts.models import User
from portal.backup.tables import FORMAT, KEY, MANIFEST, BackupError, dump, tables_after
from ringtrial.atomic_files import replacing

ACCOUNTS = f"tables/{User._meta.label_lower}.jsonl"


def write_backup(path: Path) -> None:
    """Write the installation as it is at one moment. `path` appears whole or not at all."""
    if path.exists():
        _require_replaceable(path)
    with (
        replacing(path, private=True) as partial,
        ZipFile(partial, "w", ZIP_DEFLATED) as archive,
        _snapshot(),
    ):
        _write(archive)


def _require_replaceable(path: Path) -> None:
    """Refuse to overwrite anything but an empty file or an earlier backup of this installation."""
    if path.is_file() and path.stat().st_size == 0:
        return
    if (key := _key_in(path)) is None:
        raise BackupError(f"{path} exists, and is not an earlier backup. Name another file.")
    if key != settings.SECRET_KEY.encode():
        raise BackupError(
            f"{path} is a backup with another secret key, and may be the only copy of that key. "
            "Name another file, or move that one away."
        )
    if _holds_accounts(path) and not _has_accounts():
        raise BackupError(
            f"This installation is empty, and {path} is a backup of one that was not. If its "
            "database was lost, restore that backup. Otherwise name another file."
        )


def _holds_accounts(path: Path) -> bool:
    with ZipFile(path) as archive:
        return any(each.filename == ACCOUNTS and each.file_size for each in archive.infolist())


def _has_accounts() -> bool:
    return User._meta.db_table in connection.introspection.table_names() and User.objects.exists()


def _key_in(path: Path) -> bytes | None:
    if not path.is_file():
        return None
    with path.open("rb") as file:
        try:
            with ZipFile(file) as archive:
                return archive.read(KEY) if MANIFEST in archive.namelist() else None
        except Exception:  # Each decompressor, and each field of a zip, fails its own way.
            return None


def _write(archive: ZipFile) -> None:
    loader = MigrationLoader(connection)
    migrations = sorted(loader.applied_migrations)
    if not migrations:
        raise BackupError("There is no installation here. Name its folder with --data.")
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
                connection.connection.rollback()  # A failure may have ended it already.
