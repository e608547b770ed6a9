"""What each outlier procedure tests, discards and records."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from ringtrial.engine import Options, analyse, estimate
from ringtrial.engine.outcome import ResultStatus
from ringtrial.engine.scrutiny.critical_values import grubbs_pair_limit
from tests.library.engine.tables import example, level_of, measurand_of, rows, warned


def ordinary(p, pattern="{0:.1f} {1:.1f}"):
    """Cells with evenly spread means and equal spreads."""
    return [pattern.format(*(10 + i / 10 + k / 5 for k in range(4))) for i in range(p)]


def gone(level):
    return sorted({int(r.lab) for r in level.results if r.status is ResultStatus.DISCARDED})


def steps(level, on):
    return [(t.test, t.verdict, t.discarded) for t in level.tests if t.on == on]


def test_keep_tests_once_and_discards_nothing():
    level = level_of("0 20", "5 15", "30 30.2", *ordinary(12))
    assert steps(level, "spreads") == [("cochran", "outlier", False)]
    assert steps(level, "means") == [("grubbs_low", "ok", False), ("grubbs_high", "outlier", False)]
    assert (level.p, level.share_discarded) == (15, 0)


def test_iso5725_repeats_cochran_and_then_tests_what_is_left():
    data = ("0 20", "5 15", "30 30.2", *ordinary(12))
    level = level_of(*data, outliers="iso5725")
    assert [(t.p, t.discarded) for t in level.tests if t.on == "spreads"] == [
        (15, True),
        (14, True),
        (13, False),
    ]
    assert [(t.test, t.p) for t in level.tests if t.on == "means"] == [
        ("grubbs_low", 13),
        ("grubbs_high", 13),
        ("grubbs_low", 12),
    ]
    assert (gone(level), level.share_discarded) == ([1, 2, 3], approx(3 / 15))
    assert level.s_R == approx(level_of(*ordinary(12)).s_R)
    means = level.series_named("means").entries
    assert means.mandel == level_of(*data).series_named("means").entries.mandel
    assert means.status[2:4] == (ResultStatus.DISCARDED, ResultStatus.USED)


def test_the_other_end_is_tested_once_and_no_more():
    level = level_of("500 500.2", "-40 -39.8", "0 0.2", *ordinary(15), outliers="iso5725")
    assert gone(level) == [1, 2]


def test_a_pair_goes_when_each_masks_the_other():
    level = level_of("20 20.2", "20.1 20.3", *ordinary(8), outliers="iso5725")
    assert steps(level, "means")[-1] == ("grubbs_two_high", "outlier", True)
    assert (gone(level), level.tests[-1].labs) == ([1, 2], ("1", "2"))


@pytest.mark.parametrize(("others", "expected"), [(7, [1, 2]), (6, [1])])
def test_iso5725_stops_before_more_than_two_ninths_would_go(others, expected):
    level = level_of("-90 110", "5 15", *ordinary(others), outliers="iso5725")
    assert gone(level) == expected
    assert warned(level, "2/9") == (others == 6)


@pytest.mark.parametrize(("procedure", "results"), [("iso5725", 2), ("tr21074", 4)])
def test_an_outlying_sample_takes_its_cell_only_under_tr21074(procedure, results):
    data = ("5 16 | 10.4 10.6", *ordinary(9, "{0:.1f} {1:.1f} | {2:.1f} {3:.1f}"))
    level = level_of(*data, design="heterogeneous", outliers=procedure)
    assert (level.tests[0].labs, level.tests[0].sample) == (("1",), "1")
    assert level.results.status.count(ResultStatus.DISCARDED) == results


@pytest.mark.parametrize(("others", "expected"), [(17, [1, 2]), (16, [1])])
def test_tr21074_discards_a_later_cochran_outlier_only_if_nine_tenths_remain(others, expected):
    data = ("-90 110 10", "0 20 10", "8 12 10", *ordinary(others, "{0:.1f} {1:.1f} {2:.1f}"))
    level = level_of(*data, design="staggered", outliers="tr21074")
    assert gone(level) == expected
    assert {next(t.p for t in level.tests if t.on == on) for on in ("w1", "w2", "means")} == {
        others + 3
    }


def test_an_outlying_difference_takes_its_cell():
    data = [f"{10 + i / 10:.1f} {9 + i / 9:.2f}" for i in range(9)]
    level = level_of("5 15", *data, design="split", outliers="iso5725")
    assert gone(level) == [1]
    assert level.mean_difference == approx(level_of(*data, design="split").mean_difference)


def test_grubbs_within_a_suspect_cell_names_the_result_and_discards_nothing():
    level = level_of("10.1 10.2 19 10.0", *ordinary(8, "{0:.1f} {1:.1f} {2:.1f} {3:.1f}"))
    within = level.tests[1]
    assert (within.test, within.labs, within.replicate) == ("grubbs_within", ("1",), "3")
    assert within.statistic == approx(stats.zscore([10.1, 10.2, 19, 10.0], ddof=1)[2])
    assert (within.verdict, within.discarded) == ("outlier", False)


def test_cochran_takes_the_smaller_of_two_equally_common_sizes():
    assert level_of("1 2 4", "1 3 4", "1 2", "2 4").tests[0].n == 2


def test_which_of_two_tied_outliers_goes_does_not_depend_on_row_order():
    data = rows("30 30.2", "29.9 30.3", *ordinary(40))
    ahead, behind = (measurand_of(r, outliers="iso5725").levels[0] for r in (data, data[::-1]))
    assert gone(ahead) == gone(behind) == [2]


def test_the_quick_estimates_are_those_of_the_whole_analysis():
    table, options = example("creosote"), Options(outliers="iso5725")
    for quick, whole in zip(
        estimate(table, options)[""], analyse(table, options).measurands[0].levels, strict=True
    ):
        assert vars(quick).items() <= vars(whole).items()


@pytest.mark.parametrize("p", [15, 40, 150])
def test_the_pair_limit_beyond_the_table_has_its_nominal_size(p):
    x = np.sort(np.random.default_rng(p).normal(size=(20_000, p)))
    statistic = x[:, 2:].var(axis=1) * (p - 2) / (x.var(axis=1) * p)
    for alpha in (0.05, 0.01):
        assert np.mean(statistic < grubbs_pair_limit(p, alpha)) == approx(alpha / 2, rel=0.35)
