"""`ringtrial demo`: serve example studies, on this computer only."""

import argparse

from config.installation import add_data_argument
from config.server import startup


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=int, default=8000, help="0 takes any free port (default: %(default)s)"
    )
    add_data_argument(parser, default="ringtrial-demo")


def run(arguments: argparse.Namespace) -> int:
    listener = startup.prepare(startup.LOOPBACK, arguments.port, arguments.data, demo=True)

    from django.conf import settings

    from portal.demo.examples import populate

    populate()
    return startup.serve(
        listener, f"The demo is ready (Ctrl+C stops it). Open\n\n    {settings.SITE_URL}/\n"
    )
