"""Blind sample codes, such as KM4-T7T, that survive handwriting.

No two characters are easily confused, and none is a vowel, so a code spells nothing. The last is a
check: the characters' values, weighted by position, add up to a multiple of 19. Since 19 is prime,
any one wrong character and any two exchanged ones are caught.
"""

import re
import secrets

ALPHABET = "CDFHJKMNPRTWXY34679"
_LETTERS = ALPHABET.rstrip("34679")
_LENGTH = 6
# Nine tenths of all codes. Nearer to the end, drawing a free one would take too long.
MOST_CODES = len(_LETTERS) * len(ALPHABET) ** (_LENGTH - 2) * 9 // 10


def draw_code() -> str:
    """Return a random code. It starts with a letter, so no spreadsheet takes it for a number."""
    body = secrets.choice(_LETTERS) + "".join(secrets.choice(ALPHABET) for _ in range(_LENGTH - 2))
    return next(normalise_code(body + check) for check in ALPHABET if is_code(body + check))


def normalise_code(text: str) -> str:
    """Write a code as it is stored, whatever its letter case, spaces and dashes."""
    bare = re.sub(r"[\W_]", "", text).upper()
    return f"{bare[:3]}-{bare[3:]}"


def is_code(text: str) -> bool:
    bare = normalise_code(text).replace("-", "")
    if len(bare) != _LENGTH or not set(bare) <= set(ALPHABET):
        return False
    return sum(i * ALPHABET.index(c) for i, c in enumerate(bare, 1)) % len(ALPHABET) == 0


def codes_in(text: str) -> set[str]:
    """Return the codes that a sentence quotes, as they are stored."""
    return {
        normalise_code(word) for word in re.findall(r"\b\w{3}[-–]?\w{3}\b", text) if is_code(word)
    }
