"""Making Waitress pass on a request that is too large, or finds the disk full, to Django.

Waitress would answer in bare text and hang up, which a browser that is still sending shows as a
broken connection. Here the rest is read and dropped, and reading the body raises the reason.
"""

import io
from typing import Any, NoReturn

from django.core.exceptions import RequestDataTooBig
from django.template.loader import render_to_string
from waitress.buffers import OverflowableBuffer
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.utilities import RequestHeaderFieldsTooLarge

from accounts.refused_requests import LARGEST_REQUEST


class _NotKept(Exception):
    """Not an `OSError`, which Django would take for a visitor who had gone away."""


class _Unreadable(io.RawIOBase):
    def __init__(self, reason: Exception) -> None:
        self.reason = reason

    def readinto(self, _: Any) -> NoReturn:
        raise self.reason


class _Body:
    def __init__(self, buffer: OverflowableBuffer) -> None:
        self.buffer, self.length = buffer, 0
        self.reason: Exception | None = None

    def __len__(self) -> int:
        return self.length

    def append(self, data: bytes) -> None:
        self.length += len(data)
        if self.length > LARGEST_REQUEST:
            self.reason = RequestDataTooBig("The request is larger than any that is taken.")
        if self.reason is None:
            try:
                self.buffer.append(data)
            except OSError as error:
                self.reason = _NotKept("The request could not be kept in a temporary file.")
                self.reason.__cause__ = error

    def getfile(self) -> Any:
        return _Unreadable(self.reason) if self.reason else self.buffer.getfile()

    def close(self) -> None:
        try:
            self.buffer.close()
        except OSError:  # It tries again to write what found no room.
            if self.reason is None:
                raise


class _AddressTooLong(RequestHeaderFieldsTooLarge):
    def to_response(self, ident: str | None = None) -> Any:
        page = render_to_string("413.html", {"reason": self.body}).encode()
        return f"{self.code} {self.reason}", [("Content-Type", "text/html; charset=utf-8")], page


class _Parser(HTTPRequestParser):
    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.body_rcv is not None:
            self.body_rcv.buf = _Body(self.body_rcv.buf)  # type: ignore[assignment]

    def received(self, data: bytes) -> int:
        consumed = super().received(data)
        if isinstance(self.error, RequestHeaderFieldsTooLarge):
            self.error = _AddressTooLong(
                f"A page's address, with any text searched for, can hold at most "
                f"{self.adj.max_request_header_size >> 10} kB. Shorten the text."
            )
        return consumed


class Channel(HTTPChannel):
    parser_class = _Parser
