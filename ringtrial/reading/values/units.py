"""Recognising units of measurement, and comparing different spellings of one."""

import re
import unicodedata
from functools import lru_cache

_SYMBOL = (
    r"(?:[pnµμumcdhkMG]?(?:g|m|s|l|L|N|Pa|J|W|V|A|S|Hz|Ω|ohm|mol|M|eq|Eq|val|Bq|Gy|Sv|bar|cal|eV"
    r"|Wh|Nm|P|St|tex|U|IU)|K|t|h|min|d|[°º˚] ?[A-Za-z]{0,4}|℃|[%‰]|pp[mbt]v?|wt\.? ?%|vol\.? ?%"
    r"|psi|ksi|lbf?|in|ft|oz|rpm|dB|pH|NTU|FNU|H[BVR][A-Z]?|(?i:cfu|ufc|kbe|mpn|gew\.-%|vol\.-%))"
)
_POWER = r"(?:\^?-?[1-4]|⁻?[¹²³⁴])?"
_WORD = r"[^\W\d_]{1,8}"
_UNIT = re.compile(
    rf"{_SYMBOL}{_POWER}(?:[ ·.*]{_SYMBOL}{_POWER}){{0,3}}"  # mg kg-1
    rf"|{_SYMBOL}{_POWER}(?: ?{_WORD}\d?)?(?: ?/ ?(?:10+ ?)?{_WORD}{_POWER}){{1,2}}"  # mg KOH/100 g
    r"|% ?\(?[mwvV]/[mwvV]\)?"
)
# Alone, only a length is squared or cubed. Otherwise "7l2", mistyped for 712, would be read as 7.
_MISTYPED_DIGIT = re.compile(r"(?!(?:[nµμumcdk]?m|in|ft)[23]$)[^\W\d_]+[1-4]")


@lru_cache(maxsize=256)
def is_unit(text: str) -> bool:
    """Say whether `text` is a unit of measurement.

    >>> is_unit("mg KOH/g"), is_unit("approx")
    (True, False)
    >>> is_unit("cm2"), is_unit("l2"), is_unit("g4")
    (True, False, False)
    """
    return len(text) <= 30 and bool(_UNIT.fullmatch(text)) and not _MISTYPED_DIGIT.fullmatch(text)


def unit_key(unit: str) -> str:
    """Return what spellings of one unit have in common. Case counts: mPa is not MPa.

    >>> unit_key("ug / L") == unit_key("µg l⁻¹")
    True
    """
    key = unicodedata.normalize("NFKC", unit.replace("º", "°")).replace("−", "-").replace("^", "")
    key = re.sub(r"[ ·.*](\w+)-1$", r"/\1", key).replace(" ", "")
    key = re.sub(r"/D[lL]\b", "/dl", key)  # There is no prefix D.
    return re.sub(r"\bu(?=[a-zA-Z])", "μ", re.sub(r"L\b", "l", key))
