"""Reproducibility beside Horwitz's prediction."""

from decimal import Decimal

from ringtrial.documents.content import Cell, Table, TableColumn
from ringtrial.documents.inline_text import phrase
from ringtrial.documents.measurand_view import MeasurandView, figures, label, words
from ringtrial.documents.numbers import ABSENT
from ringtrial.documents.tables.estimates import Reading, by_level, mean_column
from ringtrial.engine.evaluation.horwitz import THOMPSON_BELOW, USUAL_HORRAT
from ringtrial.engine.outcome import LevelAnalysis


def standing(level: LevelAnalysis) -> str:
    """Say whether the HorRat is usual. It is judged as printed, so that 2.00 is never "High"."""
    if level.horrat is None:
        return ABSENT
    low, high = USUAL_HORRAT
    shown = round(level.horrat, 2)
    return "Low" if shown < low else "High" if shown > high else "Usual"


def horrat(view: MeasurandView) -> Table | None:
    """Return the HorRat at each level, for a measurand that is an analyte's concentration."""
    fraction, numbers = view.result.options.mass_fraction, view.numbers
    if fraction is None or all(level.horwitz_cv_R is None for level in view.levels):
        return None

    def cv(head: str, name: str) -> tuple[TableColumn, Reading]:
        column = figures(head, phrase("$CV_R$ (%)"), step="cv")
        return column, lambda lv: view.significant(getattr(lv, name))

    def verdict(level: LevelAnalysis) -> Cell:
        return label(standing(level))

    parts: list[tuple[TableColumn, Reading]] = [
        mean_column(view),
        cv("Found", "cv_R"),
        cv("Horwitz", "horwitz_cv_R"),
        (figures("HorRat"), lambda level: view.fixed(level.horrat, 2)),
        (words("Remark"), verdict),
    ]
    note = phrase(
        "The HorRat is the $CV_R$ found, divided by Horwitz’s prediction of 2\u00a0$C$ to the power "
        "{power}, where the mass fraction $C$ is {fraction}\u00a0×\u00a0$m$. From {low} to {high} is usual.",
        power=numbers.fixed(-0.15, 2),
        fraction=numbers.exact(fraction),
        low=numbers.fixed(USUAL_HORRAT[0], 1),
        high=numbers.fixed(USUAL_HORRAT[1], 0),
    )
    if any(level.thompson_cv_R for level in view.levels):
        parts += [
            (
                figures(phrase("$CV_R$ (%)"), "Thompson", step="cv"),
                lambda lv: view.fixed(lv.thompson_cv_R, 0),
            ),
            (figures("Ratio", "Thompson"), lambda lv: view.fixed(lv.thompson_horrat, 2)),
        ]
        note += phrase(
            " Below $C$ = {bound}, Thompson’s constant is the better prediction.",
            bound=numbers.exact(Decimal(repr(THOMPSON_BELOW))),
        )
    return by_level(view, "horrat", "Reproducibility beside Horwitz’s prediction", parts, note)
