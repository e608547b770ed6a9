from django.contrib.sessions.backends.db import SessionStore
from django.db import connection
from django.utils import timezone

from jobs.registry import duty


@duty
def clear_expired() -> None:
    """Sessions, and the counts of attempts to sign in, which Django would keep for ever."""
    SessionStore.clear_expired()
    with connection.cursor() as cursor:
        now = connection.ops.adapt_datetimefield_value(timezone.now())
        cursor.execute("DELETE FROM cache WHERE expires < %s", [now])
