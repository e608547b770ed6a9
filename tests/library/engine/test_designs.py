"""Each design against the standards' closed formulae, and the labels that it accepts."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from ringtrial.engine import Options, analyse
from ringtrial.engine.data.table import ResultTable
from ringtrial.engine.errors import InputError
from ringtrial.engine.outcome import ResultStatus
from tests.library.engine.tables import level_of, measurand_of, rows, warned

RANDOM = np.random.default_rng(3)
Y = np.round(RANDOM.normal(50, 1, (9, 6)) + RANDOM.normal(0, 3, (9, 1)), 2)


def cells(n, samples=1):
    return [
        " | ".join(" ".join(f"{x:.2f}" for x in part) for part in np.split(y[:n], samples))
        for y in Y
    ]


def test_three_staggered_results_follow_tr_21074():
    a, b, c = Y[:, :3].T
    ms0 = 3 * np.var((a + b + c) / 3, ddof=1)
    ms1, mse = 2 / 3 * np.mean(((a + b) / 2 - c) ** 2), np.mean((a - b) ** 2) / 2
    s0, s1 = ms0 / 3 - 5 / 12 * ms1 + mse / 12, 3 / 4 * (ms1 - mse)
    level = level_of(*cells(3), design="staggered")
    assert [row.mean_square for row in level.anova] == approx([ms0, ms1, mse])
    assert [row.df for row in level.anova] == [8, 9, 9]
    assert [c.variance for c in level.components] == approx([s0, s1, mse])
    assert level.s_R**2 == approx(mse + s1 + s0)
    assert level.series_named("w2").entries.value == approx(abs((a + b) / 2 - c))


def test_four_staggered_results_have_the_expected_mean_squares_worked_by_hand():
    level = level_of(*cells(4), design="staggered")
    by_hand = [[4, 5 / 2, 3 / 2, 1], [0, 3 / 2, 7 / 6, 1], [0, 0, 4 / 3, 1], [0, 0, 0, 1]]
    assert np.array([row.expectation for row in level.anova]) == approx(np.array(by_hand))


@pytest.mark.parametrize("n", [3, 4, 5, 6])
def test_staggered_reproducibility_is_the_mean_of_the_mean_squares(n):
    """The variance of a cell's results about the true mean is σ_R², however it is partitioned."""
    level = level_of(*cells(n), design="staggered")
    distances = [m / (m + 1) * np.mean((Y[:, m] - Y[:, :m].mean(axis=1)) ** 2) for m in range(1, n)]
    assert level.s_R**2 == approx((sum(distances) + n * Y[:, :n].mean(axis=1).var(ddof=1)) / n)
    assert len(level.s_I) == n - 2
    assert [s.name for s in level.series] == [*(f"w{m}" for m in range(1, n)), "means"]


def test_determinations_follow_note_2_to_5_5_5():
    tests = Y[:, :4].reshape(9, 2, 2).mean(axis=2)
    ss_h, s_y2 = np.sum(np.diff(tests) ** 2), tests.mean(axis=1).var(ddof=1)
    level = level_of(*cells(4, 2), design="determinations")
    assert (level.s_r**2, level.s_R**2) == approx((ss_h / 18, s_y2 + ss_h / 36))
    assert (level.samples, level.replicates, level.s_H) == (2, 2, None)


def test_days_count_in_reproducibility_and_samples_do_not():
    y = Y.reshape(9, 3, 2)
    within, days = y.var(axis=2, ddof=1).mean(), y.mean(axis=2).var(axis=1, ddof=1).mean()
    middle, between = days - within / 2, Y.mean(axis=1).var(ddof=1) - days / 3
    nested, material = (level_of(*cells(6, 3), design=d) for d in ("nested", "heterogeneous"))
    assert nested.s_R**2 == approx(within + middle + between)
    assert nested.s_I[0] ** 2 == approx(within + max(middle, 0))
    assert (material.s_R**2, material.s_I) == (approx(within + between), ())
    assert nested.mean_standard_error == approx(stats.sem(Y.mean(axis=1)))


def test_a_negative_component_is_carried_unless_zero_is_asked_for():
    data = ("0 2 | 0 2", "10 12 | 10 12")  # σ_r² = 2, day −1, laboratory 50
    carried, zeroed = (
        level_of(*data, design="nested", negative_variance=n) for n in ("carry", "zero")
    )
    assert (carried.s_R**2, zeroed.s_R**2) == approx((51, 52))
    assert carried.s_I == (carried.s_r,)
    assert (carried.components[1].variance, carried.components[1].s) == (approx(-1), 0)
    assert warned(carried, "between days came out negative")


def test_intervals_are_chi_squared_and_graybill_wang():
    level = level_of(*cells(2))
    low, high = (np.array([8, 9]) / stats.chi2.ppf(q, [8, 9]) for q in (0.975, 0.025))
    assert np.square(level.s_r_interval) == approx(level.s_r**2 * np.array([low[1], high[1]]))
    terms = np.array([row.mean_square / 2 for row in level.anova])
    limits = terms.sum() - np.hypot(*(1 - low) * terms), terms.sum() + np.hypot(*(high - 1) * terms)
    assert np.square(level.s_R_interval) == approx(limits)


def test_staggered_results_are_ordered_by_label_and_not_by_row():
    numbered = rows(*cells(3), design="staggered")
    lettered = [row._replace(replicate=" abc"[int(row.replicate)]) for row in numbered]
    lettered.sort(key=lambda row: row.replicate, reverse=True)
    assert measurand_of(lettered, design="staggered") == measurand_of(numbered, design="staggered")


def test_measurands_may_differ_in_their_number_of_staggered_results():
    both = [row for n in (4, 3) for row in rows(*cells(n), design="staggered", measurand=f"m{n}")]
    four, three = analyse(ResultTable.from_rows(both), Options("staggered")).measurands
    assert four.levels == (level_of(*cells(4), design="staggered"),)
    assert three.levels == (level_of(*cells(3), design="staggered"),)


def test_one_surplus_staggered_result_does_not_make_every_other_cell_incomplete():
    level = level_of(cells(4)[0], *cells(3)[1:], design="staggered")
    assert level.s_R == level_of(*cells(3), design="staggered").s_R
    assert warned(level, "1 result is left out (laboratory 1), since the design ends at C")


@pytest.mark.parametrize(("design", "n"), [("split", 2), ("staggered", 3)])
def test_only_reml_uses_a_cell_that_lacks_a_place(design, n):
    data = (*cells(n), "- " + "50 " * (n - 1))
    level = level_of(*data, design=design)
    assert level.s_R == approx(level_of(*cells(n), design=design).s_R)
    assert level.results.status[-n:] == (
        ResultStatus.UNMEASURED,
        *[ResultStatus.INCOMPLETE] * (n - 1),
    )
    assert warned(level, "1 incomplete cell is left out (laboratory 10)")
    assert level_of(*data, design=design, estimator="reml").p == 10


@pytest.mark.parametrize(
    ("design", "change", "message"),
    [
        (
            "split",
            {"sample": "c"},
            "Laboratory 1 at level 1 has a sample labelled “c”. Label it a or b.",
        ),
        ("split", {"sample": "B"}, "Laboratory 1 at level 1 has two results in one place"),
        ("staggered", {"replicate": "7"}, "has a result labelled “7”"),
        ("staggered", {"replicate": "B"}, "two results in one place"),
        ("nested", {"sample": ""}, "has a result with no day"),
    ],
)
def test_a_label_that_does_not_suit_the_design_is_refused(design, change, message):
    first, *rest = rows(*cells(2 if design == "split" else 3), design=design)
    with pytest.raises(InputError, match=message):
        measurand_of([first._replace(**change), *rest], design=design)


def test_duplicates_are_not_a_staggered_design():
    with pytest.raises(InputError, match="needs 3 to 6 results"):
        level_of(*cells(2), design="staggered")
