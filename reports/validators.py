"""Validating text that is written for a report."""

from accounts.exceptions import Refused
from ringtrial.documents.inline_text import printable

LONGEST = 20_000


def clean_text(text: str, *, field: str) -> str:
    if len(text) > LONGEST:
        raise Refused(f"This has {len(text):,} characters. Shorten it to {LONGEST:,}.", field=field)
    return printable(text).strip()
