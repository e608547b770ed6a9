"""Everyday answers are read from the stored final values, and must be those of the report."""

import json
import random
from dataclasses import replace
from decimal import Decimal

import pytest
from pytest import approx

from reports.inputs.final_values import final_values
from ringtrial.documents.facts import FinalValue
from ringtrial.documents.report.result_history import histories_of
from ringtrial.engine.designs import DESIGNS
from ringtrial.engine.evaluation.signed_values import SignedValues


@pytest.mark.parametrize("design", DESIGNS)
def test_any_mixture_of_forms_gives_the_reports_value_at_each_level(design, simulated, facts_of):
    draw, crossed = random.Random(design), 0
    for outliers in ("keep", "tr21074" if design == "staggered" else "iso5725") * 5:
        noise = {level: draw.choice([0.01, 0.1, 2]) for level in "1234"}
        rows = [
            row._replace(value=row.value + Decimal(f"{draw.gauss(0, noise[row.level]):.2f}"))
            for row in simulated(design, levels=4)
        ]
        facts = facts_of(rows, design=design, outliers=outliers)
        (measurand,) = facts.measurands
        for mixed in (False, True, True, True):
            forms = {
                quantity: FinalValue(draw.choice(["levels", "constant", "I", "IV"]))
                for quantity, fits in measurand.result.fits.items()
                if mixed and "IV" in fits
            }
            chosen = replace(facts, measurands=[replace(measurand, final=forms)])
            (stored,) = json.loads(json.dumps(final_values(chosen)))["measurands"]
            signed, final = SignedValues.from_dict(stored), histories_of(chosen)[0].final
            crossed += final.crossed
            for level in final.levels:
                for quantity in signed.quantities:
                    assert signed.at(quantity, level.mean).s == approx(final.at(quantity, level))
    assert crossed
