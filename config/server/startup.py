"""Serving the web application, with its workers when there is no Redis."""

import contextlib
import os
import signal
import socket
import sys
from pathlib import Path
from typing import Any

from config.installation import start

LOOPBACK = "127.0.0.1"
THIS_COMPUTER = (LOOPBACK, "localhost", "::1")


def prepare(host: str, port: int, data: Path | None, *, demo: bool = False) -> socket.socket:
    """Take the address, start Django and bring the database up to date."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        raise SystemExit(
            f"Cannot listen on {host}, port {port}: {error}. Choose another --port."
        ) from error
    name = (
        socket.gethostname() if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    )
    guessed = demo or not (os.environ.get("SITE_URL") or os.environ.get("DATABASE_URL"))
    if guessed:
        os.environ["SITE_URL"] = f"http://{name}:{listener.getsockname()[1]}"
    start(data, demo=demo)

    from django.conf import settings

    from config.database import upgrade

    if guessed and host not in THIS_COMPUTER:
        # Others may know this computer by any name or number. No link takes its host from them.
        settings.ALLOWED_HOSTS = ["*"]
    upgrade()
    return listener


def serve(listener: socket.socket, greeting: str) -> int:
    """Serve until interrupted."""
    from django.conf import settings
    from django.core.wsgi import get_wsgi_application
    from django.db import connection
    from waitress.server import create_server

    from config.server.request_limits import Channel
    from config.server.threads import Dispatcher
    from config.server.workers import start_workers
    from jobs.lifecycle import resume

    server: Any = create_server(
        get_wsgi_application(),
        sockets=[listener],
        threads=0,  # `Dispatcher` starts them.
        connection_limit=500,
        max_request_body_size=sys.maxsize,  # `config.server.request_limits` holds the limit.
        outbuf_overflow=2**25,  # A page must not need room on the disk.
        ident="Ringtrial",
        clear_untrusted_proxy_headers=False,  # `config.server.proxies` judges them.
    )
    server.channel_class, server.task_dispatcher = Channel, Dispatcher()
    if settings.EMBEDDED_WORKERS:
        resume()
        start_workers(scheduler=True)
    if connection.vendor == "sqlite":
        # While one connection stays open so do SQLite's side files, which reading needs too, and
        # which it could not make again on a full disk.
        connection.ensure_connection()
    else:
        connection.close()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    print(greeting, flush=True)
    with contextlib.suppress(KeyboardInterrupt):
        server.run()
    connection.close()
    return 0
