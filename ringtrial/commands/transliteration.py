"""Transliterating output for encodings other than Unicode, keeping numbers and labels distinct."""

import codecs
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

# Spelled out even where the encoding has them: Windows writes a pipe in one code page, and `more`
# and PowerShell read it in another, which would show ± as ▒.
_SIGNS = str.maketrans(
    {
        **dict.fromkeys("−–‐‑‒", "-"),
        **dict.fromkeys("\u00a0\u2009\u202f", " "),
        **dict.fromkeys("“”„", '"'),
        **dict.fromkeys("‘’", "'"),
        **dict.fromkeys("≤⩽", "<="),
        **dict.fromkeys("≥⩾", ">="),
        "—": "--",
        "…": "...",
        "×": "x",
        "·": "*",
        "±": "+/-",
        "≈": "~",
        "√": "sqrt",
        "→": "->",
        "†": "#",
        "‰": " per mille",
        "°": "deg",
        "µ": "u",
    }
)
_RAISED = re.compile("[⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_LOWERED = re.compile("[₀-₉]+")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_SURROGATE = re.compile("[\ud800-\udfff]")
_NUMBER = re.compile(r"−?[\d.,]+(?: × 10[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)?|[—–]")


def escape_bytes(text: str) -> str:
    r"""Show the bytes of a file's name that the system could not decode, as in `caf\xe9`."""
    return _SURROGATE.sub(lambda found: _escape(found[0]), text)


class Transliteration:
    r"""Spells signs in ASCII, and gives the code of any other character that would be lost.

    Those of `labels` that would then look alike are given wholly by their codes.
    """

    def __init__(self, encoding: str | None, labels: Iterable[str] = ()) -> None:
        self._encoding = codecs.lookup(encoding or "utf-8").name
        self._unicode = self._encoding.startswith("utf")
        self._alike: re.Pattern[str] | None = None
        spelled = {label: self(label) for label in labels}
        counts = Counter(spelled.values())
        alike = [
            re.escape(label)
            for label in sorted(spelled, key=len, reverse=True)
            if counts[spelled[label]] > 1 and not _NUMBER.fullmatch(label)
        ]
        if alike:
            self._alike = re.compile(rf"(?<!\w)(?:{'|'.join(alike)})(?!\w)")

    def __call__(self, text: str) -> str:
        if text.isascii():
            return text
        if self._unicode:
            return escape_bytes(text)
        if self._alike:
            text = self._alike.sub(lambda label: "".join(map(_escape, label[0])), text)
        text = _RAISED.sub(lambda run: f"^{unicodedata.normalize('NFKC', run[0])}", text)
        text = _LOWERED.sub(lambda run: f"_{unicodedata.normalize('NFKC', run[0])}", text)
        return _NOT_ASCII.sub(self._kept_or_escaped, text.translate(_SIGNS))

    def _kept_or_escaped(self, found: re.Match[str]) -> str:
        # Some code pages take a character, and give back another that looks like it.
        back = found[0].encode(self._encoding, "ignore").decode(self._encoding, "ignore")
        return back if back == found[0] else _escape(found[0])


def _escape(character: str) -> str:
    code = ord(character)
    if character.isascii():
        return character
    if 0xDC80 <= code <= 0xDCFF:  # Python's stand-in for a byte
        return f"\\x{code - 0xDC00:02x}"
    return f"\\u{code:04x}" if code <= 0xFFFF else f"\\U{code:08x}"
