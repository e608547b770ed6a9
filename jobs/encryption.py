"""Encrypting stored secrets with a key derived from SECRET_KEY."""

from base64 import urlsafe_b64encode

from cryptography.fernet import Fernet, InvalidToken
from django.utils.crypto import salted_hmac


def encrypt(text: str) -> str:
    return _cipher().encrypt(text.encode()).decode()


def decrypt(stored: str) -> str | None:
    """Return the text, or None if this installation's key did not encrypt it."""
    try:
        return _cipher().decrypt(stored.encode()).decode()
    except InvalidToken:
        return None


def _cipher() -> Fernet:
    key = salted_hmac("ringtrial.stored-secrets", "", algorithm="sha256").digest()
    return Fernet(urlsafe_b64encode(key))
