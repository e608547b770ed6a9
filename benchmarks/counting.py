"""`ringtrial serve`, but each response says how many queries it took."""

from collections.abc import Callable
from socket import socket
from unittest.mock import patch

from django.conf import settings
from django.db import connection
from django.http import HttpRequest, HttpResponse
from django.test.utils import CaptureQueriesContext

from config.server.startup import serve
from ringtrial.commands import main

View = Callable[[HttpRequest], HttpResponse]


def counting(respond: View) -> View:
    def counted(request: HttpRequest) -> HttpResponse:
        with CaptureQueriesContext(connection) as queries:
            response = respond(request)
        response["Queries"] = len(queries)
        return response

    return counted


def serve_counting(listener: socket, greeting: str) -> int:
    settings.MIDDLEWARE.insert(0, "benchmarks.counting.counting")
    return serve(listener, greeting)


if __name__ == "__main__":
    with patch("config.server.startup.serve", serve_counting):
        main(["serve", "--port", "0", "--data", "data"])
