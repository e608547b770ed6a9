"""The first steps of every answer: r and R at the level in question."""

import math
from dataclasses import dataclass
from enum import StrEnum

from ringtrial.documents.content import Text
from ringtrial.documents.inline_text import literal, phrase, precision_symbol, symbol
from ringtrial.documents.numbers import NumberFormatter, bound_places
from ringtrial.engine.errors import InputError
from ringtrial.engine.evaluation.signed_values import SignedDeviation, SignedValues
from ringtrial.engine.outcome import LIMIT_FACTOR

_NAMES = {"s_r": "repeatability", "s_R": "reproducibility", "s_H": "variation between samples"}


class Sampling(StrEnum):
    """Which samples of a heterogeneous material the results were obtained on."""

    SAME = "same"  # all on one sample, to which any reference value belongs
    BY_LABORATORY = "laboratory"  # each laboratory's on one sample of its own
    BY_RESULT = "result"  # each on a sample of its own


@dataclass(frozen=True)
class Answer:
    verdict: Text
    advice: Text
    working: tuple[Text, ...]
    exceeded: bool | None = None  # None if nothing was compared
    difference: float | None = None
    critical: float | None = None
    r: float | None = None  # these two where they were asked for
    R: float | None = None


class AnswerBuilder:
    """Gathers the steps of one answer at the level `m`, which must be within the approved range."""

    def __init__(self, signed: SignedValues, numbers: NumberFormatter, m: float) -> None:
        self.signed, self.numbers, self.m = signed, numbers, m
        self.decimals = signed.decimals_at(m)
        self.steps: list[Text] = []
        if not signed.range:
            raise InputError("The study’s results were too few to give precision values.")
        low, high = reach(signed)
        if not low <= m <= high:
            raise InputError(
                f"The approved values hold only for results {range_words(signed, numbers)}, and"
                f" this level is {self.amount(self.mean(m))}. No precision was approved there."
            )

    def say(self, template: str, **values: str | int | Text) -> None:
        self.steps.append(phrase(template, **values))

    def amount(self, number: str) -> str:
        return f"{number}\u00a0{self.signed.unit}" if self.signed.unit else number

    def mean(self, value: float) -> str:
        return self.numbers.fixed(value, self.decimals + 1)

    def spread(self, value: float | None) -> str:
        return self.numbers.deviation(value, self.decimals)

    def deviation(self, quantity: str) -> float:
        found = self.signed.at(quantity, self.m)
        if found.s is None:
            raise InputError(f"The study gives no value for {_NAMES[quantity]} at this level.")
        shown = self.amount(self.spread(found.s))
        name = precision_symbol(quantity, self.signed.quantities)
        self.say("{s} = {value}, {how}.", s=name, value=shown, how=self._how(quantity, found))
        return found.s

    def intermediate_limits(self) -> list[Text]:
        """Return "R_w = 0.52 %" for each intermediate precision that has a value here."""
        quantities, limits = self.signed.quantities, []
        for quantity in quantities[1:-1]:
            if self.signed.at(quantity, self.m).s is not None:
                value = self.amount(self.spread(self.limit(quantity, self.deviation(quantity))))
                name = precision_symbol(quantity, quantities, limit=True)
                limits.append(phrase("{name} = {value}", name=name, value=value))
        return limits

    def between_samples(self, quantity: str, s: float) -> float:
        """Return a standard deviation that includes the variation between samples."""
        wider = math.hypot(s, self.signed.at("s_H", self.m).s or 0)
        self.say(
            "The samples differ, so √({s}² + $s_H$²) = {wider} takes the place of {s}.",
            s=symbol(quantity),
            wider=self.amount(self.spread(wider)),
        )
        return wider

    def limit(self, quantity: str, s: float) -> float:
        self.say(
            "{limit} = {factor} × {s} = {value}.",
            limit=precision_symbol(quantity, self.signed.quantities, limit=True),
            factor=self.numbers.fixed(LIMIT_FACTOR, 1),
            s=self.spread(s),
            value=self.amount(self.spread(LIMIT_FACTOR * s)),
        )
        return LIMIT_FACTOR * s

    def _how(self, quantity: str, found: SignedDeviation) -> Text:
        if found.lowered:
            return phrase(
                "from the approved formula for $R_w$, which stands for that of $r$ where the two"
                " have crossed (ISO/TR 21074, 6.6.6)"
            )
        if found.raised:
            return literal("since it cannot be less than the spread within a laboratory")
        if not found.levels:
            constant = self.signed.functions[quantity].relationship == "constant"
            return literal(
                "the approved value for the whole range"
                if constant
                else "from the approved formula at this level"
            )
        ends = [
            f"{self.spread(level.deviations[quantity])} at {self.mean(level.mean)}"
            for level in found.levels
        ]
        if len(ends) == 2:
            return literal(f"on a straight line between the approved {ends[0]} and {ends[1]}")
        where = self.amount(self.mean(found.levels[0].mean))
        return literal(f"as approved for the nearest level studied, {where}")


def reach(signed: SignedValues) -> tuple[float, float]:
    """Return where the values may be used: their range, to within the rounding of its ends.

    A range of one level stands for whatever is within R of it, which one result could not tell
    from that level.
    """
    assert signed.range
    low, high = signed.range
    if low == high:
        limit = LIMIT_FACTOR * (signed.at("s_R", low).s or signed.at("s_r", low).s or 0)
        return low - limit, high + limit
    below, above = (0.5 * 10 ** -bound_places(m, signed.decimals_at(m)) for m in (low, high))
    return low - below, high + above


def range_words(signed: SignedValues, numbers: NumberFormatter) -> str:
    """Return "from 3.94 % to 20.41 %"; for a single level, how far it is taken to reach."""
    assert signed.range
    unit = signed.unit and f"\u00a0{signed.unit}"
    low, high = (
        numbers.fixed(m, bound_places(m, signed.decimals_at(m))) + unit
        for m in (reach(signed) if signed.range[0] == signed.range[1] else signed.range)
    )
    return f"from {low} to {high}"
