"""`ringtrial restore FILE`."""

import argparse
import os
from pathlib import Path

from config.installation import DEMO_MARKER, add_data_argument, configure, start


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="what `ringtrial backup` wrote")
    add_data_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    start(arguments.data, create=False)

    from config.database import connect, upgrade
    from portal.backup.restoring import checked, restore
    from portal.backup.tables import BackupError

    try:
        with checked(arguments.file) as backup:
            folder = configure(arguments.data)
            connect()
            restore(backup)
    except BackupError as error:
        raise SystemExit(f"{error} Nothing was restored.") from error
    except OSError as error:
        raise SystemExit(f"Cannot read {arguments.file}: {error.strerror}.") from error
    embedded = "DATABASE_URL" not in os.environ
    if embedded:
        (folder / "secret-key").write_text(backup.key)
        if backup.demo:
            (folder / DEMO_MARKER).touch()
    upgrade(keep_a_copy=False)
    print(f"Restored the installation as it was at {backup.written_at[:16].replace('T', ' ')} UTC.")
    if os.environ.get("SECRET_KEY", backup.key) != backup.key:
        print(
            "SECRET_KEY differs from the backup's, so authenticator apps and unsent links will not "
            "work. Set it to the text of `secret-key` in the zip file."
        )
    if backup.demo:
        advice = "Serve it with `ringtrial demo`." if embedded else "Put no real study into it."
        print(f"It is the demo, whose passwords are public. {advice}")
    return 0
