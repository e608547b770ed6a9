"""Precision as a function of the level."""

import math

from ringtrial.documents.content import Table, TableColumn, Text
from ringtrial.documents.inline_text import phrase
from ringtrial.documents.measurand_view import MeasurandView, figures, label, words
from ringtrial.documents.tables.estimates import Reading, by_level, deviation_reading, mean_column
from ringtrial.engine.evaluation.relationships import Fit
from ringtrial.engine.outcome import LIMIT_FACTOR


def formula(
    view: MeasurandView, quantity: str, fit: Fit, *, limit: bool = False, more: int = 0
) -> Text:
    """Write out a fit for a standard deviation, or for its limit, with `more` digits than usual."""
    numbers, k, factor = view.numbers, fit.coefficients, LIMIT_FACTOR if limit else 1
    m = phrase("|$m$|" if min(view.means, default=0) < 0 else "$m$")

    def line(template: str, a: float, b: float, *, logarithmic: bool = False) -> Text:
        first, second = (
            numbers.fixed(x, 4 + more) if logarithmic else numbers.significant(x, 3 + more)
            for x in (a, abs(b))
        )
        s = view.symbol(quantity, limit=limit)
        return phrase(template, s=s, m=m, a=first, b=f"{'−' if b < 0 else '+'} {second}")

    match fit.relationship:
        case "constant":
            return line("{s} = {a}", factor * k["s"], 0)
        case "I":
            return line("{s} = {a}\u00a0{m}", factor * k["b"], 0)
        case "II":
            return line("{s} = {a} {b}\u00a0{m}", factor * k["a"], factor * k["b"])
        case "III":
            return line("{s}² = {a} {b}\u00a0$m$²", factor**2 * k["a2"], factor**2 * k["b2"])
    return line(
        "lg\u00a0{s} = {a} {b}\u00a0lg\u00a0{m}",
        k["c"] + math.log10(factor),
        k["d"],
        logarithmic=True,
    )


def _fitted(view: MeasurandView) -> bool:
    return len(view.means) > 1 and any(view.result.fits.values())


def fits(view: MeasurandView, *, narrow: bool = False) -> Table | None:
    """Return the constant and relationships I to IV for each standard deviation.

    For where a cell cannot wrap, `narrow` moves the reasons against a fit to numbered notes.
    """
    if not _fitted(view):
        return None
    rows = []
    reasons: dict[str, int] = {}
    for quantity, found in view.result.fits.items():
        for name, fit in found.items():
            remarks = [] if fit.admissible else [f"Not admissible. {fit.reason}"]
            if narrow and remarks:
                remarks = [f"Not admissible ({reasons.setdefault(fit.reason, len(reasons) + 1)})."]
            if fit.correlation is not None:
                remarks.append(f"Correlation {view.numbers.fixed(fit.correlation, 3)}.")
            cells: list[str | Text] = [
                view.symbol(quantity),
                _name(name),
                formula(view, quantity, fit),
                " ".join(remarks),
            ]
            rows.append(map(label, cells))
    columns = [words("Quantity"), words("Relationship"), words("Formula"), words("Remark")]
    unit = (
        view.result.unit and f", with the level and the standard deviations in {view.result.unit}"
    )
    note = f"Fitted as in ISO 5725-2, 8.5{unit}. lg is the logarithm to base 10."
    notes = [*(f"({number}) {reason}" for reason, number in reasons.items()), note]
    caption = "Precision as a function of the level"
    return view.table("fits", caption, columns, rows, *notes, stubs=2)


def _name(relationship: str) -> str:
    return "Constant" if relationship == "constant" else relationship


def fitted_values(view: MeasurandView) -> list[Table]:
    """Return, for each standard deviation, what every fit gives beside what was observed."""

    def reading(fit: Fit) -> Reading:
        return lambda level: view.deviation(
            level, None if level.mean is None else fit.at(level.mean)
        )

    tables = []
    for quantity, found in view.result.fits.items() if _fitted(view) else ():
        parts: list[tuple[TableColumn, Reading]] = [mean_column(view)]
        parts.append((figures("Observed"), deviation_reading(view, quantity)))
        parts += [(figures(_name(name), "Fitted"), reading(fit)) for name, fit in found.items()]
        caption = view.with_unit(phrase("Observed and fitted {s}", s=view.symbol(quantity)))
        tables.append(by_level(view, f"fitted-{quantity}", caption, parts))
    return tables
