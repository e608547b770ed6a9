"""`python -m tests.operations.faults KIND:WHERE ARGUMENTS…` is `ringtrial ARGUMENTS…` with a fault.

room:BYTES        no file may grow beyond this
full:SQL          the database finds its disk full from this statement on
ctrl-c:SQL        Ctrl+C comes before this statement
kill:SQL          SIGKILL does
event:NAME TEXT   Ctrl+C comes at the audit event of this name that has this text in its arguments
"""

import os
import resource
import signal
import sys

from ringtrial.commands import main


def press():
    signal.raise_signal(signal.SIGINT)


def fill(connection):
    if connection.vendor == "sqlite":
        connection.connection.execute("PRAGMA max_page_count=1")  # as large as it is now
    else:
        with connection.wrap_database_errors:
            connection.connection.execute("DO $$ BEGIN RAISE disk_full; END $$")


def before_statement(start, act):
    from django.db.backends.signals import connection_created

    def watch(execute, sql, parameters, many, context):
        if sql.startswith(start):
            act(context["connection"])
        return execute(sql, parameters, many, context)

    connection_created.connect(
        lambda connection, **_: connection.execute_wrappers.append(watch), weak=False
    )


def at_event(name, text):
    waiting = [True]

    def hear(event, arguments):
        if event == name and waiting and text in str(arguments[:2]):
            waiting.clear()
            press()

    sys.addaudithook(hear)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    match sys.argv.pop(1).split(":", 1):
        case "room", size:
            resource.setrlimit(resource.RLIMIT_FSIZE, (int(size), int(size)))
        case "full", start:
            before_statement(start, fill)
        case "ctrl-c", start:
            before_statement(start, lambda _: press())
        case "kill", start:
            before_statement(start, lambda _: os.kill(os.getpid(), signal.SIGKILL))
        case "event", where:
            at_event(*where.split())
        case unknown:
            raise ValueError(unknown)
    sys.exit(main())
