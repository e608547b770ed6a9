"""The data folder of an installation, and starting Django on it."""

import argparse
import os
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from config.environment import NAMES, check_environment
from ringtrial.atomic_files import write_whole
from ringtrial.disk import DISK_FULL, is_disk_full

DEFAULT_FOLDER = "ringtrial-data"
DEMO_MARKER = "demo"
DATABASE_FILE = "ringtrial.sqlite3"
KEY_FILE = "secret-key"
LOCK_FILE = "upgrade.lock"
_ONE_PAGE = 4096
CHANGING_THE_KEY = (
    "To go on with a new key instead, run `ringtrial change-key` with the same settings and --data. "
    "That signs everyone out, and voids authenticator apps."
)


def add_data_argument(parser: argparse.ArgumentParser, default: str | None = None) -> None:
    default_text = default or f"$RINGTRIAL_DATA or {DEFAULT_FOLDER}"
    parser.add_argument(
        "--data",
        type=Path,
        default=default,
        metavar="DIR",
        help=f"the data folder (default: {default_text})",
    )


def data_folder(data: Path | None) -> Path:
    return Path(data or os.environ.get("RINGTRIAL_DATA", DEFAULT_FOLDER)).resolve()


def configure(data: Path | None = None, *, demo: bool = False, create: bool = True) -> Path:
    """Point Django at the data folder. With `create`, make it and its secret key if they are new."""
    folder = data_folder(data)
    if demo:
        # The demo's passwords are public, so it must never reach real services.
        for name in set(NAMES) - {"SITE_URL"}:
            os.environ.pop(name, None)
    check_environment()
    os.environ["RINGTRIAL_DATA"] = str(folder)
    os.environ["RINGTRIAL_DEMO"] = str(demo)
    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
    if "DATABASE_URL" not in os.environ:
        with explaining_errors(folder):
            if create:
                _prepare(folder, demo=demo)
            elif "SECRET_KEY" not in os.environ:
                stored_key(folder)  # The settings would fail on one that cannot be read.
    return folder


def start(data: Path | None = None, *, demo: bool = False, create: bool = True) -> None:
    """Set Django up on the data folder."""
    import django

    configure(data, demo=demo, create=create)
    django.setup()


def start_existing(data: Path | None) -> None:
    """Set Django up on an existing installation or demo, checking its release and secret key."""
    start_unchecked(data)

    from config.database import refuse_a_later_release
    from config.secret_key import check_key

    refuse_a_later_release()
    check_key()


def start_unchecked(data: Path | None) -> None:
    """Connect to an installation that is already there, whatever its release and its key."""
    folder = data_folder(data)
    embedded = not os.environ.get("DATABASE_URL", "").strip()
    with explaining_errors(folder):
        if embedded and not has_database(folder):
            raise SystemExit(f"There is no installation in {folder}. Name its folder with --data.")
    start(folder, demo=embedded and (folder / DEMO_MARKER).exists(), create=False)

    from config.database import connect

    connect()


def has_database(folder: Path) -> bool:
    """A start or a restore that failed leaves a file with no table, which does not count."""
    if not (path := folder / DATABASE_FILE).exists():
        return False
    if path.stat().st_size > _ONE_PAGE:
        return True
    with closing(sqlite3.connect(path)) as database:  # Its tables may all be in the log.
        return database.execute("SELECT 1 FROM sqlite_master").fetchone() is not None


def stored_key(folder: Path) -> str:
    """Return the text of the key file, which is empty if there is none."""
    try:
        return (folder / KEY_FILE).read_text(encoding="utf-8")
    except FileNotFoundError:
        return ""
    except UnicodeDecodeError:
        raise SystemExit(
            f"{folder / KEY_FILE} is not UTF-8 text. Delete it, and copy the file `secret-key` "
            "out of a backup, which is a zip file, into its place."
        ) from None


def make_key(folder: Path) -> str:
    key = secrets.token_urlsafe(50)
    write_whole(folder / KEY_FILE, key.encode(), private=True)
    return key


def lost_key(folder: Path) -> SystemExit:
    return SystemExit(
        f"The secret key of this installation is missing: it should be in {folder / KEY_FILE}.\n"
        "Copy the file `secret-key` out of a backup, which is a zip file, to there. If the key was "
        f"given in SECRET_KEY, set that again.\n{CHANGING_THE_KEY}"
    )


@contextmanager
def explaining_errors(folder: Path) -> Iterator[None]:
    """Turn a file system error into an exit whose message names the data folder."""
    try:
        yield
    except OSError as error:
        if is_disk_full(error):
            raise SystemExit(f"{DISK_FULL} Make room in {folder}, and try again.") from error
        raise SystemExit(
            f"Cannot use {folder} as the data folder: {error.strerror}. Name another with --data."
        ) from error


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Wait for any other process that is preparing this folder."""
    with explaining_errors(folder):
        (folder / LOCK_FILE).touch()
    # SQLite's file lock works on every system, and ends with the process that holds it.
    with closing(sqlite3.connect(folder / LOCK_FILE, timeout=0.2)) as lock:
        while True:  # Within one long wait, Python would not notice Ctrl+C.
            try:
                lock.execute("PRAGMA journal_mode=MEMORY")
                lock.execute("BEGIN EXCLUSIVE")
                break
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                    raise
        yield


def _prepare(folder: Path, *, demo: bool) -> None:
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    with locked(folder):
        if demo and not stored_key(folder) and not has_database(folder):
            (folder / DEMO_MARKER).touch()
        if demo and not (folder / DEMO_MARKER).exists():
            raise SystemExit(
                f"{folder} holds a real installation. Give the demo another --data folder."
            )
        if not demo and (folder / DEMO_MARKER).exists():
            raise SystemExit(
                f"{folder} holds the demo, whose passwords are public. Name another --data folder."
            )
        if "SECRET_KEY" not in os.environ and not stored_key(folder):
            if has_database(folder):
                raise lost_key(folder)
            make_key(folder)
