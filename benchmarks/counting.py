"""`ringtrial serve`, but each response says how many queries it took."""

from collections.abc import Callable
from pathlib import Path

from django.conf import settings
from django.db import connection
from django.http import HttpRequest, HttpResponse
from django.test.utils import CaptureQueriesContext

from config import server

View = Callable[[HttpRequest], HttpResponse]


def counting(respond: View) -> View:
    def counted(request: HttpRequest) -> HttpResponse:
        with CaptureQueriesContext(connection) as queries:
            response = respond(request)
        response["Queries"] = len(queries)
        return response

    return counted


if __name__ == "__main__":
    listener = server.prepare(server.LOOPBACK, 0, Path("data"))

    from accounts.setup import setup_link

    settings.MIDDLEWARE.insert(0, "benchmarks.counting.counting")
    server.serve(listener, str(setup_link()))
