"""Exclusions, incomplete cells, thin data and trueness."""

from decimal import Decimal

import pytest
from pytest import approx

from ringtrial.engine import Exclusion, Options, Reference, analyse
from ringtrial.engine.data.table import Qualifier, ResultTable
from ringtrial.engine.errors import InputError
from ringtrial.engine.estimators import ESTIMATORS
from ringtrial.engine.outcome import ResultStatus
from tests.library.engine.tables import level_of, measurand_of, rows, warned

GOOD = ("1 2 3", "4 5 6", "7 9")


@pytest.mark.parametrize(
    ("exclusion", "left"),
    [
        (Exclusion("1"), 4),
        (Exclusion("1", "1"), 4),
        (Exclusion("1", "1", "2"), 6),
        (Exclusion("1", "1", "2", "1"), 7),
        (Exclusion("1", "other"), 8),
        (Exclusion("01"), 8),
        (Exclusion("1", measurand="other"), 8),
    ],
)
def test_an_exclusion_takes_just_what_it_names(exclusion, left):
    level = level_of("1 2 | 3 5", "4 6 | 7 9", design="nested", exclusions=(exclusion,))
    assert (level.n_results, len(level.results)) == (left, 8)
    assert level.share_excluded == (8 - left) / 8


def test_an_excluded_cell_is_shown_apart_and_changes_no_figure():
    level = level_of(*GOOD, "1e90 3e90", exclusions=(Exclusion("4"),))
    means = level.series_named("means")
    assert means.entries == level_of(*GOOD).series_named("means").entries
    assert list(means.left_out) == [("4", None, 2, approx(2e90), None, ResultStatus.EXCLUDED)]


def test_incomplete_cells_are_judged_by_the_plan_or_else_by_most_cells():
    assert level_of(*GOOD, incomplete_cells="drop").p == 2
    assert level_of(*GOOD, incomplete_cells="drop", planned_replicates=2).p == 3
    assert level_of(*GOOD, incomplete_cells="drop", planned_replicates=4).p == 0


def test_a_censored_result_is_shown_and_counted_but_never_computed_with():
    *measured, last = rows("1 2 3", "4 5 6", "7 9 0.5")
    (level,) = measurand_of([*measured, last._replace(qualifier=Qualifier.BELOW)]).levels
    assert level.s_R == level_of(*GOOD).s_R
    assert list(level.results)[-1] == ("3", "", "3", Decimal("0.5"), "below", "unmeasured")
    assert warned(level, "1 censored result is left out of the arithmetic (laboratory 3)")


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize(
    ("design", "cells", "known"),
    [
        ("uniform", ["- -"], []),
        ("uniform", ["1"], []),
        ("uniform", ["1 2"], ["s_r"]),
        ("uniform", ["1", "2", "4"], ["s_R"]),
        ("split", ["1 2", "3 -", "- 4"], []),
        ("nested", ["1 2 | 4 7"], ["s_r", "s_I1"]),
        ("nested", ["1 | 2", "4 | 7"], ["s_I1", "s_R"]),
        ("nested", ["1 2", "4 7"], ["s_r", "s_R"]),
        ("heterogeneous", ["1 2", "4 7"], ["s_r"]),
        ("determinations", ["1 | 2", "4 | 7"], ["s_r", "s_R"]),
        ("staggered", ["1 2 4"], ["s_r", "s_I1"]),
    ],
)
def test_thin_data_gives_what_it_can_and_says_so(design, cells, known, estimator):
    level = level_of(*cells, design=design, estimator=estimator)
    assert [name for name, s in level.deviations.items() if s is not None] == known
    assert warned(level, "be estimated")


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_constant_results_give_exact_zeros_and_no_scrutiny(estimator):
    level = level_of("0.1 0.1 0.1", "0.1 0.1", "0.1 0.1 0.1", estimator=estimator)
    assert (level.mean, level.s_r, level.s_R, level.tests) == (0.1, 0, 0, ())
    assert level.to_dict()["mandel"] == []


def test_means_that_tie_in_decimals_are_not_told_apart_by_binary_rounding():
    level = level_of("0.1 0.5", "0.2 0.4", "0.3 0.3", "-0.7 1.3")
    assert level.series_named("means").entries.mandel == (None,) * 4
    assert [test.test for test in level.tests] == ["cochran"]


def test_a_lone_result_has_an_h_about_the_weighted_mean_and_no_k():
    level = level_of("1 3", "3 5", "8")  # the general mean is 4
    assert level.series_named("means").entries.mandel == approx([-2 / 10**0.5, 0, 4 / 10**0.5])
    assert level.series_named("spreads").entries.lab == ("1", "2")


def test_coarse_rounding_is_judged_by_the_digits_reported():
    assert warned(level_of("1.0 1.1", "1.3 1.4"), "rounded to 0.1")
    assert not warned(level_of("1.00 1.10", "1.30 1.40"), "rounded")


def test_bias_is_judged_with_and_without_the_references_uncertainty():
    reference = Reference("1", Decimal("1.5"), Decimal(2))
    level = level_of("1 3", "3 5", "5 7", references=(reference,))  # means 2, 4 and 6
    assert (level.bias, level.bias_half_width) == approx((2.5, 1.96 * 2 / 3**0.5))
    assert level.combined_half_width == approx((level.bias_half_width**2 + 4) ** 0.5)
    assert (level.biased, level.biased_beyond_uncertainty) == (True, False)


def test_tr21074_uses_its_own_formula_for_the_bias():
    cells, references = ("1 2 4", "3 5 9", "8 7 6", "2 1 0"), (Reference("1", Decimal(4)),)
    level = level_of(*cells, design="staggered", outliers="tr21074", references=references)
    gamma = level.s_R / level.s_r
    a = 1.96 * ((3 * (gamma**2 - 1) + 1) / (gamma**2 * level.p * 3)) ** 0.5
    assert level.bias_half_width == approx(a * level.s_R)


def test_a_measurands_own_reference_and_exclusion_leave_the_others_alone():
    table = ResultTable.from_rows(
        rows(*GOOD, measurand="Pb") + rows(*GOOD, measurand="Cd"), {"Cd": "g"}
    )
    options = Options(
        exclusions=(Exclusion("1", measurand="Cd"),),
        references=(Reference("1", Decimal(5), measurand="Pb"),),
    )
    found = [
        (m.name, m.unit, m.levels[0].p, m.levels[0].bias)
        for m in analyse(table, options).measurands
    ]
    assert found == [("Pb", "", 3, -0.375), ("Cd", "g", 2, None)]


@pytest.mark.parametrize("value", ["NaN", "Infinity", "1e400"])
def test_what_is_not_a_usable_number_is_refused(value):
    with pytest.raises(InputError, match="not a number within"):
        level_of("1 2", f"3 {value}")


def test_an_unknown_choice_is_refused_with_the_known_ones():
    with pytest.raises(InputError, match="classical, robust, reml"):
        Options(estimator="ml")
