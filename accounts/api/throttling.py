"""Limiting each user's rate of requests, with counts that all web processes share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from django.core.cache import BaseCache, cache
from django.core.cache.backends.filebased import FileBasedCache
from django.core.files import locks
from django.db import connection, transaction
from rest_framework.request import Request
from rest_framework.throttling import UserRateThrottle

from ringtrial.disk import is_disk_full

_LOCK_SPACE = 5726  # of PostgreSQL's advisory locks


class Throttle(UserRateThrottle):
    def get_rate(self) -> str | None:
        return f"{most}/minute" if (most := settings.API_REQUESTS_A_MINUTE) else None

    def allow_request(self, request: Request, view: Any) -> bool:
        if self.rate is None:
            return True
        try:
            with _counts(request.user.pk or 0) as self.cache:
                return super().allow_request(request, view)
        except Exception as error:
            if is_disk_full(error):  # Results must stay readable meanwhile.
                return True
            raise


@contextmanager
def _counts(person: int) -> Iterator[BaseCache]:
    """Yield the cache that holds the counts, under a lock."""
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET LOCAL synchronous_commit TO OFF")  # A crash may lose a count.
            cursor.execute("SELECT pg_advisory_xact_lock(%s, %s)", [_LOCK_SPACE, person])
            yield cache
    else:  # In SQLite itself, every read would wait for the one writer.
        folder = settings.DATA / "api-requests"
        counts = FileBasedCache(str(folder), {"OPTIONS": {"MAX_ENTRIES": 10_000}})
        with (folder / "lock").open("ab") as lock:
            locks.lock(lock, locks.LOCK_EX)
            yield counts
