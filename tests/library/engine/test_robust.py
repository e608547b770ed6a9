"""Algorithms A and S against the iteration that ISO 5725-5 describes."""

import numpy as np
import pytest
from pytest import approx

from ringtrial.engine import Options, analyse
from ringtrial.engine.errors import InputError
from ringtrial.engine.variance.algorithms_a_s import algorithm_a, algorithm_s, algorithm_s_factors
from tests.library.engine.tables import example, level_of, warned


def iterate_a(x):
    centre = np.median(x)
    s = 1.483 * np.median(abs(x - centre)) or x.std(ddof=1)
    for _ in range(20_000):
        clipped, before = np.clip(x, centre - 1.5 * s, centre + 1.5 * s), (centre, s)
        centre, s = clipped.mean(), 1.134 * clipped.std(ddof=1)
        if abs(centre - before[0]) + abs(s - before[1]) < 1e-13:
            break
    return centre, s


def iterate_s(w, df):
    eta, xi = algorithm_s_factors(df)
    pooled = np.median(w) or np.sqrt(np.mean(w**2))
    for _ in range(20_000):
        before, pooled = pooled, xi * np.sqrt(np.mean(np.minimum(w, eta * pooled) ** 2))
        if abs(pooled - before) < 1e-13:
            break
    return pooled


@pytest.mark.parametrize("p", [2, 3, 4, 5, 8, 13, 60])
def test_the_exact_solutions_are_where_the_iterations_end(p):
    random = np.random.default_rng(p)
    for df, decimals in [(1, 0), (1, 3), (2, 0), (5, 3)] * 5:  # no decimals: many ties
        x = np.round(random.standard_cauchy(p) * 0.6, decimals)
        assert algorithm_a(x)[:2] == approx(iterate_a(x), abs=1e-8)
        assert algorithm_s(abs(x), df).scale == approx(iterate_s(abs(x), df), abs=1e-8)


def test_a_wild_first_result_moves_nothing_further():
    others = [f"{10 + i / 10:.1f} {10.05 + i / 9:.2f}" for i in range(8)]
    far, wild = (level_of(f"{x} 10", *others, estimator="robust") for x in ("1000", "1e40"))
    assert (wild.mean, wild.s_r, wild.s_R) == approx((far.mean, far.s_r, far.s_R), rel=1e-12)


def test_h_and_k_use_the_robust_centre_and_denominators():
    """x* = 20.412, s* = 1.070 and w* = 0.69 are those of ISO 5725-5, 6.5."""
    level = analyse(example("creosote"), Options(estimator="robust")).measurands[0].level("5")
    assert level.series_named("means").entries.mandel[0] == approx(
        (24.14 - 20.412) / 1.070, abs=2e-3
    )
    assert level.series_named("spreads").entries.mandel[5] == approx(1.98 / 0.69, abs=0.03)
    assert (level.s_r_interval, level.anova) == (None, ())


def test_three_staggered_results_combine_as_in_tr_21074():
    y = np.round(np.random.default_rng(1).normal(0, 1, (12, 3)) + np.arange(12)[:, None], 2)
    w1, w2 = (iterate_s(abs(w), 1) for w in (y[:, 0] - y[:, 1], y[:, :2].mean(axis=1) - y[:, 2]))
    ms0, ms1, mse = 3 * iterate_a(y.mean(axis=1))[1] ** 2, 2 / 3 * w2**2, w1**2 / 2
    level = level_of(
        *(" ".join(map(str, cell)) for cell in y), design="staggered", estimator="robust"
    )
    expected = [ms0 / 3 - 5 / 12 * ms1 + mse / 12, 3 / 4 * (ms1 - mse), mse]
    assert [component.variance for component in level.components] == approx(expected)


def test_ties_warn_once_and_a_collapse_twice():
    tied = level_of(*["5.0 5.0"] * 3, "5.05 5.15", "5.2 5.4", estimator="robust")
    assert tied.s_r > 0 and warned(tied, "Algorithm A starts") and not warned(tied, "collapses")
    collapsed = level_of(*["5.0 5.0"] * 9, "5.2 5.4", estimator="robust")
    assert collapsed.s_R == 0
    assert warned(collapsed, "Algorithm A collapses") and warned(collapsed, "Algorithm S collapses")


def test_unequal_cells_warn():
    assert warned(level_of("1 2", "3 5", "4 6 9", estimator="robust"), "most common shape")


def test_a_discarding_procedure_is_refused():
    with pytest.raises(InputError, match="discards no outliers"):
        Options(estimator="robust", outliers="iso5725")
