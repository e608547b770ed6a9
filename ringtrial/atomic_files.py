"""Atomic file writes: a file is replaced completely or not at all."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def replacing(path: Path, *, private: bool = False) -> Iterator[Path]:
    """Yield a temporary file, which replaces `path` only if the block succeeds."""
    path = Path(os.path.realpath(path))  # A link goes on pointing to it.
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(path))
    partial = path.with_name(f"{path.name[:40]}.{secrets.token_hex(4)}.partial")
    try:
        partial.touch(0o600 if private else 0o666, exist_ok=False)
        if path.exists() and not private:
            with suppress(OSError):  # Some file systems have no modes.
                shutil.copymode(path, partial)
        yield partial
        with partial.open("rb+") as file:
            os.fsync(file.fileno())
        partial.replace(path)
    except BaseException:
        with suppress(OSError):
            partial.unlink()
        raise


def write_whole(path: Path, data: bytes, *, private: bool = False) -> None:
    if path.exists() and not path.is_file():  # A pipe or a device must not be replaced.
        path.write_bytes(data)
        return
    with replacing(path, private=private) as partial:
        partial.write_bytes(data)
