"""Classifying SMTP errors: their cause, and whether to try again.

The reply code says only "later" or "never". The enhanced status (RFC 3463) and the wording say
why, and servers use both loosely, so a doubtful refusal gets the reading that loses no mail.
"""

import re
import ssl
from dataclasses import dataclass, replace
from enum import Enum, auto
from smtplib import (
    SMTPAuthenticationError,
    SMTPDataError,
    SMTPRecipientsRefused,
    SMTPResponseException,
    SMTPSenderRefused,
)

from jobs.mail.backend import Interrupted, NoEncryption, NoPasswords


class RetryPolicy(Enum):
    GIVE_UP = auto()
    RETRY = auto()  # this message alone waits
    RETRY_AND_PAUSE = auto()  # and at first the others wait too, in case it concerns them
    PAUSE = auto()  # all mail waits, longer each time


@dataclass(frozen=True)
class Cause:
    sentence: str
    policy: RetryPolicy


UNKNOWN_RECIPIENT = Cause(
    "The mail server does not know this address. Check how it is spelt.", RetryPolicy.GIVE_UP
)
RECIPIENT_REFUSED = Cause("The mail server refuses mail for this address.", RetryPolicy.GIVE_UP)
MESSAGE_REFUSED = Cause("The mail server refuses this message.", RetryPolicy.GIVE_UP)
RECIPIENT_LATER = Cause("This recipient cannot take mail just now.", RetryPolicy.RETRY)
RELAYING = Cause(
    "The mail server does not let this installation write to this address. The administrator can "
    "have that allowed.",
    RetryPolicy.RETRY,
)
LATER = Cause("The mail server asked to try again later.", RetryPolicy.RETRY_AND_PAUSE)
INTERRUPTED = Cause(
    "The mail server broke off before it confirmed the message, which may so arrive twice.",
    RetryPolicy.RETRY_AND_PAUSE,
)
SLOW_DOWN = Cause("The mail server asked Ringtrial to slow down.", RetryPolicy.PAUSE)
BUSY = Cause("The mail server is taking no mail just now.", RetryPolicy.PAUSE)
SIGN_IN = Cause(
    "Ringtrial could not sign in to the mail server. The administrator can check the user name "
    "and password in EMAIL_URL.",
    RetryPolicy.PAUSE,
)
NO_PASSWORDS = Cause(
    "The mail server takes no password on this connection. The administrator can check whether "
    "it wants smtp+tls in EMAIL_URL, or another way in.",
    RetryPolicy.PAUSE,
)
SENDER = Cause(
    "The mail server refuses Ringtrial's own address. The administrator can check EMAIL_FROM.",
    RetryPolicy.PAUSE,
)
UNWELCOME = Cause(
    "The mail server turns this installation away. The administrator can have it allowed there.",
    RetryPolicy.PAUSE,
)
CERTIFICATE = Cause(
    "The mail server's certificate is not trusted. The administrator can check the host in "
    "EMAIL_URL, and SSL_CERT_FILE.",
    RetryPolicy.PAUSE,
)
ENCRYPTION = Cause(
    "The connection to the mail server could not be encrypted. The administrator can check the "
    "scheme and port in EMAIL_URL.",
    RetryPolicy.PAUSE,
)
UNREACHABLE = Cause(
    "The mail server could not be reached. If this lasts, the administrator can check the scheme, "
    "host and port in EMAIL_URL.",
    RetryPolicy.PAUSE,
)

_RATE = r"too (many|much|fast|quickly)|\brate\b|limit|throttl|slow down"
_ALLOWANCE = (
    r"\b5\.4\.5\b|rate.?limit|throttl|too many (messages|e?-?mails)"
    r"|(sending|submission|daily|hourly).{0,20}(limit|quota)"
)
_MAILBOX = r"\b4\.(1\.[0-6]|2\.\d+)\b|gr[ae]y.?list|mailbox|over.?quota"
_SENDER = r"\b5\.(1\.[78]|7\.60)\b|sender|send.?as|from address|not verified"
_SIGN_IN = r"^530|\b5\.7\.57\b|authenticat"
_UNKNOWN = (
    r"\b5\.1\.([1236]|10)\b|no such|not exist"
    r"|(user|recipient|mailbox|address) unknown|unknown (user|recipient|mailbox|address)"
)
_RELAYING = r"relay|rcpthosts"
_POLICY = r"\b5\.7\.\d+\b|\b[eh]{2}lo\b|client host|block|blacklist"


@dataclass(frozen=True)
class SmtpRefusal:
    cause: Cause
    detail: str  # It may name the recipient, so it is shown with this message alone.

    def __str__(self) -> str:
        return f"{self.cause.sentence} ({self.detail})"


def explain(error: OSError) -> SmtpRefusal:
    answer: bytes | str
    if isinstance(error, SMTPRecipientsRefused):
        ((code, answer),) = error.recipients.values()
    elif isinstance(error, SMTPResponseException):
        code, answer = error.smtp_code, error.smtp_error
    else:
        return SmtpRefusal(_of_connection(error), _one_line(error.strerror or str(error)))
    text = answer.decode(errors="replace") if isinstance(answer, bytes) else answer
    reply = _one_line(f"{code} {text}")
    # An address or link may hold any word, as relay@example.org does.
    words = re.sub(r"\S+(@|://)\S+", "", reply).lower()
    cause = _permanent(error, words) if 500 <= code < 600 else _temporary(error, words)
    if cause in (SENDER, SIGN_IN) and isinstance(error, SMTPRecipientsRefused | SMTPDataError):
        # Said this late, it may hold for this recipient alone.
        cause = replace(cause, policy=RetryPolicy.RETRY_AND_PAUSE)
    return SmtpRefusal(cause, reply)


def _of_connection(error: OSError) -> Cause:
    kinds: dict[type[OSError], Cause] = {
        ssl.SSLCertVerificationError: CERTIFICATE,
        ssl.SSLError: ENCRYPTION,
        NoEncryption: ENCRYPTION,
        NoPasswords: NO_PASSWORDS,
        Interrupted: INTERRUPTED,
    }
    return next((cause for kind, cause in kinds.items() if isinstance(error, kind)), UNREACHABLE)


def _temporary(error: OSError, words: str) -> Cause:
    too_fast = re.search(_RATE, words)
    if not isinstance(error, SMTPRecipientsRefused | SMTPDataError) or words.startswith("421"):
        return SLOW_DOWN if too_fast else BUSY
    if re.search(_MAILBOX, words):
        return LATER if too_fast else RECIPIENT_LATER
    if too_fast:
        return SLOW_DOWN
    return RELAYING if re.search(r"relay\w* (access )?denied", words) else LATER


def _permanent(error: OSError, words: str) -> Cause:
    rules: list[tuple[str, Cause]]
    if isinstance(error, SMTPRecipientsRefused):
        # Many servers keep their objections to the client or the sender until this point.
        rules = [
            (_SENDER, SENDER),
            (_UNKNOWN, UNKNOWN_RECIPIENT),
            (_RELAYING, RELAYING),
            (_SIGN_IN, SIGN_IN),
            (_POLICY, RELAYING),
        ]
        otherwise = RECIPIENT_REFUSED
    elif isinstance(error, SMTPDataError):
        rules = [(_SENDER, SENDER), (_UNKNOWN, UNKNOWN_RECIPIENT), (_RELAYING, RELAYING)]
        otherwise = MESSAGE_REFUSED
    elif isinstance(error, SMTPSenderRefused):
        rules = [
            (r"^552|\b5\.3\.4\b", MESSAGE_REFUSED),  # Its size is declared with the sender.
            ("starttls", ENCRYPTION),
            (_SIGN_IN, SIGN_IN),
            (_RELAYING, UNWELCOME),
        ]
        otherwise = SENDER
    elif isinstance(error, SMTPAuthenticationError):
        rules = [(r"basic authentication is (disabled|not supported)|^538|starttls", NO_PASSWORDS)]
        otherwise = SIGN_IN
    else:
        rules, otherwise = [], UNWELCOME
    rules.insert(0, (_ALLOWANCE, SLOW_DOWN))  # A day's allowance comes back, whatever the code.
    return next((cause for pattern, cause in rules if re.search(pattern, words)), otherwise)


def _one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())[:400]
