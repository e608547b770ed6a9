"""How each figure was obtained: its formula, the clause, and the numbers that went in."""

from itertools import takewhile

from ringtrial.documents.content import Table
from ringtrial.documents.inline_text import literal, phrase
from ringtrial.documents.measurand_view import MeasurandView
from ringtrial.documents.tables.estimates import variance_step
from ringtrial.documents.workings.estimates import Estimation
from ringtrial.documents.workings.scrutiny import cell_steps, outlier_step
from ringtrial.documents.workings.step import CalculationStep
from ringtrial.engine.outcome import LevelAnalysis

__all__ = ["FITTING", "CalculationStep", "cell_steps", "level_steps", "step_for"]

FITTING = tuple(
    CalculationStep(f"fit-{name}", literal(name), f"ISO 5725-2, {clause}", phrase(words))
    for name, clause, words in (
        ("Constant", "8.6.13", "The mean of $s$ over the levels."),
        ("I", "8.5.2.4", "$s$ = $b$ $m$, where $b$ is the mean of $s$/$m$ over the levels."),
        ("II", "8.5.2.5", "$s$ = $a$ + $b$ $m$, weighted by 1/$s$² as observed, then as fitted."),
        (
            "III",
            "8.5.3",
            "$s$² = $a$² + $b$² $m$², weighted by 1/$s$⁴ as observed, then as fitted.",
        ),
        ("IV", "8.5.4", "lg $s$ = $c$ + $d$ lg $m$, by unweighted least squares."),
    )
)


def level_steps(view: MeasurandView, level: LevelAnalysis) -> list[CalculationStep]:
    """Return the steps from a level's results to its estimates, and then its tests."""
    if level.mean is None:
        return []
    working = Estimation(view, level)
    return [
        working.mean(),
        *working.difference(),
        *working.components(),
        *working.deviations(),
        *working.derived(),
        *(outlier_step(view, level, i, test) for i, test in enumerate(level.tests)),
    ]


def step_for(view: MeasurandView, table: Table, row: int, column: int) -> tuple[str, str] | None:
    """Return the level, and the key of its step, that explain an entry of a table."""
    cells = table.rows[row]
    cell, tested = cells[column], table.key == view.key("tests")
    level = cell.level if tested else cells[0].level
    if cell.value is None or level is None:
        return None
    if tested:
        earlier = takewhile(lambda each: each.level != level, view.levels)
        return level, f"test-{row - sum(len(each.tests) for each in earlier)}"
    if table.key == view.key("anova"):
        components = [each for lv in view.levels if lv.anova for each in lv.components]
        return level, variance_step(components[row].name)
    return level, table.columns[column].step or "mean"
