"""Handling Ctrl+C and SIGTERM: the command cleans up, then exits without a traceback."""

import _thread
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

_SIGNALS = (signal.SIGINT, signal.SIGTERM)


def run_interruptibly(command: Callable[[], int]) -> int:
    """Return the command's exit status, or 128 and the signal's number, as a shell would."""
    received: list[int] = []
    previous_hook = sys.unraisablehook

    def interrupt(number: int, _: object) -> None:
        if not _is_unwinding():  # A second press must not cut the tidying short.
            received.append(number)
            raise KeyboardInterrupt

    def redeliver(unraisable: Any) -> None:
        """Raise an interrupt again if it landed in a finaliser, where Python only prints it."""
        if received and isinstance(unraisable.exc_value, KeyboardInterrupt):
            threading.Timer(0.02, _thread.interrupt_main, [received[-1]]).start()
        else:
            previous_hook(unraisable)

    sys.unraisablehook = redeliver
    try:
        with _handled_by(interrupt):
            return command()
    except KeyboardInterrupt:
        return 128 + (received[0] if received else signal.SIGINT)
    except BaseException:
        if not received:
            raise
        return 128 + received[0]  # An import, or the database, made its own error of it.
    finally:
        sys.unraisablehook = previous_hook


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put off an interruption until the block has ended."""
    received: list[int] = []
    with _handled_by(lambda number, _: received.append(number)):
        yield
    if received:
        signal.raise_signal(received[0])


@contextmanager
def _handled_by(handler: Callable[[int, Any], None]) -> Iterator[None]:
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in _SIGNALS:
                # A shell has its background jobs ignore Ctrl+C.
                if signal.getsignal(number) not in (signal.SIG_IGN, None):
                    stack.callback(signal.signal, number, signal.signal(number, handler))
        yield


def _is_unwinding() -> bool:
    error = sys.exception()
    while error and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error is not None
