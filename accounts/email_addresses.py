"""Matching a typed e-mail address to an account, however its domain is spelt."""

from accounts.models import User
from jobs.mail.addresses import InvalidAddress, ascii_address, normalise


def stored_address(text: str) -> str:
    """Return a typed address as its account has it or, without one, as a new account would.

    Raise `InvalidAddress` if it is none. An older account keeps the spelling that it was made
    with, such as the xn-- form that some browsers send.
    """
    typed = text.strip()
    try:
        usual = normalise(typed)
    except InvalidAddress:
        if "\0" not in typed and User.objects.filter(email=typed).exists():
            return typed  # Mail cannot reach it, but its owner can still sign in.
        raise
    spellings = [typed, usual, ascii_address(usual)]
    known = set(User.objects.filter(email__in=spellings).values_list("email", flat=True))
    return next((spelling for spelling in spellings if spelling in known), usual)
