"""Cleaning a user's text, and quoting and listing it in messages."""

import re
import unicodedata
from collections.abc import Sequence

_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_RAISED = str.maketrans("0123456789-−+", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻⁺")


def clean(text: str) -> str:
    """Drop invisible characters and surplus spaces, and compose accents.

    >>> clean("\\xa0Lab\\u200b  1 ")
    'Lab 1'
    """
    text = " ".join(text.split())
    if text.isascii() and text.isprintable():
        return text
    visible = "".join(c for c in text if unicodedata.category(c) not in ("Cc", "Cf", "Cs"))
    return unicodedata.normalize("NFC", " ".join(visible.translate(_FULL_WIDTH).split()))


def is_rule(text: str) -> bool:
    """Recognise a dash that stands for nothing, or a line drawn with them."""
    return re.fullmatch(r":?[-–—−_=]+:?", text) is not None


def quote(text: str) -> str:
    """Show a user's text in a message: quoted, on one line and not too long."""
    text = clean(text[:200])
    return f"“{text}”" if len(text) <= 60 else f"“{text[:59]}…”"


def raise_digits(text: str) -> str:
    """Keep text that was formatted as superscript apart, lest 4.4¹ become 4.41."""
    return text.translate(_RAISED)


def listing(items: Sequence[object], total: int = 0, most: int = 6) -> str:
    """List the first few items of `total` in a sentence.

    >>> listing("ab"), listing("abcd", most=2)
    ('a and b', 'a, b and 2 more')
    """
    shown = [str(item) for item in items[:most]]
    if (rest := max(total, len(items)) - len(shown)) > 0:
        shown.append(f"{rest:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
