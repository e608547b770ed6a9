"""The data folder of an installation, and starting Django on it."""

import argparse
import contextlib
import os
import secrets
import time
from pathlib import Path

from config.environment import NAMES, check_environment

DEFAULT_FOLDER = "ringtrial-data"
DEMO_MARKER = "demo"


def add_data_argument(parser: argparse.ArgumentParser, default: str | None = None) -> None:
    shown = default or f"$RINGTRIAL_DATA or {DEFAULT_FOLDER}"
    parser.add_argument(
        "--data",
        type=Path,
        default=default,
        metavar="DIR",
        help=f"the data folder (default: {shown})",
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
    if "DATABASE_URL" in os.environ or not create:
        return folder
    try:
        _prepare(folder, demo=demo)
    except OSError as error:
        raise SystemExit(
            f"Cannot use {folder} as the data folder: {error.strerror}. Name another with --data."
        ) from error
    return folder


def start(data: Path | None = None, *, demo: bool = False, create: bool = True) -> None:
    """Set Django up on the data folder."""
    import django

    configure(data, demo=demo, create=create)
    django.setup()


def start_existing(data: Path | None) -> None:
    """Set Django up on an installation, or a demo, that is already there."""
    folder = data_folder(data)
    embedded = not os.environ.get("DATABASE_URL")
    if embedded and not (folder / "ringtrial.sqlite3").exists():
        raise SystemExit(f"There is no installation in {folder}. Name its folder with --data.")
    start(folder, demo=embedded and (folder / DEMO_MARKER).exists())

    from config.database import connect

    connect()


def _prepare(folder: Path, *, demo: bool) -> None:
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    key = folder / "secret-key"
    if not key.exists() and not (folder / "ringtrial.sqlite3").exists() and demo:
        (folder / DEMO_MARKER).touch()
    if demo and not (folder / DEMO_MARKER).exists():
        raise SystemExit(
            f"{folder} holds a real installation. Give the demo another --data folder."
        )
    if not demo and (folder / DEMO_MARKER).exists():
        raise SystemExit(
            f"{folder} holds the demo, whose passwords are public. Name another --data folder."
        )
    if not key.exists():
        # Of processes that start together one makes the key, and the others wait for its text.
        with contextlib.suppress(FileExistsError):
            key.touch(mode=0o600, exist_ok=False)
            key.write_text(secrets.token_urlsafe(50))
    for _ in range(50):
        if key.read_text():
            return
        time.sleep(0.1)
    raise SystemExit(
        f"{key} is empty. Restore it from a backup, or delete it to have a new key made."
    )
