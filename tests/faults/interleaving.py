"""Two actions at once, on two threads and two connections, in an order that the test chooses.

The first is stopped just before one of its SQL statements. The second then runs until it has
finished or the database makes it wait. Only then does the first go on.
"""

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from threading import Event

from django.db import connection

from accounts.exceptions import Refused
from tests.services import eventually

WRITES = ("INSERT", "UPDATE", "DELETE")


@dataclass
class Outcome:
    stopped: bool  # The first reached the chosen statement.
    waited: bool  # The database held the second up.
    refusals: list[str]  # of the first and the second; empty for one that succeeded


@dataclass
class _Runner:
    action: object
    locks: bool
    stop_before: object = None
    stopped: Event = field(default_factory=Event)
    go_on: Event = field(default_factory=Event)
    in_transaction: bool = False
    writing_since: float | None = None
    backend: int | None = None

    def __call__(self):
        try:
            connection.ensure_connection()
            if connection.vendor == "postgresql":
                self.backend = connection.connection.info.backend_pid
            if not self.locks:
                connection.features.has_select_for_update = False  # PostgreSQL's lock
                connection.transaction_mode = "DEFERRED"  # SQLite's
            with connection.execute_wrapper(self._watch):
                self.action()
        except Refused as refusal:
            return str(refusal)
        finally:
            connection.close()
        return ""

    def _watch(self, execute, sql, *rest):
        if self.stop_before and not self.stopped.is_set() and self.stop_before(sql):
            self.in_transaction = connection.in_atomic_block
            self.stopped.set()
            self.go_on.wait()
        if sql.startswith((*WRITES, "BEGIN IMMEDIATE")):
            self.writing_since = time.monotonic()
        try:
            return execute(sql, *rest)
        finally:
            self.writing_since = None

    def waits_for(self, other):
        if connection.vendor == "sqlite":  # It cannot be asked, but it has only one writer.
            since = self.writing_since
            long = since is not None and time.monotonic() - since > (0.02 if self.locks else 5)
            return other.in_transaction and long
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_blocking_pids(%s)", [self.backend])
            return other.backend in (cursor.fetchone()[0] or ())


def interleave(first, second, stop_before, *, locks=True):
    """`stop_before(sql)` chooses the statement. An error other than a refusal is raised here."""
    one, two = _Runner(first, locks, stop_before), _Runner(second, locks)
    with ThreadPoolExecutor(2) as threads:
        try:
            leading = threads.submit(one)
            eventually(lambda: one.stopped.is_set() or leading.done())
            following = threads.submit(two)
            eventually(lambda: following.done() or two.waits_for(one))
            waited = not following.done()
        finally:
            one.go_on.set()
        return Outcome(one.stopped.is_set(), waited, [leading.result(), following.result()])
