"""Applying number formats, strike-through and conditional formats to a stored value."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from ringtrial.reading.formats.cells import Area, Concealed, Concealment, MaskedZero, Number
from ringtrial.reading.formats.number_formats import EPOCH, GENERAL, Condition, NumberFormat

_MOST_RULES = 100  # that are tried on every cell; more are only warned of
_COMPARISONS = {
    "equal": "=",
    "notEqual": "<>",
    "greaterThan": ">",
    "lessThan": "<",
    "greaterThanOrEqual": ">=",
    "lessThanOrEqual": "<=",
}


class RichTextRun(NamedTuple):
    """A part of a cell's text. `struck` is None where the cell's own font decides."""

    text: str
    struck: bool | None


Stored = float | str | list[RichTextRun]


class CellStyle(NamedTuple):
    format: NumberFormat = GENERAL
    struck: bool = False


class Criterion(NamedTuple):
    """Comparisons that must all hold of a number or, if `negated`, must not all hold."""

    conditions: tuple[Condition, ...]
    negated: bool = False

    def holds(self, number: float) -> bool:
        return all(condition.holds(number) for condition in self.conditions) != self.negated


def comparison(name: str, bounds: Sequence[float]) -> Criterion | None:
    """Return the test that Excel calls by a name such as "lessThan", if its bounds are known."""
    if name in ("between", "notBetween") and len(bounds) == 2:
        ends = Condition(">=", min(bounds)), Condition("<=", max(bounds))
        return Criterion(ends, negated=name == "notBetween")
    if name in _COMPARISONS and len(bounds) == 1:
        return Criterion((Condition(_COMPARISONS[name], bounds[0]),))
    return None


class Rule(NamedTuple):
    """A conditional format. Its `test` is None if it cannot be worked out from the cell alone."""

    test: Criterion | None
    format: NumberFormat | None = None
    struck: bool = False
    stops: bool = False  # no later rule applies where this one does

    @property
    def changes_meaning(self) -> bool:
        return bool(self.struck or (self.format and self.format.changes_meaning))


def usable_rules(rules: list[tuple[Area, Rule]], concealed: Concealed) -> list[tuple[Area, Rule]]:
    """Return the rules that can be evaluated for each cell, and record the areas of the others."""
    if not any(rule.format or rule.struck for _, rule in rules):
        return []
    workable = [(area, rule) for area, rule in rules if rule.test]
    crowded = len(workable) > _MOST_RULES
    concealed.undecided.update(
        area for area, rule in rules if (crowded or not rule.test) and rule.changes_meaning
    )
    return [] if crowded else workable


def rules_at(rules: list[tuple[Area, Rule]], row: int, column: int) -> list[Rule]:
    return [
        rule
        for (top, left, bottom, right), rule in rules
        if top <= row <= bottom and left <= column <= right
    ]


def apply_rules(style: CellStyle, rules: Iterable[Rule], number: float) -> CellStyle:
    """Return a number's style under the rules, of which the earlier prevail."""
    number_format, struck = None, style.struck
    for rule in rules:
        if rule.test and rule.test.holds(number):
            number_format = number_format or rule.format
            struck = struck or rule.struck
            if rule.stops:
                break
    return CellStyle(number_format or style.format, struck)


def show(
    stored: Stored, style: CellStyle, epoch: date = EPOCH, shows_zeros: bool = True
) -> tuple[str, Concealment | None]:
    """Return the cell, and how its look differs from what it holds."""
    if type(stored) is str and style.format.keeps_text and not style.struck:
        return stored, None
    concealment = Concealment.STRUCK if style.struck else None
    if isinstance(stored, float):
        cell = style.format.show(stored, epoch)
        if not (stored or shows_zeros) and type(cell) is Number:
            cell = MaskedZero(cell)
        return cell, concealment if cell else Concealment.BLANKED
    if isinstance(stored, list):
        stored, concealment = _join(stored, style.struck)
    if type(stored) is not str:  # a date or a formula
        return stored, concealment
    if not stored.strip():
        return stored, None
    cell = style.format.show_text(stored)
    return cell, concealment if cell else Concealment.BLANKED


def _join(runs: list[RichTextRun], struck_cell: bool) -> tuple[str, Concealment | None]:
    """Leave out what was struck out of a text, lest 120 corrected to 125 become 120 125."""
    whole = "".join(run.text for run in runs)
    kept = "".join(
        " " if (struck_cell if struck is None else struck) else text for text, struck in runs
    )
    if kept.split() == whole.split():
        return whole, None
    return (
        (kept.strip(), Concealment.PARTLY_STRUCK) if kept.strip() else (whole, Concealment.STRUCK)
    )
