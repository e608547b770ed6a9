"""`ringtrial restore FILE`: restore a backup, wholly or not at all."""

import argparse
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from config.installation import DEMO_MARKER, KEY_FILE, add_data_argument, explaining_errors, start
from ringtrial.atomic_files import replacing
from ringtrial.commands.failures import explain
from ringtrial.commands.interrupts import uninterrupted

if TYPE_CHECKING:
    from portal.backup.restore import Backup


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="what `ringtrial backup` wrote")
    add_data_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    start(arguments.data, create=False)

    from portal.backup.restore import checked
    from portal.backup.tables import BackupError

    embedded = "DATABASE_URL" not in os.environ
    with ExitStack() as ending:
        try:
            with checked(arguments.file) as backup:
                _restore(backup, ending, embedded=embedded)
        except (BackupError, SystemExit) as refusal:
            raise SystemExit(f"{refusal} Nothing was restored.") from refusal
        except Exception as error:
            if (explanation := explain(error)) is None:
                raise
            raise SystemExit(f"{explanation.rstrip('.')}. Nothing was restored.") from error
        _report(backup, embedded=embedded)
    return 0


def _restore(backup: "Backup", ending: ExitStack, *, embedded: bool) -> None:
    from django.conf import settings

    from config.database import (
        bring_up_to_date,
        migration_lock,
        one_transaction,
        refuse_a_later_release,
    )
    from portal.backup.restore import restore

    settings.SECRET_KEY = backup.key
    with ExitStack() as steps:
        if embedded:
            steps.enter_context(explaining_errors(settings.DATA))
            settings.DATA.mkdir(mode=0o700, parents=True, exist_ok=True)
        steps.enter_context(migration_lock())
        refuse_a_later_release()
        with ExitStack() as files, one_transaction():
            restore(backup)
            bring_up_to_date()
            ending.enter_context(uninterrupted())
            if embedded:
                files.enter_context(_key_and_marker(backup, settings.DATA))


@contextmanager
def _key_and_marker(backup: "Backup", folder: Path) -> Iterator[None]:
    """Write the key file and demo marker before the database commits; keep them only if it does."""
    marker = folder / DEMO_MARKER
    with ExitStack() as undoing, replacing(folder / KEY_FILE, private=True) as key:
        key.write_bytes(backup.key.encode())
        if backup.demo and not marker.exists():
            marker.touch()
            undoing.callback(marker.unlink)
        yield
        undoing.pop_all()
    if not backup.demo:
        marker.unlink(missing_ok=True)


def _report(backup: "Backup", *, embedded: bool) -> None:
    print(f"Restored the installation as it was at {backup.written_at[:16].replace('T', ' ')} UTC.")
    if os.environ.get("SECRET_KEY", backup.key) != backup.key:
        remedy = "Unset it" if embedded else "Set it to the text of `secret-key` in the zip file"
        print(
            f"SECRET_KEY differs from the backup's key, so Ringtrial will not start with it. {remedy}. "
            "To keep it instead, run `ringtrial change-key`, which voids authenticator apps."
        )
    if backup.demo:
        advice = "Serve it with `ringtrial demo`." if embedded else "Put no real study into it."
        print(f"It is the demo, whose passwords are public. {advice}")
