"""Precision against level, ISO/TR 21074's smoothing, and planning."""

import numpy as np
import pytest
from pytest import approx

from ringtrial.engine.errors import InputError
from ringtrial.engine.evaluation.ordering import crossings
from ringtrial.engine.evaluation.relationships import Fit, fit_relationships
from ringtrial.engine.evaluation.tr21074 import max_cv, smooth, smoothed_row
from ringtrial.engine.planning import Plan
from tests.library.engine.tables import measurand_of, rows


def test_an_exact_proportion_fits_every_relationship_admissibly():
    means = [0.3, 1.7, None, 11.0, 23.0]
    fits = fit_relationships(means, [0.03, 0.17, None, 1.1, 2.3])
    for name in ("I", "II", "III", "IV"):
        assert fits[name].admissible
        assert fits[name].smoothed == approx((0.03, 0.17, None, 1.1, 2.3))


def test_inadmissible_fits_say_why():
    rising, falling = (fit_relationships([1, 2, 4], s) for s in ([1, 4, 16], [3, 2, 1]))
    assert {name: fit.reason for name, fit in rising.items() if not fit.admissible} == {
        "II": "The intercept a is negative.",
        "III": "The variance a² is negative.",
        "IV": "The exponent d is above 1.",
    }
    assert falling["III"].reason == "The relative variance b² is negative."
    assert falling["III"].at(100) is None


@pytest.mark.parametrize(
    ("means", "deviations", "made"),
    [
        ([1], [1], ["constant"]),
        ([-1, 2, 3], [1, 2, 3], ["constant"]),
        ([2, 2], [1, 3], ["constant", "I"]),
        ([1, 2, 3], [0, 2, 3], ["constant", "I"]),
        ([0, 1, 2], [1, 2, 3], ["constant", "II", "III"]),
        ([1, 2], [None, None], []),
    ],
)
def test_a_fit_that_cannot_be_made_is_absent(means, deviations, made):
    assert list(fit_relationships(means, deviations)) == made


def levels(*figures):
    """Three laboratories at each level, with the given mean and s_R."""
    cells = [[f"{m + k * s:.6f} " * 2 for k in (-1, 0, 1)] for m, s in figures]
    return [row for i, level in enumerate(cells) for row in rows(*level, level=str(i))]


def test_negative_levels_count_by_their_size_unless_signs_differ():
    shrinking = measurand_of(levels((-1, 0.1), (-4, 0.4)))
    assert shrinking.fits["s_R"]["I"].coefficients["b"] == approx(0.1)
    assert shrinking.levels[0].cv_R == approx(10)
    mixed = measurand_of(levels((-1, 0.1), (4, 0.4)))
    assert (mixed.levels[0].cv_R, list(mixed.fits["s_R"])) == (None, ["constant"])
    assert "differ in sign" in mixed.warnings[0]


def test_the_scope_ends_where_the_cv_passes_the_maximum():
    data = levels((0.01, 0.003), (0.05, 0.001), (0.2, 0.008), (1, 0.01))  # CV 30, 2, 4 and 1 %
    found = measurand_of(data, outliers="tr21074")
    assert [level.cv_verdict for level in found.levels] == ["reject", "adopt", "consider", "adopt"]
    assert found.tr21074.scope == approx((0.05, 1))
    assert [row.m for row in found.tr21074.rows] == approx([0.05, 0.1, 0.2, 0.5, 1])
    assert max_cv(0.001) == max_cv(0.00001) == 35.71


def test_a_weak_correlation_gives_the_permissible_tolerance():
    found = smooth("s_r", [1, 2, 4, 8], [3, 1, 4, 2])
    assert found.correlation < 0.65
    assert found.tolerance == approx(2.8 * np.sqrt(30 / 4))
    assert found.fit.at(5) == approx(np.sqrt(30 / 4))


LINES = {
    "s_r": Fit("I", {"b": 1.0}),
    "s_I1": Fit("constant", {"s": 4.0}),
    "s_R": Fit("II", {"a": 2.0, "b": 1.0}),
}


def test_crossings_are_found_for_every_pair():
    found = [tuple(vars(crossing).values()) for crossing in crossings(LINES, 1, 10)]
    assert found == [("s_r", "s_I1", 4, 10), ("s_I1", "s_R", 1, 2)]
    assert crossings(LINES, 2, 4) == ()
    assert [(c.start, c.end) for c in crossings(LINES, -10, -3)] == [(-10, -4)]


@pytest.mark.parametrize(
    ("m", "s", "note"), [(1, [1, 4, 4], "R_w = R"), (3, [3, 4, 5], ""), (6, [4, 4, 8], "R_w = r")]
)
def test_beyond_a_crossing_the_line_of_r_w_stands_for_both(m, s, note):
    row = smoothed_row(LINES, m)
    assert ([row.r, *row.R_w, row.R], row.note) == (approx(2.8 * np.array(s)), note)


def test_split_and_heterogeneous_plans_match_hand_calculations():
    split = Plan(design="split", gamma=2)
    assert (split.A_r(9), split.A_R(9)) == approx((1.96 / 4, 1.96 * np.sqrt(50 / 1024)))
    material = Plan(design="heterogeneous", gamma=2, phi=1, samples=2, replicates=2)
    d = 3.75**2 / 9 + 0.75**2 / 10 + 1 / 20
    assert (material.A_r(10), material.A_R(10)) == approx((1.96 / 40**0.5, 1.96 * np.sqrt(d / 32)))


def test_the_number_of_laboratories_is_the_least_that_meets_both_aims():
    plan = Plan(gamma=2)
    assert plan.laboratories(A_r=0.2) == 49  # (1.96 / 0.2)² / 2 = 48.02
    p = plan.laboratories(A_r=0.5, A_R=0.25)
    assert plan.A_R(p) <= 0.25 < plan.A_R(p - 1)
    with pytest.raises(InputError, match="No number of laboratories"):
        plan.laboratories(A_r=0)


@pytest.mark.parametrize(
    "wrong", [{"gamma": 0.5}, {"gamma": np.nan}, {"replicates": 1}, {"design": "x"}]
)
def test_an_impossible_plan_is_refused(wrong):
    with pytest.raises(InputError):
        Plan(**{"gamma": 2} | wrong)
