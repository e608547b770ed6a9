"""`ringtrial backup FILE`."""

import argparse
from pathlib import Path

from config.installation import add_data_argument, start_existing
from ringtrial.commands.failures import cannot_write


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the zip file to write")
    add_data_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    start_existing(arguments.data)

    from portal.backup.tables import BackupError
    from portal.backup.write import write_backup

    try:
        write_backup(arguments.file)
    except BackupError as error:
        raise SystemExit(str(error)) from error
    except OSError as error:
        raise SystemExit(cannot_write(arguments.file, error)) from error
    print(f"Wrote {arguments.file}. It holds every name and the secret key, so keep it private.")
    return 0
