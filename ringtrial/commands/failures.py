"""Error messages for disk and database failures, shown in place of a traceback."""

import os
import sqlite3
import sys

from ringtrial.disk import DISK_FULL, is_disk_full


def cannot_write(what: object, error: OSError) -> str:
    if is_disk_full(error):
        return f"Cannot write {what}. {DISK_FULL} Make room, or write to another disk."
    return f"Cannot write {what}: {error.strerror}."


def explain(error: BaseException) -> str | None:
    """Say what failed, or return None if it needs its traceback."""
    chain: list[BaseException] = []
    cause: BaseException | None = error
    while cause and cause not in chain:
        chain.append(cause)
        cause = cause.__cause__ or cause.__context__
    # The first is the true one: a rollback that then fails has its own complaint.
    first = next((each for each in reversed(chain) if _is_database_error(each)), None)
    if first is None:
        return f"{DISK_FULL} Make room, and try again." if is_disk_full(error) else None
    embedded = isinstance(first, sqlite3.Error)
    place = f"in {os.environ.get('RINGTRIAL_DATA')}" if embedded else "on the database's server"
    if is_disk_full(error):
        return f"{DISK_FULL} Make room {place}, and try again."
    # All that SQLite says of a quota that is used up. The rollback may have freed some of it since.
    if getattr(first, "sqlite_errorcode", None) == sqlite3.SQLITE_IOERR_WRITE:
        return f"The disk is full, or it is failing. Make room {place}, and try again."
    return f"The database {place if embedded else 'server'} cannot be used: {str(first).strip()}"


def _is_database_error(error: BaseException) -> bool:
    if psycopg := sys.modules.get("psycopg"):
        kinds = (psycopg.OperationalError, psycopg.errors.InsufficientPrivilege)
        if isinstance(error, (*kinds, psycopg.errors.ReadOnlySqlTransaction)):
            return True
    return type(error) in (sqlite3.OperationalError, sqlite3.DatabaseError)
