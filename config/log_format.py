"""The log's format, which hides API tokens and the secrets in personal links."""

import logging
import re

from ringtrial.disk import DISK_FULL, is_disk_full

# As a path, or quoted within another address (`?next=`).
_SLASH = "(?:/|%2F|%252F)"
_TOKEN = re.compile(rf"({_SLASH}(?:invitations|setup|reset{_SLASH}key){_SLASH})[^\s/'\"]+", re.I)
_API_TOKEN = re.compile(r"(ringtrial_)[0-9a-f]{64}")


class Formatter(logging.Formatter):
    def __init__(self) -> None:
        super().__init__("{asctime} {levelname} {name}: {message}", "%Y-%m-%dT%H:%M:%S%z", "{")

    def format(self, record: logging.LogRecord) -> str:
        if record.name.startswith("django.security"):  # The request is at fault, not the code.
            record.exc_info = None
        elif record.exc_info and is_disk_full(record.exc_info[1]):  # Nor is it here.
            record.msg = f"{DISK_FULL} Make room on it; no restart is needed. {record.getMessage()}"
            record.args = record.exc_info = record.exc_text = None
        line = _API_TOKEN.sub(r"\1[hidden]", super().format(record))
        # Indented, no text from outside can pass for a line of the log.
        return _TOKEN.sub(r"\1[hidden]", line).replace("\n", "\n  ")
