"""Wrappers for stdout and stderr that survive encoding errors, a full disk and a closed pipe."""

import errno
import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any, TextIO

from ringtrial.commands.failures import cannot_write
from ringtrial.commands.transliteration import Transliteration

_READER_GONE = (errno.EPIPE, errno.EINVAL)  # Windows reports the second.


class Stream:
    """Drops what cannot be written, and goes on trying, so a log resumes once there is room."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream or io.StringIO()  # It is None if the caller closed it.
        self._transliterate = Transliteration(self._stream.encoding)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._attempt(self._stream.write, self._transliterate(text))
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def finish(self) -> None:
        """Leave nothing in the buffer, or Python would fail on it again as it exits."""
        self.flush()
        try:
            self._stream.flush()
        except OSError:
            with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())

    def _attempt(self, act: Callable[..., object], *text: str) -> None:
        with suppress(OSError):
            act(*text)


class Output(Stream):
    """Stops at the first failure, since output with a piece missing might pass for whole."""

    stopped = False
    failed = False  # A reader that has seen enough, as `head` does, is no failure.

    def _attempt(self, act: Callable[..., object], *text: str) -> None:
        if self.stopped:
            return
        try:
            act(*text)
        except OSError as error:
            self.stopped, self.failed = True, error.errno not in _READER_GONE
            if self.failed:
                print(cannot_write("the output", error), file=sys.stderr)


@contextmanager
def guarded_streams() -> Iterator[Output]:
    output, log = Output(sys.stdout), Stream(sys.stderr)
    with redirect_stdout(output), redirect_stderr(log):
        try:
            yield output
        finally:
            output.finish()
            log.finish()
