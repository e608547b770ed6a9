"""The `ringtrial` command.

Each subcommand is a module with `add_arguments(parser)` and `run(arguments) -> int`. Only the one
asked for is imported, so `analyse` never waits for Django.
"""

import argparse
import gc
import sys
from collections.abc import Sequence
from importlib import import_module

COMMANDS = {
    "serve": "Run the web application",
    "demo": "Run the web application with example studies",
    "worker": "Run a Celery worker for a scaled-out installation",
    "analyse": "Analyse a file of results, with no server",
    "export": "Write the evidence bundle of a study's approved report",
    "verify": "Check an evidence bundle, with no server",
    "backup": "Write the whole installation to a file, even while it runs",
    "restore": "Fill an empty installation from a backup",
    "password": "Give an account a new password",
}


def main(argv: Sequence[str] | None = None) -> int:
    # At Python's 700, searching for cycles takes a quarter of start-up and a third of a large report.
    gc.set_threshold(20_000)
    argv = sys.argv[1:] if argv is None else argv
    parser = argparse.ArgumentParser(
        prog="ringtrial",
        description="Interlaboratory precision studies (ISO 5725).",
        allow_abbrev=False,
    )
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(
            name, help=summary, description=summary, allow_abbrev=False
        )
        if argv and argv[0] == name:
            module = import_module(f"config.commands.{name}")
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run)
    arguments = parser.parse_args(argv)
    return int(arguments.run(arguments))
