"""The `ringtrial` command.

Each subcommand is a module with `add_arguments(parser)` and `run(arguments) -> int`. Only the one
asked for is imported, so `analyse` never waits for Django. A subcommand refuses by raising
`SystemExit` with its message, and may print any text.
"""

import gc
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from ringtrial.commands.interrupts import run_interruptibly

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
    "change-key": "Go on with a new secret key, if the old one is lost or has leaked",
}
IN_THE_LIBRARY = ("analyse", "verify")  # The others need Django, and are in `config/commands/`.


def main(argv: Sequence[str] | None = None) -> int:
    # At Python's 700, searching for cycles takes a quarter of start-up and a third of a large report.
    gc.set_threshold(20_000)
    if argv is None and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        # The process is ours. Python would answer a Ctrl+C during its exit with a traceback.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_interruptibly(lambda: _run(sys.argv[1:] if argv is None else argv))


def _run(argv: Sequence[str]) -> int:
    from ringtrial.commands.failures import explain
    from ringtrial.commands.streams import guarded_streams

    with guarded_streams() as output:
        try:
            status = _dispatch(argv)
        except SystemExit as stop:
            if isinstance(stop.code, str):
                print(stop.code, file=sys.stderr)
                return 1
            output.flush()
            if not output.failed:
                raise
            status = stop.code or 0
        except Exception as error:
            if (explanation := explain(error)) is None:
                raise
            print(explanation, file=sys.stderr)
            return 1
    return status or int(output.failed)


def _dispatch(argv: Sequence[str]) -> int:
    import argparse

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
            package = __name__ if name in IN_THE_LIBRARY else "config.commands"
            module = import_module(f"{package}.{name.replace('-', '_')}")
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run)
    arguments = parser.parse_args(argv)
    return int(arguments.run(arguments))
