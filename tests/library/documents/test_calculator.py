"""The questions that a method's users ask of its signed values."""

from decimal import Decimal as D

import numpy as np
import pytest
from pytest import approx

from ringtrial.documents.calculator import Questions, Sampling
from ringtrial.documents.inline_text import plain
from ringtrial.documents.numbers import NumberFormatter
from ringtrial.engine.errors import InputError
from ringtrial.engine.evaluation.signed_values import SignedValues

S_R, S_L, S_H = 0.3, 0.4, 0.6  # repeatability; so reproducibility is 0.5


def signed(**changes):
    levels = [
        {"level": str(m), "mean": m, "decimals": 2, "s_r": s, "s_R": s * 5 / 3, "s_H": S_H}
        for m, s in ((10.0, 0.2), (20.0, 0.4))
    ]
    stored = {"name": "Pb", "unit": "%", "design": "uniform", "range": [10.0, 20.0]}
    stored |= {"quantities": ["s_r", "s_R"], "functions": {}, "levels": levels}
    return SignedValues.from_dict(stored | changes)


ASK, UNEVEN = Questions(signed()), Questions(signed(design="heterogeneous"))


def test_limits_lie_on_a_straight_line_between_the_levels():
    answer = ASK.limits(D(15))
    assert plain(answer.verdict) == "At 15\u00a0%, r = 0.840\u00a0% and R = 1.400\u00a0%."
    assert "between the approved 0.200 at 10.000 and 0.400 at 20.000" in plain(answer.working[0])


def test_results_are_not_judged_against_a_limit_of_zero():
    ask = Questions(signed(functions={"s_r": {"relationship": "constant", "s": 0.0}}))
    with pytest.raises(InputError, match="limit of zero"):
        ask.repeats([D("15.0"), D("15.1")])
    assert ask.two_means((D("14.5"), 1), (D("15.5"), 1)).critical == approx(2.8 * 0.5)


def test_a_formula_is_raised_to_an_intermediate_precision_signed_by_level():
    level = {"level": "1", "mean": 10.0, "decimals": 2, "s_r": 0.2, "s_I1": 0.7, "s_R": 0.7}
    values = signed(
        quantities=["s_r", "s_I1", "s_R"],
        functions={"s_R": {"relationship": "I", "b": 0.05}},
        levels=[level],
    )
    assert [Questions(values).limits(D(m)).R for m in (10, 20)] == approx([2.8 * 0.7, 2.8])


def test_critical_differences_against_hand_calculations():
    two, four = (D("14.5"), 2), (D("15.5"), 4)
    assert ASK.two_means(two, four).critical == approx((1.96 - 0.7056 * 5 / 8) ** 0.5)
    assert ASK.two_means(two, four, one_laboratory=True).critical == approx(0.84 * 0.375**0.5)
    assert ASK.reference(four, D(15)).critical == approx(((1.96 - 0.7056 * 0.75) / 2) ** 0.5)
    assert ASK.repeats([D("14.6"), D(15), D("15.4")]).critical == approx(3.3 * 0.3)


def test_a_difference_equal_to_the_limit_is_within_it():
    assert ASK.repeats([D("14.58"), D("15.42")]).exceeded is False
    assert ASK.repeats([D("14.579"), D("15.421")]).exceeded is True


def test_the_printed_limit_never_contradicts_the_verdict():
    answer = Questions(signed(), NumberFormatter("comma")).reference((D("15.990"), 1), D(15))
    assert answer.exceeded  # 1.4/√2 = 0.98995
    assert "0,990\u00a0% exceeds the critical difference of 0,9899\u00a0%" in plain(answer.advice)


def test_no_answer_outside_the_approved_range():
    assert ASK.limits(D("20.004")).r == approx(2.8 * 0.4)
    for ask in (
        lambda: ASK.limits(D("9.99")),
        lambda: ASK.repeats([D("20.0"), D("20.1")]),
        lambda: ASK.two_means((D(21), 1), (D(22), 1)),
        lambda: ASK.reference((D(19), 1), D(25)),
    ):
        with pytest.raises(InputError, match=r"only for results from 10\.00\s% to 20\.00\s%"):
            ask()


def test_a_heterogeneous_material_needs_the_question_about_samples():
    with pytest.raises(InputError, match="whether the samples differed"):
        UNEVEN.limits(D(15))
    assert approx(1.4) == UNEVEN.limits(D(15), Sampling.SAME).R


@pytest.mark.parametrize("samples", Sampling)
@pytest.mark.parametrize(("n1", "n2"), [(1, 1), (2, 2), (2, 5), (10, 3)])
def test_chance_exceeds_each_critical_difference_about_one_time_in_twenty(samples, n1, n2):
    """The factor 2.8 is a little above 1.96 √2, which makes it 4.8 %."""
    draw, trials = np.random.default_rng(5725), 200_000

    def results(n):
        own = {Sampling.BY_RESULT: n, Sampling.BY_LABORATORY: 1}.get(samples)
        between = draw.normal(0, S_H, (trials, own)) if own else 0
        return draw.normal(0, S_R, (trials, n)) + between

    def bias():
        return draw.normal(0, S_L, trials)

    first, second, a, b = results(n1).mean(1), results(n2).mean(1), (D(15), n1), (D(15), n2)
    cases = [
        (first + bias() - second - bias(), UNEVEN.two_means(a, b, samples)),
        (first + bias(), UNEVEN.reference(a, D(15), samples)),
        (np.ptp(results(n1 + 1), axis=1), UNEVEN.repeats([D(15)] * (n1 + 1), samples)),
    ]
    if samples != Sampling.BY_LABORATORY:
        cases.append((first - second, UNEVEN.two_means(a, b, samples, one_laboratory=True)))
    for differences, answer in cases:
        assert 0.044 < np.mean(abs(differences) > answer.critical) < 0.056
