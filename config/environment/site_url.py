"""Normalising SITE_URL as a browser does, since sign-in compares it with the request's origin."""

import re
import socket
import sys
from ipaddress import IPv6Address, ip_address
from urllib.parse import unquote, urlsplit

import idna

_USUAL_PORTS = {"http": 80, "https": 443}
_LABEL = re.compile(r"[a-z0-9-]{1,63}")
_NUMBER = re.compile(r"[0-9]+|0x[0-9a-f]*")


def normalised(address: str) -> str:
    """Return the origin of an http or https address, or exit if no browser could sign in there."""
    parts = urlsplit(address)
    if "@" in parts.netloc:
        raise SystemExit("SITE_URL must not hold a user name or a password.")
    # Not `parts.hostname`: Python's lower case is not the browser's, as with a final Σ.
    typed = re.sub(r":[0-9]*$", "", parts.netloc)
    try:
        host = _host(typed)
    except ValueError as fault:
        if parts.scheme != "http" or typed != socket.gethostname():
            raise SystemExit(
                f"SITE_URL cannot have the host “{typed}”: {fault}. Give another name for this "
                "server, or its IP address."
            ) from None
        host = _machine_address()  # `serve` guesses this name, which must not stop it.
        print(
            f"This computer's name, “{typed}”, cannot be used in an address: {fault}. Links will "
            f"name {host} instead, unless SITE_URL gives another host.",
            file=sys.stderr,
        )
    usual = parts.port in (None, _USUAL_PORTS[parts.scheme])
    return f"{parts.scheme}://{host}" if usual else f"{parts.scheme}://{host}:{parts.port}"


def _host(typed: str) -> str:
    """Follow the URL Standard's host parser, but refuse what Django would answer with 400."""
    if typed.startswith("["):
        if "%" in typed:
            raise ValueError("a browser takes no zone after an IPv6 address")
        return f"[{IPv6Address(typed[1:-1])}]"
    try:
        # Python's own codec would turn straße into strasse, which is another domain.
        labels = idna.uts46_remap(unquote(typed), std3_rules=False).split(".")
        labels = [each if each.isascii() else idna.alabel(each).decode() for each in labels]
    except idna.IDNAError:
        raise ValueError("it is not a valid international domain name") from None
    if not labels[-1]:
        raise ValueError("it ends in a full stop")
    if not all(map(_LABEL.fullmatch, labels)):
        raise ValueError(
            "each part of a name is 1 to 63 letters, digits and hyphens, with no underscore"
        )
    if not _NUMBER.fullmatch(labels[-1]):
        return ".".join(labels)
    try:
        return socket.inet_ntoa(socket.inet_aton(".".join(labels)))  # 127.1 is 127.0.0.1.
    except OSError:
        raise ValueError("it ends in a number, but is not an IP address") from None


def _machine_address() -> str:
    import psutil

    addresses = (
        ip_address(each.address)
        for interface in psutil.net_if_addrs().values()
        for each in interface
        if each.family == socket.AF_INET
    )
    reachable = (each for each in addresses if not (each.is_loopback or each.is_link_local))
    return str(next(reachable, "127.0.0.1"))
