"""The settings that an installation gives in its environment, checked before anything starts."""

import os
import ssl
from ipaddress import IPv4Network, IPv6Network, ip_network
from urllib.parse import urlsplit

from config.environment.mail import MAIL_NAMES, check_mail_environment
from config.environment.site_url import normalised
from ringtrial.commands.transliteration import escape_bytes

# For each address: the schemes that it may have, and an example.
ADDRESSES = {
    "SITE_URL": (("http", "https"), "https://ringtrial.example.org"),
    "DATABASE_URL": (("postgres", "postgresql"), "postgres://USER:PASSWORD@HOST:5432/ringtrial"),
    "REDIS_URL": (("redis", "rediss"), "redis://:PASSWORD@HOST:6379/0"),
}
NAMES = (*ADDRESSES, *MAIL_NAMES, "SECRET_KEY", "TRUSTED_PROXIES", "REQUIRE_SECOND_FACTOR")
YES, NO = ("true", "yes", "on", "1"), ("false", "no", "off", "0")


def check_environment() -> None:
    """Exit, saying what to mend. No message quotes an address, which may hold a password."""
    for name in (*NAMES, "SSL_CERT_FILE"):
        if not os.environ.get(name, "").strip():  # Compose passes on what is unset as empty.
            os.environ.pop(name, None)
    for name in (*ADDRESSES, "SECRET_KEY"):
        if escape_bytes(text := os.environ.get(name, "")) != text:
            raise SystemExit(f"{name} holds bytes that are not text in this system's encoding.")
    for name, (schemes, example) in ADDRESSES.items():
        if name not in os.environ:
            continue
        os.environ[name] = os.environ[name].strip()  # `set NAME=… && …` on Windows adds a space.
        if not _is_address(name, schemes):
            advice = (
                ", with http:// or https:// in front and with no path."
                if name == "SITE_URL"
                else ". In a password, write / as %2F."
            )
            raise SystemExit(f"{name} must look like {example}{advice}")
    if "SITE_URL" in os.environ:
        os.environ["SITE_URL"] = normalised(os.environ["SITE_URL"])
    if "DATABASE_URL" in os.environ and (
        missing := [name for name in ("SECRET_KEY", "SITE_URL") if name not in os.environ]
    ):
        raise SystemExit(f"With DATABASE_URL, also set {' and '.join(missing)}.")
    check_mail_environment()
    _check_authorities()
    boolean("REQUIRE_SECOND_FACTOR")
    networks("TRUSTED_PROXIES")


def boolean(name: str) -> bool:
    if (word := os.environ.get(name, "false").strip().lower()) not in YES + NO:
        raise SystemExit(f"{name} must be true or false, not {word}.")
    return word in YES


def networks(name: str, default: str = "") -> list[IPv4Network | IPv6Network]:
    try:
        return [
            ip_network(word, strict=False)
            for word in os.environ.get(name, default).replace(",", " ").split()
        ]
    except ValueError as error:
        raise SystemExit(f"{name} must look like 10.0.0.5,172.16.0.0/12: {error}.") from error


def _check_authorities() -> None:
    """OpenSSL passes over a file that it cannot read, and then blames every server's certificate."""
    addresses = (os.environ.get(name, "").lower() for name in ("REDIS_URL", "EMAIL_URL"))
    uses_tls = any(address.startswith(("rediss:", "smtp+")) for address in addresses)
    if uses_tls and (path := os.environ.get("SSL_CERT_FILE")):
        try:
            ssl.create_default_context(cafile=path)
        except OSError as error:
            fault = "It holds none" if isinstance(error, ssl.SSLError) else error.strerror
            raise SystemExit(
                f"SSL_CERT_FILE must name a file of certificates in PEM form. {fault}: {path}"
            ) from error


def _is_address(name: str, schemes: tuple[str, ...]) -> bool:
    try:
        parts = urlsplit(os.environ[name])
        if parts.scheme not in schemes or parts.port == 0:
            return False
    except ValueError:
        return False
    if name == "DATABASE_URL":  # With no host, it is the local socket.
        return bool(parts.path.strip("/"))
    if name == "SITE_URL" and (parts.path.strip("/") or parts.query or parts.fragment):
        return False
    return bool(parts.hostname)
