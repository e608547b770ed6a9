"""The estimates at each level."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import partial

from ringtrial.documents.content import Cell, Table, TableColumn, Text
from ringtrial.documents.inline_text import joined, literal, phrase, symbol
from ringtrial.documents.measurand_view import MeasurandView, figures, label, level_cell, words
from ringtrial.documents.numbers import ABSENT
from ringtrial.engine.outcome import LIMIT_FACTOR, AnovaRow, LevelAnalysis, limit

Reading = Callable[[LevelAnalysis], Cell]

_SUBSCRIPTS = {"repeatability": "r", "laboratory": "L", "sample": "H", "determination": "det"}


def by_level(
    view: MeasurandView,
    name: str,
    caption: str | Text,
    parts: list[tuple[TableColumn, Reading]],
    *notes: str | Text,
    levels: Sequence[LevelAnalysis] | None = None,
) -> Table:
    levels = view.levels if levels is None else levels
    columns = [words("Level"), *(column for column, _ in parts)]
    rows = ([level_cell(level), *(read(level) for _, read in parts)] for level in levels)
    return view.table(name, caption, columns, rows, *notes)


def mean_column(view: MeasurandView) -> tuple[TableColumn, Reading]:
    return figures(view.with_unit(symbol("m"))), lambda level: view.mean(level, level.mean)


def deviation_reading(view: MeasurandView, quantity: str, *, as_limit: bool = False) -> Reading:
    def read(level: LevelAnalysis) -> Cell:
        s = (
            level.deviations[quantity]
            if quantity in level.deviations
            else getattr(level, quantity, None)
        )
        return view.deviation(level, limit(s) if as_limit else s)

    return read


def precision(view: MeasurandView) -> Table:
    """Return p, m, the standard deviations and the limits."""
    spreads, limits = view.with_unit("Standard deviation"), view.with_unit("Limit")
    parts: list[tuple[TableColumn, Reading]] = [
        (figures(symbol("p")), lambda level: view.count(level.p)),
        mean_column(view),
    ]
    key = [phrase("$p$: laboratories used"), phrase("$m$: general mean")]
    if any(level.mean_difference is not None for level in view.levels):
        column = figures(view.with_unit(symbol("D")), step="difference")
        parts.append((column, lambda level: view.mean(level, level.mean_difference)))
        key.append(phrase("$D$: mean difference, a − b"))
    meanings = {"s_r": "repeatability"}
    meanings |= dict.fromkeys(view.quantities[1:-1], "intermediate precision")
    if view.design.separates_samples:
        meanings["s_H"] = "between samples"
    meanings |= {"s_L": "between laboratories", "s_R": "reproducibility"}
    for name, meaning in meanings.items():
        step = name if name in view.quantities else f"variance-{name}"
        parts.append(
            (figures(view.symbol(name), spreads, step=step), deviation_reading(view, name))
        )
        key.append(joined([view.symbol(name), meaning], ": "))
    for name in view.quantities:
        column = figures(view.symbol(name, limit=True), limits, step=name)
        parts.append((column, deviation_reading(view, name, as_limit=True)))
    factor = view.numbers.fixed(LIMIT_FACTOR, 1)
    note = phrase(
        "{key}. A limit is {factor} times its standard deviation.",
        key=joined(key, "; "),
        factor=factor,
    )
    return by_level(view, "precision", "General mean and precision at each level", parts, note)


def intervals(view: MeasurandView) -> Table | None:
    """Return the 95 % confidence intervals, where the estimator has any."""
    if not any(any(level.intervals.values()) for level in view.levels):
        return None

    def end(quantity: str, side: int) -> Reading:
        return lambda level: view.deviation(
            level, (level.intervals.get(quantity) or [None] * 2)[side]
        )

    parts: list[tuple[TableColumn, Reading]] = []
    for quantity in view.quantities:
        group = view.with_unit(view.symbol(quantity))
        parts.append((figures("Estimate", group, step=quantity), deviation_reading(view, quantity)))
        parts += [
            (figures("From", group, step="intervals"), end(quantity, 0)),
            (figures("To", group, step="intervals"), end(quantity, 1)),
        ]
    return by_level(view, "intervals", "Confidence intervals at 95\u00a0%", parts)


def _subscript(component: str) -> str:
    return _SUBSCRIPTS.get(component, component.removeprefix("factor"))


def component_symbol(component: str) -> Text:
    return symbol(f"s_{_subscript(component)}")


def variance_step(component: str) -> str:
    """Return the key of the calculation step that gives a variance component."""
    return f"variance-s_{_subscript(component)}"


def _expectation(view: MeasurandView, level: LevelAnalysis, row: AnovaRow) -> Text:
    terms = []
    for component, multiple in zip(level.components, row.expectation, strict=True):
        shown = view.numbers.fixed(multiple, 0 if abs(multiple - round(multiple)) < 1e-9 else 2)
        subscript = _subscript(component.name)
        if shown != "0":
            terms.append(
                (*literal("" if shown == "1" else shown), *symbol(f"σ_{subscript}"), *literal("²"))
            )
    return joined(reversed(terms), " + ")


def anova(view: MeasurandView) -> Table | None:
    """Return the analysis of variance, which only the classical estimator has."""
    rows = [
        [
            level_cell(level),
            label(component.title),
            view.count(row.df),
            view.significant(row.sum_of_squares, 4),
            view.significant(row.mean_square, 4),
            label(_expectation(view, level, row)),
        ]
        for level in view.levels
        if level.anova
        for component, row in zip(level.components, level.anova, strict=True)
    ]
    if not rows:
        return None
    columns = [
        words("Level"),
        words("Source"),
        *map(figures, ("df", "Sum of squares", "Mean square")),
    ]
    columns.append(words("Expected mean square"))
    return view.table(
        "anova", "Analysis of variance", columns, rows, "df: degrees of freedom.", stubs=2
    )


def components(view: MeasurandView) -> Table | None:
    """Return each variance component as estimated, and its standard deviation."""
    titles = {c.name: c.title for level in view.levels for c in level.components}
    if not titles:
        return None

    def read(name: str, root: bool, level: LevelAnalysis) -> Cell:
        found = next((c for c in level.components if c.name == name), None)
        if not found:
            return label(ABSENT)
        return view.deviation(level, found.s) if root else view.significant(found.variance, 4)

    parts: list[tuple[TableColumn, Reading]] = []
    for name, title in titles.items():
        s = component_symbol(name)
        step = "s_r" if name == "repeatability" else variance_step(name)
        parts.append((figures(s + literal("²"), title, step=step), partial(read, name, False)))
        parts.append((figures(view.with_unit(s), title, step=step), partial(read, name, True)))
    negative = any((c.variance or 0) < 0 for level in view.levels for c in level.components)
    note = "A variance estimated as negative has a standard deviation of zero." if negative else ""
    return by_level(view, "components", "Variance components", parts, note)


def trueness(view: MeasurandView) -> Table | None:
    """Return the bias at each level that has a reference value."""
    levels = [level for level in view.levels if level.reference is not None]
    if not levels:
        return None

    def given(value: Decimal | None) -> Cell:
        return (
            label(ABSENT)
            if value is None
            else Cell(literal(view.numbers.exact(value)), float(value))
        )

    def verdict(biased: bool | None) -> Cell:
        return label({True: "Yes", False: "No", None: ABSENT}[biased])

    uncertain = any(level.reference_uncertainty is not None for level in levels)
    alone, both = ("Reference taken as exact", "With its uncertainty") if uncertain else ("", "")
    parts: list[tuple[TableColumn, Reading]] = [
        mean_column(view),
        (figures("Reference value", step="bias"), lambda level: given(level.reference)),
        (figures("Bias", step="bias"), lambda level: view.mean(level, level.bias)),
        (
            figures("Half-width", alone, step="bias"),
            lambda level: view.deviation(level, level.bias_half_width),
        ),
        (words("Significant", alone), lambda level: verdict(level.biased)),
    ]
    if uncertain:
        parts += [
            (
                figures(symbol("U"), both, step="bias"),
                lambda level: given(level.reference_uncertainty),
            ),
            (
                figures("Half-width", both, step="bias"),
                lambda level: view.deviation(level, level.combined_half_width),
            ),
            (words("Significant", both), lambda level: verdict(level.biased_beyond_uncertainty)),
        ]
    note = phrase("A bias is significant when it exceeds the half-width of its 95\u00a0% interval.")
    if uncertain:
        note += phrase(" $U$: expanded uncertainty of the reference value.")
    return by_level(view, "trueness", view.with_unit("Trueness"), parts, note, levels=levels)
