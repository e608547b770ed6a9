"""Django's e-mail backend for this installation, which speaks SMTP."""

import hmac
import ssl
from base64 import b64decode, b64encode
from collections.abc import Sequence
from contextlib import closing, suppress
from email.headerregistry import AddressHeader, HeaderRegistry
from smtplib import (
    SMTP,
    SMTP_SSL,
    SMTPAuthenticationError,
    SMTPHeloError,
    SMTPResponseException,
    SMTPServerDisconnected,
)
from typing import cast
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage, SafeMIMEText
from django.core.mail.backends.base import BaseEmailBackend

from jobs.mail.addresses import mail_domain

MECHANISMS = ("CRAM-MD5", "PLAIN", "LOGIN")  # in smtplib's order of preference
TIMEOUT = 30  # seconds
CONFIRMATION = 120  # seconds; a server may scan a message first, and hanging up would double it


class NoEncryption(OSError):
    """The server does not start TLS, so nothing was sent to it."""


class NoPasswords(OSError):
    """The server offers no way to sign in with a password."""


class Interrupted(OSError):
    """The connection ended while a message was on its way, so it may have arrived."""


class EmailBackend(BaseEmailBackend):
    """Replaces Django's, which greets with the machine's name and takes only ASCII passwords."""

    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        with closing(_connect()) as server:
            _greet(server)
            if settings.EMAIL_USE_TLS:
                _start_tls(server)
                _greet(server)
            if settings.EMAIL_HOST_USER and settings.EMAIL_HOST_PASSWORD:
                _sign_in(server)
            if server.sock:
                server.sock.settimeout(CONFIRMATION)
            for message in email_messages:
                content = cast(SafeMIMEText, message.message()).as_bytes(linesep="\r\n")
                try:
                    server.sendmail(_sender(message), message.recipients(), content)
                except SMTPServerDisconnected as error:
                    raise Interrupted(str(error)) from error
            with suppress(OSError):  # It has the mail, which another attempt would double.
                server.quit()
        return len(email_messages)


def _sender(message: EmailMessage) -> str:
    """Newer Pythons' `parseaddr` gives nothing for an address such as ringtrial@[10.0.0.5]."""
    header = cast(AddressHeader, HeaderRegistry()("From", message.from_email))
    return header.addresses[0].addr_spec


def helo_name() -> str:
    """Return the name by which this installation greets the server."""
    return mail_domain(urlsplit(settings.SITE_URL).hostname or "localhost")


def _connect() -> SMTP:
    host, port, name = settings.EMAIL_HOST, settings.EMAIL_PORT, helo_name()
    if settings.EMAIL_USE_SSL:
        return SMTP_SSL(host, port, name, timeout=TIMEOUT, context=ssl.create_default_context())
    return SMTP(host, port, name, timeout=TIMEOUT)


def _greet(server: SMTP) -> None:
    code, answer = server.ehlo()
    if code >= 500:  # Only then, or "try later" would be lost behind a closed connection.
        code, answer = server.helo()
    if code != 250:
        raise SMTPHeloError(code, answer)


def _start_tls(server: SMTP) -> None:
    if not server.has_extn("starttls"):
        raise NoEncryption("It does not offer STARTTLS.")
    try:
        server.starttls(context=ssl.create_default_context())
    except SMTPResponseException as error:
        raise NoEncryption(f"It answered {error.smtp_code} to STARTTLS.") from error


def _sign_in(server: SMTP) -> None:
    """Try each mechanism that is offered, since some servers offer one that they cannot check."""
    offered = server.esmtp_features.get("auth", "").upper().split()
    refusal: OSError = NoPasswords(f"It offers {', '.join(offered) or 'no way to sign in'}.")
    for mechanism in (each for each in MECHANISMS if each in offered):
        try:
            code, answer = _authenticate(server, mechanism)
        except SMTPServerDisconnected:
            if isinstance(refusal, SMTPAuthenticationError):  # That was why it hung up.
                break
            raise
        if code == 235:
            return
        refusal = SMTPAuthenticationError(code, answer)
        if code < 500:
            break
    raise refusal


def _authenticate(server: SMTP, mechanism: str) -> tuple[int, bytes]:
    """Sign in with UTF-8, as RFC 4616 asks. Bytes that are not UTF-8 go as they were given."""
    user = settings.EMAIL_HOST_USER.encode(errors="surrogateescape")
    password = settings.EMAIL_HOST_PASSWORD.encode(errors="surrogateescape")

    def say(secret: bytes, command: str = "") -> tuple[int, bytes]:
        return server.docmd(command + b64encode(secret).decode())

    if mechanism == "PLAIN":
        return say(b"\0" + user + b"\0" + password, "AUTH PLAIN ")
    code, answer = server.docmd("AUTH", mechanism)
    if code != 334:
        return code, answer
    if mechanism == "CRAM-MD5":
        return say(user + b" " + hmac.new(password, b64decode(answer), "md5").hexdigest().encode())
    code, answer = say(user)
    return say(password) if code == 334 else (code, answer)
