"""The `ringtrial` command, with a way to stop one of its threads at a chosen SQL statement.

A test leaves the start of a statement in the file `tripwire`. The first thread to come to it renames
the file to `tripped`, and stands still for as long as that exists. So a kill lands where it is aimed.
"""

import sys
import time
from pathlib import Path

from django.db.backends.signals import connection_created

from ringtrial.commands import main

WIRE, TRIPPED = Path("tripwire"), Path("tripped")
AFTER_COMMIT = "after the commit of "
SWELL = "take a gigabyte before "
STORING_A_RUN = 'UPDATE "analysis_run" SET "output"'


def stand_still():
    while TRIPPED.exists():
        time.sleep(0.05)


def watch(execute, sql, parameters, many, context):
    try:
        wanted = WIRE.read_text()
        if sql.startswith(wanted.removeprefix(AFTER_COMMIT).removeprefix(SWELL)):
            if wanted.startswith(AFTER_COMMIT):
                context["connection"].on_commit(trip)
            else:
                trip(10**9 if wanted.startswith(SWELL) else 0)
    except FileNotFoundError:
        pass
    return execute(sql, parameters, many, context)


def trip(held=0):
    try:
        WIRE.rename(TRIPPED)
    except FileNotFoundError:  # Another thread came first.
        return
    _ = b"x" * held
    stand_still()


def install(connection, **_):
    if watch not in connection.execute_wrappers:
        connection.execute_wrappers.append(watch)


if __name__ in ("__main__", "__mp_main__"):  # The second is a job's process.
    connection_created.connect(install)
if __name__ == "__main__":
    sys.exit(main())
