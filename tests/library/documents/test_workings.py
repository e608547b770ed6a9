"""The numbers in a working, put through a pocket calculator, give the figure that it explains."""

import math
import re

import numpy as np
import pytest

from ringtrial.documents import tables
from ringtrial.documents.inline_text import plain
from ringtrial.documents.measurand_view import MeasurandView
from ringtrial.documents.workings import cell_steps, level_steps, step_for
from ringtrial.engine import Options, analyse
from ringtrial.engine.data.table import ResultTable
from ringtrial.engine.designs import DESIGNS
from tools.blunder_rates import BlunderScenario

ARITHMETIC = re.compile(r"[\d. ()+−×/²√|]+")


def calculated(expression):
    text = expression.translate(str.maketrans({"−": "-", "×": "*", "²": "**2", "√": "sqrt"}))
    return eval(re.sub(r"\|(.+)\|", r"abs(\1)", text), {"sqrt": math.sqrt})


def equations(steps):
    for step in steps:
        for part in re.split(r";  |, whose", plain(step.numbers)):
            left, _, right = part.removesuffix(" %").partition(" = ")
            if right and ARITHMETIC.fullmatch(left):
                yield step.key, calculated(left), calculated(right)


def view_of(design, **options):
    rows = BlunderScenario(labs=7, levels=3, design=design).rows(np.random.default_rng(5))
    del rows[3]  # so that the cells are unequal
    return MeasurandView(
        analyse(ResultTable.from_rows(rows), Options(design, **options)).measurands[0]
    )


@pytest.mark.parametrize("negative_variance", ["carry", "zero"])
@pytest.mark.parametrize("estimator", ["classical", "robust", "reml"])
@pytest.mark.parametrize("design", DESIGNS)
def test_each_sum_comes_out_as_stated(design, estimator, negative_variance):
    view = view_of(design, estimator=estimator, negative_variance=negative_variance)
    for level in view.levels:
        found = list(equations(level_steps(view, level)))
        for key, left, right in found:
            assert left == pytest.approx(right, rel=2e-3, abs=2e-4 * level.s_R**2), key
        assert {"s_r", "s_R", "test-0"} <= {key for key, _, _ in found}
        mandel = list(equations(cell_steps(view, level, view.result.labs[-1])))
        assert len(mandel) >= len(level.series)
        assert [left for _, left, _ in mandel] == pytest.approx([x for *_, x in mandel], abs=0.006)


@pytest.mark.parametrize("design", DESIGNS)
def test_every_figure_leads_to_a_step_that_exists(design):
    view = view_of(design)
    keys = {(lv.level, step.key) for lv in view.levels for step in level_steps(view, lv)}
    for make in (tables.precision, tables.intervals, tables.anova, tables.components):
        table = make(view)
        for i, row in enumerate(table.rows):
            figures = [j for j, cell in enumerate(row) if cell.value is not None]
            assert {step_for(view, table, i, j) for j in figures} <= keys


def test_a_figure_leads_to_its_own_step():
    view = view_of("uniform")
    table, last = tables.precision(view), view.levels[-1].level
    assert [step_for(view, table, 2, j) for j in range(1, 8)] == [
        (last, key) for key in ("mean", "mean", "s_r", "variance-s_L", "s_R", "s_r", "s_R")
    ]
