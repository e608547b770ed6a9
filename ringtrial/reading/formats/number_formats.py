"""Applying a spreadsheet's number format, which may show a value as a limit, a word or a unit."""

import math
import operator
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Context, Decimal
from functools import cached_property
from typing import NamedTuple

from ringtrial.reading.formats.cells import (
    Date,
    Formatted,
    FormattedNumber,
    MaskedZero,
    Number,
    PerCent,
    UnknownFormat,
    is_error_value,
)
from ringtrial.reading.typography import clean, is_rule

EPOCH = date(1899, 12, 30)
CURRENCY = re.compile(
    r"[A-Z]{0,3}[$¢-¥֏؋৳฿៛₠-₿﷼￠￡￥￦]|\b(?:CHF|EUR|USD|GBP|JPY|CAD|AUD|CNY|SEK|NOK|DKK|PLN|DM"
    r"|S?Fr|[kK]r|zł|Kč|Ft|lei|kn|Rs|Rp|р|руб|лв|грн)\b\.?|[円元]"
)

_DIGITS = Context(prec=15)  # as many as a spreadsheet takes
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_CONDITION = re.compile(r"(<[=>]?|>=?|!?=) *([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)", re.ASCII)
# The ways to write a negative number, as what stands before and after its digits.
_NEGATIVE = (
    (re.compile(r"[-−–]?\((.*)"), re.compile(r"(.*)\)(.*)")),
    (re.compile(r"[-−–▲△](.*)"), re.compile(r"(.*)")),
    (re.compile(r"(.*)"), re.compile(r" ?[-−–]( .*|)|(.*)[-−–]")),
)


class Condition(NamedTuple):
    comparison: str
    bound: float

    def holds(self, number: float) -> bool:
        return bool(_COMPARISONS[self.comparison](number, self.bound))


def parse_condition(text: str) -> Condition | None:
    """Read a comparison with a number, or return None for anything else.

    >>> parse_condition("<= 0.05"), parse_condition("<A1")
    (Condition(comparison='<=', bound=0.05), None)
    """
    found = _CONDITION.fullmatch(text.strip()[:100])
    return Condition(found[1].replace("!=", "<>"), float(found[2])) if found else None


@dataclass(frozen=True)
class FormatSection:
    """One way to show a value: its digits, between two pieces of text."""

    prefix: str = ""
    suffix: str = ""
    has_value: bool = True  # otherwise the prefix is all that is shown
    whole_digits: int = 0
    decimals: int = 0
    divisor: Decimal | None = None
    per_cent: bool = False
    stencil: tuple[str, ...] = ()  # the text between one digit and the next, as in 00-000
    hides_zero: bool = False
    fills: bool = False  # pads to the cell's width, as accounting formats do
    colour: str = ""
    date: bool = False
    understood: bool = True

    @cached_property
    def decoration(self) -> tuple[str, str]:
        """The prefix and suffix, without a currency, a plus sign or padding."""
        prefix, suffix = (CURRENCY.sub("", text) for text in (self.prefix, self.suffix))
        if re.search(r"[^\s()+\-−–]", prefix + suffix):
            prefix, suffix = self.prefix, self.suffix
        return prefix.lstrip().removeprefix("+").lstrip(), suffix.rstrip()

    @cached_property
    def negative_decoration(self) -> tuple[str, str] | None:
        """The decoration without its minus sign or brackets; None if it has neither."""
        prefix, suffix = self.decoration
        for opening, closing in _NEGATIVE:
            if (before := opening.fullmatch(prefix)) and (after := closing.fullmatch(suffix)):
                return before[1].lstrip(), "".join(after.groups("")).rstrip()
        return None

    @cached_property
    def is_plain(self) -> bool:
        """Whether it shows a positive number as that number and nothing else."""
        changed = self.date or self.per_cent or self.stencil or self.divisor
        return self.understood and self.has_value and not (changed or any(self.decoration))

    def digits(self, size: float) -> str:
        """Turn a binary number back into the decimal one that was typed, and scale it.

        The format may add zeros, but never rounds a digit away.

        >>> FormatSection(decimals=2).digits(17.399999999999999), FormatSection(decimals=2).digits(4.446)
        ('17.40', '4.446')
        """
        text = f"{size:.15g}"
        if self.per_cent or self.divisor or "e" in text:
            number = Decimal(text).scaleb(2 if self.per_cent else 0, _DIGITS)
            number = _DIGITS.divide(number, self.divisor or 1).normalize(_DIGITS)
            if abs(number.adjusted()) >= 20:
                return str(number)
            text = f"{number:f}"
        if not self.decimals and self.whole_digits < 2:
            return text
        whole, _, fraction = text.partition(".")
        fraction = fraction.ljust(min(self.decimals, 15), "0")
        return whole.zfill(min(self.whole_digits, 15)) + (f".{fraction}" if fraction else "")


GENERAL_SECTION = FormatSection()


class NumberFormat:
    """Sections for numbers, of which the first whose condition holds is used, and one for text."""

    def __init__(
        self,
        sections: Sequence[tuple[Condition | None, FormatSection]] = (),
        text: FormatSection = GENERAL_SECTION,
    ) -> None:
        self._sections = [*sections, (None, GENERAL_SECTION)]
        self._text = text
        self.keeps_text = text.is_plain
        self._only = self._sections[0][1] if self._sections[0][0] is None else None
        # After “not negative” or “positive”, the only other section is the one for negatives.
        self._halved = len(sections) == 2 and sections[0][0] in ((">=", 0), (">", 0))

    @cached_property
    def changes_meaning(self) -> bool:
        """Whether any value could be shown as something else than it is."""
        bounds = [condition.bound for condition, _ in self._sections if condition]
        samples = [math.nextafter(b, side) for b in (0, *bounds) for side in (-1e308, b, 1e308)]
        shown = [self.show(number) for number in samples if math.isfinite(number)]
        return any(type(cell) is not Number for cell in shown) or not self.keeps_text

    def show_text(self, text: str) -> str:
        section = self._text
        if section.is_plain or is_error_value(text):
            return text
        if section.date or not section.understood:
            return UnknownFormat(text)
        shown = clean(section.prefix + (text if section.has_value else "") + section.suffix)
        return Formatted(shown) if shown else ""

    def show(self, number: float, epoch: date = EPOCH) -> str:
        """Return the cell that a number makes; it is empty if the format shows nothing."""
        if self._only and self._only.is_plain and 0 < number < math.inf:  # as most cells are
            return Number(self._only.digits(number))
        if not math.isfinite(number):
            return "#NUM!"
        position = self._position(number)
        condition, section = self._sections[position]
        if not section.understood:
            return UnknownFormat(f"{number:.15g}")
        if section.date:
            return Date(epoch + timedelta(int(number)) if 1 <= number < 2.9e6 else f"{number:.15g}")
        if not section.has_value or (number == 0 and section.hides_zero):
            return self._show_words(section, number)
        if number >= 0:
            prefix, suffix = section.decoration
            return _decorate(
                section, number, "", "" if (prefix, number) == ("±", 0) else prefix, suffix
            )
        # Programs agree that only these drop the minus. Elsewhere the stored sign is kept.
        unsigned = condition == ("<", 0) if condition else self._halved and position == 1
        if (unsigned or position) and section.negative_decoration:
            return _decorate(section, number, "-", *section.negative_decoration)
        if unsigned and not self._marks_by_colour(section):
            cell = _decorate(section, number, "", *section.decoration)
            return cell if isinstance(cell, Formatted) else FormattedNumber(cell)
        return _decorate(section, number, "-", *section.decoration)

    def _position(self, number: float) -> int:
        for position, (condition, _) in enumerate(self._sections[:-1]):
            if condition is None or condition.holds(number):
                return position
        return len(self._sections) - 1

    def _positive_section(self) -> FormatSection:
        return self._sections[self._position(1)][1]

    def _marks_by_colour(self, section: FormatSection) -> bool:
        """Recognise negatives that are red in place of a minus sign."""
        positive = self._positive_section()
        return section.colour != positive.colour and section.decoration == positive.decoration

    def _show_words(self, section: FormatSection, number: float) -> str:
        words = clean(section.prefix + section.suffix)
        if number == 0:
            zero = self._positive_section().digits(0)
            bare = CURRENCY.sub("", words).strip()
            if is_rule(bare) and (section.fills or section.has_value):
                return MaskedZero(zero)
            if re.fullmatch(r"0(?:[.,]0*)?", bare):
                return Number(zero)
            if section.has_value and section.is_plain:
                return ""
        return Formatted(words) if words else ""


GENERAL = NumberFormat()


def _decorate(section: FormatSection, number: float, sign: str, prefix: str, suffix: str) -> str:
    digits = section.digits(abs(number))
    if section.stencil:
        return UnknownFormat(clean(sign + prefix + _fill_stencil(section.stencil, digits) + suffix))
    if not (section.divisor or prefix):
        if not (suffix or section.per_cent):
            return Number(sign + digits)
        if section.per_cent and suffix.strip() == "%":
            return PerCent(f"{sign}{digits}%")
    # Digits of the format's own would run into the number's, and a multiple is not a unit.
    doubtful = re.search(r"[\d.,][\s'’]*$", prefix) or re.match(r"[\s'’]*[\d.,]", suffix)
    multiple = section.divisor and suffix.strip() in ("K", "M", "m")
    kind = UnknownFormat if doubtful or multiple else FormattedNumber
    return kind(clean(sign + prefix + digits + suffix))


def _fill_stencil(stencil: tuple[str, ...], digits: str) -> str:
    """Set the text of a stencil between the last digits.

    >>> _fill_stencil(("", "-", ""), "12345")
    '123-45'
    """
    whole, point, fraction = digits.partition(".")
    gaps = ["" for _ in whole] + list(stencil)
    pairs = zip(gaps[-len(whole) :], whole, strict=True)
    return "".join(gap + digit for gap, digit in pairs) + point + fraction
