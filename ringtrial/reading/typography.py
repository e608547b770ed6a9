"""Text without what cannot be seen, and text made safe to show in a message."""

import unicodedata


def clean(text: str) -> str:
    """Drop invisible characters and surplus spaces, and compose accents.

    >>> clean("\\xa0Lab\\u200b  1 ")
    'Lab 1'
    """
    text = " ".join(text.split())
    if text.isascii() and text.isprintable():
        return text
    visible = "".join(c for c in text if unicodedata.category(c) not in ("Cc", "Cf", "Cs"))
    return unicodedata.normalize("NFC", " ".join(visible.split()))


def quote(text: str) -> str:
    """Show a user's text in a message: quoted, on one line and not too long."""
    text = clean(text[:200])
    return f"“{text}”" if len(text) <= 60 else f"“{text[:59]}…”"
