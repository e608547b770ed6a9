"""Checking and normalising e-mail addresses, and encoding them for SMTP.

Python's own "idna" codec, which Django and sockets use, follows IDNA 2003 and turns straße.de into
strasse.de, which may have another owner. So every domain is made ASCII here, before they see it.
"""

from ipaddress import ip_address

import idna
from django.core.exceptions import ValidationError
from django.core.validators import validate_email

LONGEST = 254  # RFC 5321, 4.5.3.1.3
_NOT_AN_ADDRESS = "{address} is not an e-mail address like name@example.org."


class InvalidAddress(ValueError):
    """Its message is a sentence with the placeholder `{address}`, which `about` fills."""

    def about(self, address: str) -> str:
        return str(self).format(address=address)


def ascii_domain(domain: str) -> str:
    """Encode a domain by IDNA 2008, after folding case and width as browsers do (UTS 46).

    >>> ascii_domain("Straße.example")
    'xn--strae-oqa.example'
    """
    try:
        labels = idna.uts46_remap(domain, std3_rules=False).split(".")
        return ".".join(each if each.isascii() else idna.alabel(each).decode() for each in labels)
    except UnicodeError:
        raise InvalidAddress(
            "{address} has a character after the @ that no domain name can hold. Check it, and "
            "type it again."
        ) from None


def mail_domain(host: str) -> str:
    """Return a host as SMTP names it, which puts an IP address in brackets."""
    try:
        number = ip_address(host)
    except ValueError:
        return ascii_domain(host)
    return f"[IPv6:{number}]" if number.version == 6 else f"[{number}]"


def ascii_address(address: str) -> str:
    """Return the address for an envelope or a header, or raise `InvalidAddress`."""
    mailbox, at, domain = address.rpartition("@")
    if not at:
        raise InvalidAddress(_NOT_AN_ADDRESS)
    # Mail programs decode "=?" as the start of other text, and would so name another mailbox.
    if not (mailbox.isascii() and mailbox.isprintable()) or "=?" in mailbox:
        raise InvalidAddress(
            "{address} has an accent or another special character before the @, which many mail "
            "servers cannot carry. Use an address without it."
        )
    return f"{mailbox}@{ascii_domain(domain)}"


def normalise(text: str) -> str:
    """Return the one spelling of a typed address, or raise `InvalidAddress`.

    >>> normalise(" Anna@STRAẞE.example"), normalise("anna@xn--strae-oqa.example")
    ('anna@straße.example', 'anna@straße.example')
    """
    address = ascii_address(text.strip()).lower()
    if len(address) > LONGEST:
        raise InvalidAddress(
            f"{{address}} is longer than the {LONGEST} characters that an address may have."
        )
    try:
        validate_email(address)
    except ValidationError:
        raise InvalidAddress(_NOT_AN_ADDRESS) from None
    mailbox, _, domain = address.rpartition("@")
    return f"{mailbox}@{'.'.join(map(_readable, domain.split('.')))}"


def _readable(label: str) -> str:
    try:
        decoded = idna.ulabel(label)
    except UnicodeError:
        return label
    # Addresses are stored in lower case, and Cherokee domains exist only in capitals.
    return decoded if decoded == decoded.lower() else label
