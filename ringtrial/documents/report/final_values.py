"""The values to be published: as computed, or as stated with a reason."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from ringtrial.documents.content import Cell, Table, TableColumn, Text
from ringtrial.documents.facts import SMOOTHED, FinalValue, MeasurandFacts
from ringtrial.documents.inline_text import listed, literal, phrase, plain
from ringtrial.documents.measurand_view import MeasurandView, figures, label, words
from ringtrial.documents.numbers import bound_places
from ringtrial.documents.tables.estimates import Reading, by_level, mean_column
from ringtrial.documents.tables.relationships import formula
from ringtrial.engine.errors import InputError
from ringtrial.engine.evaluation.relationships import Fit
from ringtrial.engine.outcome import LevelAnalysis, limit

_MORE = range(6)  # further digits that may be needed to tell two values apart
_PROBES = 64  # points at which functions are compared across the scope


@dataclass(frozen=True)
class FinalPrecision:
    """Keeps s_r ≤ s_I ≤ s_R by raising each to the one before it where it falls short.

    The smoothed values of ISO/TR 21074 lower s_r to s_I instead, as its table does.
    """

    view: MeasurandView
    facts: MeasurandFacts

    @cached_property
    def choices(self) -> dict[str, FinalValue]:
        smoothing = self.view.result.tr21074
        smoothed = (
            {each.quantity for each in smoothing.smoothings} if smoothing and smoothing.rows else ()
        )
        defaults = {
            q: FinalValue(SMOOTHED if q in smoothed else "levels") for q in self.view.quantities
        }
        for quantity, choice in self.facts.final.items():
            if quantity not in defaults:
                raise InputError(f"This design has no {quantity}, so it can have no final value.")
            if not all(map(math.isfinite, choice.stated.values())):
                raise InputError(f"The final {quantity} must be a finite number.")
            if choice.stated and not choice.reason.strip():
                raise InputError(
                    f"The final {quantity} departs from the computed one. Give a reason."
                )
        return defaults | dict(self.facts.final)

    def check(self) -> None:
        """Refuse final values that could not be used throughout their range."""
        low, high = self.scope or (0, 0)
        if low > high:
            raise InputError("The range of the final values ends below its start. Swap its ends.")
        for quantity, choice in self.choices.items():
            curve = self.curves.get(quantity)
            if curve and self.scope and None in map(curve.at, self._probes):
                raise InputError(
                    f"The final {quantity} is negative or undefined for some results "
                    f"{self.scope_words()}. Choose another form, or narrow the range."
                )
            if not curve and min(choice.stated.values(), default=0) < 0:
                raise InputError(f"The final {quantity} cannot be negative.")

    def check_stated(self, quantity: str) -> None:
        """Refuse a value that is stated at a level, but would be raised before it was published."""
        stated = {} if quantity in self.curves else self.choices[quantity].stated
        for name, value in stated.items():
            level = self.view.result.level(name)
            if (least := self.at(quantity, level) or 0) > value:
                raise InputError(
                    f"The final {quantity} at level {name} cannot be below "
                    f"{plain(self.view.deviation(level, least).text)}, since it includes the "
                    "standard deviation before it. Check the number."
                )

    @property
    def _probes(self) -> list[float]:
        low, high = self.scope or (0, 0)
        return [low + (high - low) * i / _PROBES for i in range(_PROBES + 1)]

    @cached_property
    def computed(self) -> dict[str, Fit]:
        """The chosen functions as they were fitted."""
        result, found = self.view.result, {}
        for quantity, choice in self.choices.items():
            fits = dict(result.fits.get(quantity, {}))
            smoothings = result.tr21074.smoothings if result.tr21074 else ()
            fits.update((SMOOTHED, each.fit) for each in smoothings if each.quantity == quantity)
            if choice.form == "levels":
                names = [level.level for level in result.levels]
            elif choice.form in fits:
                found[quantity] = fits[choice.form]
                names = list(found[quantity].coefficients)
            else:
                raise InputError(
                    f"The form “{choice.form}” cannot be fitted to {quantity} with these results. "
                    f"Choose one of: {', '.join(['levels', *fits])}."
                )
            if unknown := [name for name in choice.stated if name not in names]:
                raise InputError(
                    f"A final {quantity} is stated for “{unknown[0]}”. Use: {', '.join(names)}."
                )
        return found

    @cached_property
    def curves(self) -> dict[str, Fit]:
        """The chosen functions as they are to be published."""
        return {
            quantity: replace(
                fit, coefficients={**fit.coefficients, **self.choices[quantity].stated}
            )
            for quantity, fit in self.computed.items()
        }

    @property
    def follows_tr21074(self) -> bool:
        untouched = all(c.form == SMOOTHED and not c.stated for c in self.choices.values())
        return untouched and self.facts.scope is None

    @cached_property
    def lowers_repeatability(self) -> bool:
        """Whether the line of R_w stands for that of r beyond a crossing (ISO/TR 21074, 6.6.6)."""
        smoothing, lines = self.view.result.tr21074, self.view.quantities[:-1][:2]
        untouched = [
            q for q in lines if self.choices[q].form == SMOOTHED and not self.choices[q].stated
        ]
        return bool(smoothing and smoothing.rows) and len(untouched) == 2

    @cached_property
    def scope(self) -> tuple[float, float] | None:
        smoothing = self.view.result.tr21074
        means = [lv.mean for lv in self.view.levels if lv.mean is not None and self._estimated(lv)]
        studied = (min(means), max(means)) if means else None
        return self.facts.scope or (smoothing and smoothing.scope) or studied

    def _estimated(self, level: LevelAnalysis) -> bool:
        return any(s is not None for s in level.deviations.values())

    @cached_property
    def levels(self) -> list[LevelAnalysis]:
        """The levels within the scope, taking each mean as it is printed."""
        if not self.scope:
            return []
        low, high = self.scope
        return [
            level
            for level in self.view.levels
            if level.mean is not None
            and low - (slack := 0.5 * 10 ** -self.view.places(level)) <= level.mean <= high + slack
        ]

    @property
    def outside(self) -> list[LevelAnalysis]:
        """The levels that have estimates, but lie outside the scope."""
        within = {level.level for level in self.levels}
        return [lv for lv in self.view.levels if lv.level not in within and self._estimated(lv)]

    def scope_words(self) -> str:
        """Return "from 3.94 % to 20.41 %", or "near 3.94 %" for a single level."""
        low, high = map(self._bound, self.scope or (0, 0))
        return f"near {low}" if low == high else f"from {low} to {high}"

    def extrapolation(self) -> str:
        """Say so if the range reaches more than R beyond the levels that its values come from."""
        fitted = len(self.curves) == len(self.view.quantities)
        ends = sorted(
            (level.mean, limit(level.s_R or level.s_r) or 0)
            for level in (self.view.levels if fitted else self.levels)
            if level.mean is not None and self._estimated(level)
        )
        if not self.scope or not ends:
            return ""
        (first, below), (last, above) = ends[0], ends[-1]
        sides = [f"below {self._bound(first)}"] if self.scope[0] < first - below else []
        if self.scope[1] > last + above:
            sides.append(f"above {self._bound(last)}")
        where = " and ".join(sides)
        return (
            where and f"The values are extrapolated {where}, beyond the levels that they come from."
        )

    def crossing_rule(self) -> Text:
        """Say what holds where the values are out of order, if they are anywhere in the range."""
        if not self.crossed:
            return ()
        if self.lowers_repeatability:
            return phrase(
                "Where two of these lines cross, $R_w$ stands for both (ISO/TR 21074, 6.6.6)."
            )
        return literal(
            "Where a limit comes out below the one before it, it is taken as equal to that one."
        )

    def _bound(self, m: float) -> str:
        view = self.view
        nearest = min(view.levels, key=lambda level: abs((level.mean or 0) - m))
        return view.amount(view.numbers.fixed(m, bound_places(m, view.places(nearest))))

    def _own(self, quantity: str, level: LevelAnalysis) -> float | None:
        if quantity in self.curves:
            return None if level.mean is None else self.curves[quantity].at(level.mean)
        return self.choices[quantity].stated.get(level.level, level.deviations.get(quantity))

    def at(self, quantity: str, level: LevelAnalysis) -> float | None:
        if self._own(quantity, level) is None:
            return None
        own = [self._own(each, level) or 0 for each in self.view.quantities]
        if self.lowers_repeatability:
            own[0] = min(own[:2])
        return max(own[: self.view.quantities.index(quantity) + 1])

    @cached_property
    def crossed(self) -> bool:
        """Whether any value comes out below the one before it within the scope."""
        rows = [[self._own(q, level) for q in self.view.quantities] for level in self.levels]
        rows += [[curve.at(m) for curve in self.curves.values()] for m in self._probes]
        known = ([s for s in row if s is not None] for row in rows)
        return any(a > b * (1 + 1e-9) for row in known for a, b in pairwise(row))

    def cell(self, quantity: str, level: LevelAnalysis, *, as_limit: bool) -> Cell:
        s = self.at(quantity, level)
        return self.view.deviation(level, limit(s) if as_limit else s)

    def table(self) -> Table:
        """Return the final standard deviations and limits at the levels within the scope."""
        view = self.view

        def reading(quantity: str, as_limit: bool) -> Reading:
            return lambda level: self.cell(quantity, level, as_limit=as_limit)

        parts: list[tuple[TableColumn, Reading]] = [
            (figures(phrase("$p$")), lambda level: view.count(level.p)),
            mean_column(view),
        ]
        for as_limit, group in (False, "Standard deviation"), (True, "Limit"):
            for quantity in view.quantities:
                head = view.symbol(quantity, limit=as_limit)
                column = figures(head, view.with_unit(group), step=quantity)
                parts.append((column, reading(quantity, as_limit)))
            if view.design.separates_samples and not as_limit:
                column = figures(phrase("$s_H$"), view.with_unit(group), step="variance-s_H")
                parts.append((column, lambda level: view.deviation(level, level.s_H)))
        key = phrase(
            "$p$: laboratories used; $m$: general mean; $s_r$: repeatability; "
            "$s_R$: reproducibility."
        )
        for quantity in view.quantities[1:-1]:
            key += phrase(
                " {s} is an intermediate precision, and {limit} its limit.",
                s=view.symbol(quantity),
                limit=view.symbol(quantity, limit=True),
            )
        if view.design.separates_samples:
            key += phrase(" $s_H$, between samples, is part of neither limit.")
        if self.curves:
            fitted = listed([view.symbol(quantity) for quantity in self.curves])
            key += phrase(" Values of {fitted} are smoothed.", fitted=fitted)
        caption = "Precision at the levels studied"
        return by_level(view, "final-values", caption, parts, key, levels=self.levels)

    def formulae(self, *, limits: bool) -> list[Text]:
        return [formula(self.view, q, fit, limit=limits) for q, fit in self.curves.items()]

    def departures(self) -> Table | None:
        """Return each stated value beside the computed one, with the reason."""
        view, rows = self.view, []
        for quantity, choice in self.choices.items():
            if quantity in self.curves and choice.stated:
                fits = (self.computed[quantity], self.curves[quantity])
                pairs = ([label(formula(view, quantity, f, more=n)) for f in fits] for n in _MORE)
                rows.append([label(view.symbol(quantity)), *_apart(pairs), label(choice.reason)])
                continue
            for name in choice.stated:
                level = view.result.level(name)
                values = (level.deviations.get(quantity), self.at(quantity, level))
                pairs = ([view.significant(x, 3 + n) for x in values] for n in _MORE)
                which = view.symbol(quantity) + literal(f" at level {name}")
                rows.append([label(which), *_apart(pairs), label(choice.reason)])
        if not rows:
            return None
        columns = [words("Quantity"), figures("Computed"), figures("Final"), words("Reason")]
        caption = view.with_unit("Final values that depart from the computed ones")
        return view.table("departures", caption, columns, rows)


def _apart(pairs: Iterable[list[Cell]]) -> list[Cell]:
    """Choose the first way of showing two values in which they differ."""
    shown = list(pairs)
    return next((pair for pair in shown if pair[0].text != pair[1].text), shown[0])
