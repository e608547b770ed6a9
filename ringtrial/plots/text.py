"""Formatting the text, symbols and numbers of a plot.

Text is a row of runs, never markup, so nothing that a user types can be taken for a command.
"""

import math
import unicodedata
from dataclasses import dataclass
from typing import Literal, NamedTuple


class LabelRun(NamedTuple):
    text: str
    style: Literal["plain", "bold", "italic", "subscript", "superscript"] = "plain"


Text = tuple[LabelRun, ...]


def text(*parts: str | Text) -> Text:
    """Join plain strings and symbols into one line."""
    return tuple(
        run
        for part in parts
        for run in ((LabelRun(printable(part)),) if isinstance(part, str) else part)
    )


def symbol(name: str) -> Text:
    """Set one of the standard's symbols, such as ``s_R``, in italics with its subscript."""
    letter, _, index = name.partition("_")
    return (LabelRun(letter, "italic"), *([LabelRun(index, "subscript")] if index else []))


def with_unit(name: str | Text, unit: str) -> Text:
    return text(name, f" ({unit})" if unit else "")


def printable(label: str) -> str:
    """Put a space for each character that XML forbids or that would break the line.

    >>> printable("a\\x00b\\nc")
    'a b c'
    """
    if label.isprintable():
        return label
    unusable = ("Cc", "Cs", "Cn", "Zl", "Zp")
    return "".join(" " if unicodedata.category(c) in unusable else c for c in label)


@dataclass(frozen=True)
class Numerals:
    """Writes numbers with a true minus sign and the reader's decimal mark."""

    comma: bool = False

    def typeset(self, number: str) -> str:
        return number.replace("-", "−").replace(".", "," if self.comma else ".")

    def fixed(self, value: float, decimals: int) -> str:
        return self.typeset(f"{value:z.{decimals}f}")

    def resolving(self, value: float, step: float) -> str:
        """Write `value` with just the digits that show a change of `step`.

        >>> Numerals(comma=True).resolving(-20.5111, 0.02), Numerals().resolving(1.5e-9, 1e-10)
        ('−20,51', '1.5e−09')
        """
        place = _place(step)
        if value == 0:
            return self.fixed(0, -place if -8 <= place < 0 else 0)
        if -6 <= _place(value) < 9 or (0 <= _place(value) < 15 and place < 3):
            return self.fixed(value, max(0, -place))
        return self.typeset(f"{value:.{max(0, _place(value) - place)}e}")

    def significant(self, value: float, digits: int = 3) -> str:
        return self.resolving(value, abs(value) * 10.0 ** (1 - digits))


def _place(value: float) -> int:
    """Return the power of ten of the leading digit."""
    return math.floor(math.log10(abs(value)) + 1e-9) if value else 0
