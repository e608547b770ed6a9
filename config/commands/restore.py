"""`ringtrial restore FILE`."""

import argparse
import os
from pathlib import Path

from config.installation import add_data_argument, start


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="what `ringtrial backup` wrote")
    add_data_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    start(arguments.data)

    from django.conf import settings

    from config.database import connect, upgrade
    from portal.backup.restoring import checked, restore
    from portal.backup.tables import BackupError

    try:
        with checked(arguments.file) as backup:
            connect()
            restore(backup)
    except BackupError as error:
        raise SystemExit(f"{error} Nothing was restored.") from error
    except OSError as error:
        raise SystemExit(f"Cannot read {arguments.file}: {error.strerror}.") from error
    if not os.environ.get("SECRET_KEY"):
        (settings.DATA / "secret-key").write_text(backup.key)
    elif backup.key != settings.SECRET_KEY:
        print(
            "SECRET_KEY differs from the backup's. Set it to the text of `secret-key` in the zip file."
        )
    upgrade()
    print(f"Restored the installation as it was at {backup.written_at[:16].replace('T', ' ')} UTC.")
    return 0
