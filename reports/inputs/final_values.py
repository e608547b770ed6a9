"""The values that the panel signs, unrounded and in a form that can be evaluated."""

from typing import Any

from ringtrial.documents.facts import Facts
from ringtrial.documents.report.result_history import ResultHistory, histories_of
from ringtrial.engine.outcome import LIMIT_FACTOR

FORMAT = 1


def final_values(facts: Facts) -> dict[str, Any]:
    """Return them as JSON values; docs/evidence.md describes the form."""
    measurands = [_measurand(history) for history in histories_of(facts)]
    values = {"format": FORMAT, "limit_factor": LIMIT_FACTOR, "measurands": measurands}
    blanks = [
        {"measurand": blank.measurand, "level": blank.level, **blank.counts._asdict()}
        for blank in facts.blanks
    ]
    return values | {"blanks": blanks} if blanks else values


def _measurand(history: ResultHistory) -> dict[str, Any]:
    final, view = history.final, history.view
    return {
        "name": history.name,
        "unit": view.result.unit,
        "design": view.design.name,
        "range": final.scope,
        "quantities": view.quantities,
        "lowers_repeatability": final.lowers_repeatability,
        "functions": {
            quantity: {"relationship": fit.relationship, **fit.coefficients}
            for quantity, fit in final.curves.items()
        },
        "levels": [
            {
                "level": level.level,
                "mean": level.mean,
                "p": level.p,
                "decimals": view.places(level),
                **{quantity: final.at(quantity, level) for quantity in view.quantities},
                "s_H": level.s_H,
                "determinations": view.determinations(level),
            }
            for level in final.levels
        ],
    }
