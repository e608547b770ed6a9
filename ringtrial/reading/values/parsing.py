"""Parsing a typed result into an exact `Decimal`, with its qualifier and unit."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.errors import InputError
from ringtrial.reading import limits
from ringtrial.reading.typography import clean, quote
from ringtrial.reading.values.units import is_unit

MARKS = {"point": ".", "comma": ","}
UNCOMPUTED = (
    "{} is a formula that was never computed, so the file holds no value for it. Open the file in "
    "a spreadsheet program, recalculate and save it."
)

_SMALLEST, _LARGEST = Decimal(f"1e-{limits.EXPONENT}"), Decimal(f"1e{limits.EXPONENT}")
_SIGNS = str.maketrans("−–—‐‑‒―﹣٫’‘ʼ′", "--------,''''")
_NO_GROUPS = str.maketrans("", "", ".,' ")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_MISSING = re.compile(
    r"-*|n[./]? ?a\.?|nan|null|none|missing|no result|not (?:tested|measured|reported|asked)"
    r"|k\. ?a\.?|fehlt|manquante?|s/[do]|sin datos?|(?:no|sin) resultados?",
    re.IGNORECASE,
)
_LIMIT = r"(?:l\.?o\.?[dq]\.?|l[dqc]|[mp]?[dqr]l|lloq|uloq|lor|bg|nw?g|ldd|ldq)"
_UNDETECTED = re.compile(
    r"n\.? ?[dn]\.?|n/d|not detected|nicht nachweisbar|non détecté|no detectado",
    re.IGNORECASE,
)
_BELOW_A_LIMIT = re.compile("b[dq]l|blq|bloq", re.IGNORECASE)
_NAMED_LIMIT = re.compile(r"[<≤⩽>≥⩾]=? ?l\.?o\.?([dq])\.?", re.IGNORECASE)
_CENSORED = re.compile(
    rf"(?P<side><=?|>=?|[≤≥⩽⩾]) ?(?:{_LIMIT}(?: ?\((?P<named>.+)\))?|(?P<limit>.+))", re.IGNORECASE
)
_NUMBER = re.compile(
    r"(?P<sign>[+-]?) ?(?P<digits>[.,]?\d(?:[.,' ]?\d)*[.,]?)"
    r"(?:[eE](?P<e>[+-]?\d+)| ?[x×·*] ?10(?:\^(?P<caret>[+-]?\d+)|(?P<raised>[⁻⁺]?[⁰¹²³⁴-⁹]+)))?"
    r"(?P<unit>.*)",
    re.ASCII,
)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' ])(?:\d{3}\1)*\d{3}|[1-9]\d?(?:,\d\d)+,\d{3}")
_FRACTION = re.compile(r"\d*|(?:\d{3} )+\d{1,4}")
AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_DATE = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{2,4}(?:[ T].*)?|\d{1,2}:\d\d.*"
    r"|(?:\d{1,2}[-. ]+)?(?:jan|ene|f[eé][bv]|m[aä]r|mrz|a[pvb]r|ma[yi]|ju[nli]|aug|ao[uû]|ago|sep"
    r"|o[ck]t|nov|d[eéi][cz])[a-zé]{0,6}\.?(?:[-. ]+\d{2,4})?",
    re.IGNORECASE,
)


class Value(NamedTuple):
    """A result. `number` keeps its trailing zeros; for a censored result it is the limit."""

    number: Decimal | None
    qualifier: Qualifier = Qualifier.MEASURED
    unit: str = ""


MISSING = Value(None, Qualifier.MISSING)


class AmbiguousError(InputError):
    """A number such as 1,234, whose mark could be a decimal mark or a thousands separator."""

    def __init__(self, text: str, digits: str) -> None:
        whole, fraction = re.split("[.,]", digits)
        mark = "comma" if "," in digits else "point"
        self.readings = (
            f"{quote(text)} could be {whole}{fraction}, or a little over {whole} "
            f"with a decimal {mark}."
        )
        other = f"{whole}.{fraction}" if mark == "comma" else f"{whole},{fraction}"
        super().__init__(f"{self.readings} Write {whole}{fraction} or {other}.")


class NotANumberError(InputError):
    """Text that is no number, with no sign of what was meant."""


class RawValue(NamedTuple):
    """The parts of a typed result, before its decimal mark is decided."""

    text: str
    qualifier: Qualifier
    unit: str = ""
    sign: str = ""
    digits: str = ""
    exponent: str = ""

    @property
    def is_ambiguous(self) -> bool:
        """Whether its only mark could be a decimal mark or a thousands separator."""
        return not self.exponent and AMBIGUOUS.fullmatch(self.digits) is not None

    @property
    def mark(self) -> str:
        """The decimal mark that it shows or implies, taking a lone mark for one."""
        last = (
            self.digits[max(self.digits.rfind("."), self.digits.rfind(","))] if self.digits else ""
        )
        if last not in (".", ","):
            return ""
        return last if self.digits.count(last) == 1 else ".,".replace(last, "")


class DecimalMarks:
    """Decides what points and commas mean, from a set of values that were typed together."""

    def __init__(
        self,
        raw_values: Iterable[RawValue],
        decimal: str | None = None,
        *,
        semicolons: bool = False,
    ) -> None:
        if decimal is not None and decimal not in MARKS:
            raise InputError(f"The decimal mark is “point” or “comma”, not {quote(decimal)}.")
        self.chosen = decimal
        seen = {(mark, e.is_ambiguous, "," in e.digits) for e in raw_values if (mark := e.mark)}
        self.used = {mark for mark, _, _ in seen}
        self.sure = any(not ambiguous for _, ambiguous, _ in seen)
        sure_comma = any(mark == "," and not ambiguous for mark, ambiguous, _ in seen)
        comma_groups = any(mark == "." and commas for mark, _, commas in seen)
        # What a lone mark before three digits is known to be: a decimal mark.
        self.settled = {
            ",": (sure_comma or semicolons) and not comma_groups,
            ".": not (sure_comma or (semicolons and "," in self.used)),
        }

    def value(self, raw: RawValue) -> Value:
        if not raw.digits:
            return Value(None, raw.qualifier)
        mark = raw.mark
        if self.chosen:
            if mark not in ("", MARKS[self.chosen]) and not raw.is_ambiguous:
                raise InputError(
                    f"{quote(raw.text)} is not written with a decimal {self.chosen}, the mark "
                    "that was chosen. Correct the number or choose the other mark."
                )
            mark = MARKS[self.chosen]
        elif raw.is_ambiguous and not self.settled[mark]:
            raise AmbiguousError(raw.text, raw.digits)
        return Value(_number(raw, mark or "."), raw.qualifier, raw.unit)


def split_value(text: str, unit: str = "") -> RawValue:
    """Split a result into its parts. `unit` is accepted after the number even if unheard of."""
    if len(text) > 1000:
        raise _not_a_number(text)
    rest = clean(text)
    if not rest.isascii():
        rest = "".join(str(unicodedata.decimal(c, c)) for c in rest.translate(_SIGNS))
    rest = rest.removeprefix("'")  # a spreadsheet's sign for “keep this as text”
    if _MISSING.fullmatch(rest):
        return RawValue(text, Qualifier.MISSING)
    if _UNDETECTED.fullmatch(rest):
        return RawValue(text, Qualifier.UNDETECTED)
    if _BELOW_A_LIMIT.fullmatch(rest):
        return RawValue(text, Qualifier.BELOW)
    qualifier = Qualifier.MEASURED
    if censored := _CENSORED.fullmatch(rest):
        qualifier = Qualifier.BELOW if censored["side"][0] in "<≤⩽" else Qualifier.ABOVE
        if not (rest := censored["named"] or censored["limit"]):
            return RawValue(text, qualifier)
    if _DATE.fullmatch(rest) and not _GROUPED.fullmatch(rest):
        raise date_error(text)
    if not (found := _NUMBER.fullmatch(rest)):
        raise _not_a_number(text)
    after = found["unit"].strip()
    typo = found["unit"] == "l" or found["digits"][-1] in ".,"  # 4.4l for 4.41
    if after and (typo or not (after == unit or is_unit(after))):
        raise _not_a_number(text)
    exponent = found["e"] or found["caret"] or (found["raised"] or "").translate(_SUPERSCRIPTS)
    return RawValue(text, qualifier, after, found["sign"], found["digits"], exponent)


@lru_cache(maxsize=256)
def is_result(text: str) -> bool:
    """Say whether `text` reads as a measured or censored result."""
    if text[:1].isdigit() and text.replace(".", "", 1).isdigit():
        return True
    try:
        return bool(text) and split_value(text).qualifier is not Qualifier.MISSING
    except InputError:
        return False


def is_missing(text: str) -> bool:
    """Say whether `text` stands for no result, as an empty cell, a dash or “n/a” does."""
    try:
        return split_value(text).qualifier is Qualifier.MISSING
    except InputError:
        return False


def is_undetected(text: str) -> bool:
    return _UNDETECTED.fullmatch(clean(text)) is not None


def limit_name(text: str) -> str:
    """Return “LOD” or “LOQ” if a result names that limit and gives no number.

    >>> limit_name("< loq"), limit_name("<0.5")
    ('LOQ', '')
    """
    found = _NAMED_LIMIT.fullmatch(clean(text))
    return f"LO{found[1].upper()}" if found else ""


def date_error(text: str) -> InputError:
    return InputError(
        f"{quote(text)} is a date or time, not a number; spreadsheets turn entries such as 4.03 "
        "into dates. Format the cell as a number and type the result again."
    )


def _not_a_number(text: str) -> InputError:
    if re.fullmatch(r"[-+\d.,]*\d[-+\d.,OoIl]*|[OoIl][.,]?\d[\d.,]*", clean(text[:60])) and (
        letter := re.search("[OoIl]", text)
    ):
        digit = "0" if letter[0] in "Oo" else "1"
        return InputError(
            f"{quote(text)} has the letter {letter[0]} in a number. If the digit {digit} was "
            "meant, type that."
        )
    if re.fullmatch(r"\([\d.,]+\)|[\d.,]+-", clean(text[:60])):
        return InputError(
            f"{quote(text)} is not a number. If it is negative, put a minus sign in front instead."
        )
    return NotANumberError(
        f"{quote(text)} is not a number. Write one number such as 4.03, a limit such as <0.05, "
        "n.d. for not detected, or n/a for a missing result."
    )


def _number(raw: RawValue, mark: str) -> Decimal:
    whole, _, fraction = raw.digits.partition(mark)
    if not (whole.isdigit() or not whole or _GROUPED.fullmatch(whole)):
        raise _not_a_number(raw.text)
    if not _FRACTION.fullmatch(fraction):
        raise _not_a_number(raw.text)
    whole, fraction = whole.translate(_NO_GROUPS), fraction.replace(" ", "")
    if len((whole + fraction).lstrip("0")) > limits.DIGITS:
        raise InputError(
            f"{quote(raw.text)} has more than {limits.DIGITS} digits, which is the limit. "
            "Round it to the digits that were measured."
        )
    if abs(int(raw.exponent or 0)) < 10_000:
        number = Decimal(f"{raw.sign}{whole}.{fraction}e{raw.exponent or 0}")
        size = number.copy_abs() or Decimal((0, (1,), number.adjusted()))
        if _SMALLEST <= size <= _LARGEST:
            return number
    raise InputError(
        f"{quote(raw.text)} is outside the limits of 10^-{limits.EXPONENT} to "
        f"10^{limits.EXPONENT}. Check the exponent, or report in another unit."
    )


def _split_all(texts: Iterable[str]) -> list[RawValue | InputError]:
    raw_values: list[RawValue | InputError] = []
    for text in texts:
        try:
            raw_values.append(split_value(text))
        except InputError as error:
            raw_values.append(error)
    return raw_values


def parse_value(text: str, *, decimal: str | None = None) -> Value:
    """Read one result, or raise `InputError`. `decimal` is "point" or "comma", if it is known.

    >>> parse_value("−1 234,50 mg/kg")
    Value(number=Decimal('-1234.50'), qualifier=<Qualifier.MEASURED: 'measured'>, unit='mg/kg')
    """
    raw = split_value(text)
    return DecimalMarks([raw], decimal).value(raw)


def parse_values(texts: Iterable[str], *, decimal: str | None = None) -> list[Value | InputError]:
    """Read results that were typed together, giving for each its value or its error.

    The others settle what 1,234 means:

    >>> [str(value.number) for value in parse_values(["1,234", "0,987"])]
    ['1.234', '0.987']
    """
    raw_values = _split_all(texts)
    marks = DecimalMarks((e for e in raw_values if isinstance(e, RawValue)), decimal)
    values: list[Value | InputError] = []
    for raw in raw_values:
        try:
            values.append(marks.value(raw) if isinstance(raw, RawValue) else raw)
        except InputError as error:
            values.append(error)
    return values
