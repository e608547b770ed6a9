"""`ringtrial serve`: migrate, then serve."""

import argparse
from collections.abc import Iterator
from urllib.parse import urlsplit

from config.installation import add_data_argument
from config.server import startup


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--host", default=startup.LOOPBACK, help="the address to listen on (default: %(default)s)"
    )
    parser.add_argument(
        "--port", type=int, default=8000, help="0 takes any free port (default: %(default)s)"
    )
    add_data_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    listener = startup.prepare(arguments.host, arguments.port, arguments.data)

    from django.conf import settings

    from accounts.setup import setup_link

    greeting = f"Ringtrial is serving at {settings.SITE_URL}/ (Ctrl+C stops it)."
    for warning in _warnings(*listener.getsockname()[:2]):
        greeting += f"\n{warning}"
    if link := setup_link():
        greeting += f"\nThis installation is new. Create its administrator at\n\n    {link}\n"
    return startup.serve(listener, greeting)


def _warnings(host: str, port: int) -> Iterator[str]:
    from django.conf import settings

    site, private = urlsplit(settings.SITE_URL), host in startup.THIS_COMPUTER
    if site.scheme == "https":
        yield f"Its proxy must pass requests to {host}, port {port}, over plain HTTP."
    elif private and site.hostname not in startup.THIS_COMPUTER:
        yield f"It listens on {host}, port {port}. Other computers need a proxy, or --host 0.0.0.0."
    elif not private:
        yield (
            "Invitations will link to that address. If other computers know this one by another, "
            "set SITE_URL to it.\nPasswords cross the network unencrypted until SITE_URL is an "
            "https address with a proxy behind it."
        )
    if len(settings.SECRET_KEY) < 50:
        yield "SECRET_KEY is short. Give it at least 50 random characters."
