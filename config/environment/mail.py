"""The settings of outgoing mail."""

import os
import re
from email.errors import HeaderParseError
from email.headerregistry import Address
from email.utils import parseaddr
from typing import Any
from urllib.parse import unquote, urlsplit

import environ

from jobs.mail.addresses import InvalidAddress, ascii_address, ascii_domain, mail_domain

MAIL_NAMES = ("EMAIL_URL", "EMAIL_FROM")
SCHEMES = ("smtp", "smtp+tls", "smtp+ssl")


def check_mail_environment() -> None:
    """Exit, saying what to mend."""
    if "EMAIL_URL" in os.environ:
        _server(os.environ["EMAIL_URL"])
    if "EMAIL_FROM" in os.environ:
        _sender(os.environ["EMAIL_FROM"])


def mail_settings(site_host: str) -> dict[str, Any]:
    """Return Django's settings for the mail server that the environment names."""
    domain, sender = mail_domain(site_host), os.environ.get("EMAIL_FROM")
    found = {
        "EMAIL_BACKEND": "jobs.mail.backend.EmailBackend",
        "DEFAULT_FROM_EMAIL": _sender(sender) if sender else f"Ringtrial <ringtrial@{domain}>",
    }
    return found | _server(url) if (url := os.environ.get("EMAIL_URL")) else found


def _server(url: str) -> dict[str, Any]:
    """Whatever stands before the last @ is the user and password, so only % needs an escape."""
    scheme, _, rest = url.strip().partition("://")
    credentials, _, place = rest.rpartition("@")
    user, _, password = credentials.partition(":")
    try:
        parts = urlsplit(f"{scheme}://{place}")
        if parts.scheme not in SCHEMES or parts.port == 0 or not parts.hostname:
            raise ValueError
        # Not `hostname`, whose lower case can be another name than the one that was typed.
        host = ascii_domain(re.sub(r":\d*$", "", parts.netloc).strip("[]"))
        host.encode("idna")  # as a socket will, which refuses an empty or overlong label
    except ValueError:
        raise SystemExit(
            "EMAIL_URL must look like smtp+tls://USER:PASSWORD@HOST:587. "
            "In a password, write % as %25."
        ) from None
    options = environ.Env.email_url_config(parts.geturl())
    tls, ssl = (bool(options.get(name)) for name in ("EMAIL_USE_TLS", "EMAIL_USE_SSL"))
    return {
        "EMAIL_HOST": host,
        "EMAIL_PORT": parts.port or (465 if ssl else 587 if tls else 25),
        "EMAIL_USE_TLS": tls,
        "EMAIL_USE_SSL": ssl,
        "EMAIL_HOST_USER": unquote(user, errors="surrogateescape"),
        "EMAIL_HOST_PASSWORD": unquote(password, errors="surrogateescape"),
    }


def _sender(text: str) -> str:
    name, address = parseaddr(text)
    try:
        mailbox, _, domain = ascii_address(address).rpartition("@")
        if not (mailbox and domain):
            raise InvalidAddress("{address} lacks a part.")
        return str(Address(" ".join(name.split()), addr_spec=f"{mailbox}@{domain}"))
    except (ValueError, HeaderParseError) as fault:
        message = "EMAIL_FROM must look like Ringtrial <ringtrial@example.org>."
        if "@" in address and isinstance(fault, InvalidAddress):
            message += " " + fault.about("Its address")
        raise SystemExit(message) from None
