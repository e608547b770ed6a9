"""Recognising a full disk, however the system or the database reports it."""

import errno
import os
import sqlite3
import tempfile

DISK_FULL = "The disk is full."
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_POSTGRESQL_DISK_FULL = "53100"
# SQLite gives only these if it cannot make its side files, or if a quota is used up.
_SQLITE_VAGUE = (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN)


def is_disk_full(error: BaseException | None) -> bool:
    """Say whether this error, or one in its chain of causes, was due to a full disk."""
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        sqlite_code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if (
            (isinstance(error, OSError) and error.errno in _NO_ROOM)
            or getattr(error, "sqlstate", None) == _POSTGRESQL_DISK_FULL
            or sqlite_code == sqlite3.SQLITE_FULL
            or (sqlite_code in _SQLITE_VAGUE and _is_full(os.environ.get("RINGTRIAL_DATA")))
            or (_is_lack_of_temporary_folder(error) and _is_full(os.environ.get("TMPDIR", "/tmp")))
        ):
            return True
        error = error.__cause__ or error.__context__
    return False


def _is_lack_of_temporary_folder(error: BaseException) -> bool:
    """`tempfile` passes over a folder in which it cannot write, and then says that it found none."""
    return isinstance(error, FileNotFoundError) and "No usable temporary" in str(error)


def _is_full(folder: str | None) -> bool:
    if folder is None:
        return False
    try:
        with tempfile.TemporaryFile(dir=folder) as probe:
            probe.write(bytes(2**20))
    except OSError as error:
        return error.errno in _NO_ROOM
    return False
