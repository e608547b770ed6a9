"""`ringtrial verify`: check an evidence bundle, with no server or database."""

import argparse
import sys
from pathlib import Path

from ringtrial.engine.errors import InputError
from ringtrial.evidence.packing import MOST_BYTES
from ringtrial.evidence.verification import verify


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the bundle, a zip file")


def run(arguments: argparse.Namespace) -> int:
    try:
        verification = verify(_read(arguments.file))
    except InputError as error:
        print(f"{arguments.file} cannot be checked. {error}", file=sys.stderr)
        return 1
    print(verification)
    return 0 if verification.intact and verification.reproduced else 1


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{error.strerror}.") from error
    if len(data) > MOST_BYTES:
        raise InputError(f"It is larger than the limit of {MOST_BYTES >> 20} MB.")
    return data
