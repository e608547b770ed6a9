"""One value of r, wherever it is read, once the smoothed lines of ISO/TR 21074 have crossed."""

import datetime
import json
import re
from dataclasses import replace
from decimal import Decimal

import pytest
from pytest import approx

from reports.inputs.final_values import final_values
from ringtrial.documents.calculator import Questions
from ringtrial.documents.facts import Facts, MeasurandFacts
from ringtrial.documents.inline_text import plain
from ringtrial.documents.numbers import NumberFormatter
from ringtrial.engine import Options, analyse
from ringtrial.engine.data.table import ResultRow, ResultTable
from ringtrial.engine.evaluation.signed_values import SignedValues


@pytest.fixture(scope="module")
def steel():
    """The day matters at the two lowest levels alone, so the line of R_w falls below that of r."""
    rows = [
        ResultRow("", str(lab), str(m), "", label, Decimal(f"{m + 0.002 * m**0.6 * step:.6f}"))
        for m, day in ((0.1, 6), (0.5, 2), (2, 0), (9, 0))
        for lab in range(8)
        for label, step in zip("ABC", (lab - 1, lab + 1, lab + day * (-1) ** lab), strict=True)
    ]
    options = Options(design="staggered", outliers="tr21074")
    (result,) = analyse(ResultTable.from_rows(rows), options).measurands
    assert [row.note for row in result.tr21074.rows][-1] == "R_w = r"
    return MeasurandFacts(result, result)


def signed(measurand):
    facts = Facts(measurands=[measurand], date=datetime.date(2026, 3, 2))
    (stored,) = json.loads(json.dumps(final_values(facts)))["measurands"]
    return stored, Questions(SignedValues.from_dict(stored), NumberFormatter())


def test_everyday_answers_and_signed_levels_agree_with_the_smoothed_table(steel):
    stored, ask = signed(steel)
    rows = steel.result.tr21074.rows
    answers = [ask.limits(Decimal(row.m)) for row in rows]
    assert [each.r for each in answers] == approx([row.r for row in rows])
    assert [each.R for each in answers] == approx([row.R for row in rows])
    assert ["6.6.6" in plain(each.working[0]) for each in answers] == [bool(r.note) for r in rows]
    for answer, row in zip(answers, rows, strict=True):
        shown = re.search(r"limit is R_?w = ([\d.]+)", plain(answer.advice))[1]
        assert float(shown) == round(row.R_w[0], len(shown.partition(".")[2]))
    highest = stored["levels"][-1]
    assert [2.8 * highest["s_r"], 2.8 * highest["s_I1"]] == approx([rows[-1].r, *rows[-1].R_w])


def test_another_range_does_not_move_r(steel):
    stored, ask = signed(replace(steel, scope=(0.05, 10)))
    last = steel.result.tr21074.rows[-1]
    own = 2.8 * steel.result.tr21074.smoothings[0].fit.at(last.m)
    assert ask.limits(Decimal(last.m)).r == approx(last.r)
    assert 2.8 * stored["levels"][-1]["s_I1"] == approx(last.r)
    assert own > 1.05 * last.r
