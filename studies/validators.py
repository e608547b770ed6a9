"""Validating the messages, files, dates and addresses that actions receive."""

from datetime import date, timedelta

from django.utils import timezone

from accounts.email_addresses import stored_address
from accounts.exceptions import Refused
from jobs.mail.addresses import InvalidAddress
from ringtrial.reading.limits import FILE_BYTES
from ringtrial.reading.typography import quote

LONGEST = 5_000  # characters of a message


def clean_message(text: str, if_empty: str, *, field: str) -> str:
    """Return the text, trimmed. Refuse it if it is empty or too long."""
    if not (text := text.strip()):
        raise Refused(if_empty, field=field)
    if len(text) > LONGEST:
        raise Refused(f"Use at most {LONGEST:,} characters; this has {len(text):,}.", field=field)
    return text


def check_size(size: int) -> None:
    if size > FILE_BYTES:
        raise Refused(f"The file is over the limit of {FILE_BYTES >> 20} MB.", field="file")
    if not size:
        raise Refused("The file is empty. Check that it was saved.", field="file")


def file_name(name: str) -> str:
    """Return a name that can be stored and sent back. A long one keeps its ending."""
    return "".join(filter(str.isprintable, name))[-255:] or "file"


def is_future(day: date) -> bool:
    """Allows one day more, since it may already be tomorrow in another time zone."""
    return day > timezone.now().date() + timedelta(days=1)


def check_day(day: date, *, field: str) -> None:
    if is_future(day):
        raise Refused("This day is still to come. Give the day on which it happened.", field=field)
    if day.year < 1900:
        raise Refused("Check the year, and give all four of its digits.", field=field)


def clean_address(text: str, *, field: str) -> str:
    """Return an e-mail address as it is stored."""
    try:
        return stored_address(text)
    except InvalidAddress as fault:
        raise Refused(fault.about(quote(text)), field=field) from None
