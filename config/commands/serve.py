"""`ringtrial serve`: migrate, then serve."""

import argparse

from config import server
from config.installation import add_data_argument


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--host", default=server.LOOPBACK, help="the address to listen on (default: %(default)s)"
    )
    parser.add_argument(
        "--port", type=int, default=8000, help="0 takes any free port (default: %(default)s)"
    )
    add_data_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    listener = server.prepare(arguments.host, arguments.port, arguments.data)

    from django.conf import settings

    from accounts.setup import setup_link

    greeting = f"Ringtrial is serving at {settings.SITE_URL}/ (Ctrl+C stops it)."
    if link := setup_link():
        greeting += f"\nThis installation is new. Create its administrator at\n\n    {link}\n"
    return server.serve(listener, greeting)
