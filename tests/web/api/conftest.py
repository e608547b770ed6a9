import subprocess
from wsgiref.simple_server import WSGIRequestHandler, make_server

import pytest
from django.core.handlers.wsgi import WSGIHandler
from django.core.signals import request_finished, request_started
from django.db import close_old_connections

from tests.browser.harness import environment
from tests.web.api.client import Caller
from tests.web.reports.conftest import quick_pdfs  # noqa: F401


@pytest.fixture
def lab(cast):
    """The program of laboratory 1."""
    return Caller(cast.supervisor("1"), cast)


class Served:
    """The application on a loopback port, answering in the test's own thread and transaction."""

    def __init__(self):
        self.answers = answers = []  # (method, path, status)

        class Noting(WSGIRequestHandler):
            def log_request(self, code="-", size="-"):
                answers.append((self.command, self.path, int(code)))

        self.server = make_server("127.0.0.1", 0, WSGIHandler(), handler_class=Noting)
        self.server.timeout = 0.05
        self.url = f"http://127.0.0.1:{self.server.server_port}"

    def run(self, folder, *command, **settings):
        """Serve a program until it ends, and return its exit code and what it printed."""
        settings = environment(NO_PROXY="127.0.0.1", no_proxy="127.0.0.1", **settings)
        with (folder / "printed").open("w") as output:
            process = subprocess.Popen(
                command, cwd=folder, env=settings, stdout=output, stderr=output
            )
        signals = request_started, request_finished
        for signal in signals:  # They would close the test's connection.
            signal.disconnect(close_old_connections)
        try:
            while process.poll() is None:
                self.server.handle_request()
        finally:
            process.kill()
            for signal in signals:
                signal.connect(close_old_connections)
        return process.wait(), (folder / "printed").read_text()


@pytest.fixture
def served():
    with (served := Served()).server:
        yield served
