"""The periodic duty of accounts."""

from django.contrib.sessions.backends.db import SessionStore
from django.db import connection
from django.utils import timezone

from jobs.registry import duty


@duty
def clear_expired() -> None:
    """Delete expired sessions and counts of sign-in attempts, which Django would keep for ever."""
    SessionStore.clear_expired()
    with connection.cursor() as cursor:
        now = connection.ops.adapt_datetimefield_value(timezone.now())
        cursor.execute("DELETE FROM cache WHERE expires < %s", [now])
