"""Classifying a column by its cells. The floats made here are never used as results."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.errors import InputError
from ringtrial.reading.formats.cells import is_error_value
from ringtrial.reading.values.parsing import is_result, split_value

_PLAIN = re.compile(r"-?[0-9]{1,20}(?:[.,]([0-9]{1,20}))?").fullmatch
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi")


class RoundedNumber(NamedTuple):
    value: float
    rounding: float  # half a unit in its last place


@lru_cache(maxsize=4096)
def rough_number(cell: str) -> RoundedNumber | None:
    """Return a measured result as a float, taking a lone point or comma for the decimal mark.

    >>> rough_number("4,5 %"), rough_number("<0.05")
    (RoundedNumber(value=4.5, rounding=0.05), None)
    """
    if plain := _PLAIN(cell):
        return RoundedNumber(float(cell.replace(",", ".")), 0.5 / 10 ** len(plain[1] or ""))
    try:
        raw = split_value(cell)
    except InputError:
        return None
    if raw.qualifier is not Qualifier.MEASURED or abs(int(raw.exponent[:9] or 0)) > 50:
        return None
    whole, _, fraction = raw.digits.partition(raw.mark or ".")
    whole, fraction = re.sub(r"\D", "", whole), re.sub(r"\D", "", fraction)
    if len(whole + fraction) > 40:
        return None
    exponent = int(raw.exponent or 0)
    value = float(f"{raw.sign}{whole}.{fraction}e{exponent}")
    return RoundedNumber(value, float(f"0.5e{exponent - len(fraction)}"))


def is_fraction(cell: str) -> bool:
    return re.fullmatch(r"\W?\d*[.,]\d+(?:[eE][-+]?\d+)?", cell) is not None


def is_missing(cell: str) -> bool:
    try:
        return is_error_value(cell) or split_value(cell).qualifier is Qualifier.MISSING
    except InputError:
        return False


def holds_text(cells: Iterable[str]) -> bool:
    """Say whether most cells are words or codes. A mistyped number, such as 4.4 ± 0.1, is neither."""
    filled = [cell for cell in cells if is_result(cell) or not is_missing(cell)]
    numbers = sum(is_result(c) or bool(re.match(r"\W?\d+[.,]\d+(?![.,\d])", c)) for c in filled)
    return numbers * 2 < len(filled)


def holds_measurements(cells: Sequence[str]) -> bool:
    """Say whether most cells are decimal fractions, and most of those differ."""
    fractions = list(filter(is_fraction, cells))
    return len(fractions) * 2 > len(cells) and len(set(fractions)) * 2 > len(fractions) > 2


def is_row_counter(cells: Sequence[str]) -> bool:
    """Recognise row numbers, of which a few may be missing."""
    if len(cells) < 4 or not all(cell.isdecimal() and len(cell) < 12 for cell in cells):
        return False
    steps = [b - a for a, b in pairwise(map(int, cells))]
    shuffled = sorted(map(int, cells)) == list(range(1, len(cells) + 1))
    return shuffled or (min(steps) > 0 and steps.count(1) * 3 >= len(steps) * 2)


def is_factor(cells: Sequence[str], labs: Sequence[Hashable]) -> bool:
    """Recognise numbers that were planned and not measured: replicates, bottles, nominal levels."""
    filled = list(filter(None, cells))
    if not filled or not all(map(rough_number, filled)):
        return False
    by_lab = defaultdict(list)
    for lab, cell in zip(labs, cells, strict=True):
        if cell:
            by_lab[lab].append(cell)
    ((usual, count),) = Counter(tuple(sorted(each)) for each in by_lab.values()).most_common(1)
    if len(set(usual)) > 1 and count > 1 and count * 3 >= len(by_lab) * 2:
        return True
    sizes = Counter(filled)
    if len(by_lab) == 1 < len(sizes) and len(set(sizes.values())) == 1 and sizes[filled[0]] > 3:
        return True
    if not all(map(str.isdecimal, filled)) or len(filled) < 4:
        return False
    if len(sizes) == 1:
        return bool(filled[0].strip("0"))  # a blank's results may well all be zero
    return (
        is_row_counter(filled)
        or any(re.match(r"0\d", cell) for cell in filled)
        or (counts_up(list(sizes)) and len(sizes) * 2 <= len(filled))
        or (len(sizes) > 2 and _is_balanced(sizes))
    )


def _is_balanced(sizes: Counter[str]) -> bool:
    """Say whether nearly all labels occur equally often, and more than once."""
    ((usual, count),) = Counter(sizes.values()).most_common(1)
    return usual > 1 and count >= 0.8 * len(sizes)


def counts_up(labels: Sequence[str]) -> bool:
    """Recognise 1, 2, 3 or a, b, c or I, II, III, in any order."""
    folded = [label.lower() for label in labels]
    if all(re.fullmatch("[a-z]", label) for label in folded):
        return "a" in folded and all(ord(b) - ord(a) == 1 for a, b in pairwise(sorted(folded)))
    return set(folded) in ({str(n + 1) for n in range(len(folded))}, set(_ROMAN[: len(folded)]))


def split_counter(label: str) -> tuple[str, str]:
    """Separate a label from the counter at its end.

    >>> split_counter("Pb_2"), split_counter("DON (b)"), split_counter("Pb")
    (('Pb', '2'), ('DON', 'b'), ('Pb', ''))
    """
    found = re.fullmatch(r"(.*\D)(\d{1,2})\)?|(.+[ _.(\d-])([A-Fa-f]|I{1,3}|IV)\)?", label[:200])
    if not found:
        return label, ""
    return (found[1] or found[3]).rstrip(" _.(#-"), found[2] or found[4]


def fill_down(labels: Iterable[str]) -> list[str]:
    """Fill each gap with the label above it, as a merged cell is read."""
    above = ""
    return [above := label or above for label in labels]
