"""What must hold for any results, in every design and with every estimator."""

import json
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from ringtrial.engine import Reference
from ringtrial.engine.data.observations import centre
from ringtrial.engine.data.table import Qualifier, ResultRow
from ringtrial.engine.designs import DESIGNS
from ringtrial.engine.outcome import MeasurandAnalysis
from tests.library.engine.tables import measurand_of, rows

METHODS = [("classical", "keep"), ("classical", "iso5725"), ("robust", "keep"), ("reml", "keep")]
USUAL = st.integers(-999, 999).map(lambda n: Decimal(n).scaleb(-2))
EXTREME = st.one_of(
    st.sampled_from(
        ["0", "1", "1.0", "2", "1e100", "-9.9e99", "1e-100", "1.0000000000000000001"]
    ).map(Decimal),
    st.builds(
        lambda n, e: Decimal(f"{n}e{e}"), st.integers(-(10**39), 10**39), st.integers(-100, 60)
    ),
)


@st.composite
def studies(draw, values=USUAL, methods=METHODS, labs=7):
    design = DESIGNS[draw(st.sampled_from(list(DESIGNS)))]
    estimator, outliers = draw(st.sampled_from(methods))
    n = draw(st.integers(3, 6)) if design.replicate_labels else draw(st.integers(1, 3))
    samples = design.sample_labels or ("123"[: draw(st.integers(1, 3))] if design.sampled else [""])
    replicates = "123456"[:n] if design.replicate_title else [""]
    results = [
        ResultRow(
            "",
            f"L{lab}",
            level,
            sample,
            replicate,
            value,
            Qualifier.MISSING if value is None else Qualifier.MEASURED,
        )
        for level in "xy"[: draw(st.integers(1, 2))]
        for lab in range(draw(st.integers(1, labs)))
        for sample in samples
        for replicate in replicates
        for value in [draw(values) if draw(st.integers(0, 9)) < 9 else None]
    ]
    return results, {"design": design.name, "estimator": estimator, "outliers": outliers}


def changed(results, change):
    return [row if row.value is None else row._replace(value=change(row.value)) for row in results]


def figures(level, shift=0, factor=1, label=str):
    """Return a level's figures, with a shift and a factor undone."""
    spreads = {"s_L": level.s_L, "error": level.mean_standard_error, **level.deviations}
    spreads |= dict(zip(("low", "high"), level.s_R_interval or (), strict=False))
    found = {name: s and s / factor for name, s in spreads.items()}
    found |= {"p": level.p, "mean": None if level.mean is None else (level.mean - shift) / factor}
    found |= {(s.name, label(e.lab), e.sample): e.mandel for s in level.series for e in s.entries}
    found |= {(i, test.test, test.verdict): test.statistic for i, test in enumerate(level.tests)}
    return {name: figure for name, figure in found.items() if figure is not None}


def assert_alike(first, second, **undone):
    for level in first.levels:
        expected = pytest.approx(figures(level), rel=1e-6, abs=1e-6)
        assert figures(second.level(level.level), **undone) == expected


@given(studies(), st.randoms(use_true_random=False))
def test_row_order_and_labels_change_nothing(study, random):
    results, options = study
    shuffled = [row._replace(lab=row.lab[::-1]) for row in results]
    random.shuffle(shuffled)
    assert_alike(
        measurand_of(results, **options), measurand_of(shuffled, **options), label=lambda x: x[::-1]
    )


@given(studies(), st.sampled_from(["-7.25", "0.001", "100000000"]))
def test_a_shift_moves_the_mean_alone(study, shift):
    results, options = study
    shifted = measurand_of(changed(results, lambda x: x + Decimal(shift)), **options)
    assert_alike(measurand_of(results, **options), shifted, shift=float(shift))


@given(studies(), st.sampled_from(["3", "0.125", "1e-80", "1e12"]))
def test_a_factor_scales_the_mean_and_every_deviation(study, factor):
    results, options = study
    scaled = measurand_of(changed(results, lambda x: x * Decimal(factor)), **options)
    assert_alike(measurand_of(results, **options), scaled, factor=float(factor))


@given(studies())
def test_one_level_does_not_affect_another(study):
    results, options = study
    if options["design"] == "staggered":
        options["planned_replicates"] = max(int(row.replicate) for row in results)
    alone = measurand_of([row for row in results if row.level == "x"], **options)
    assert_alike(alone, measurand_of(results, **options))


@settings(max_examples=150)
@given(
    st.sampled_from([USUAL, EXTREME, st.sampled_from([Decimal(0), Decimal("0.1")])]).flatmap(
        lambda values: studies(
            values, [*METHODS, ("classical", "tr21074"), ("reml", "tr21074")], labs=5
        )
    )
)
@example((rows("1e100 -1e100", "1e-100 2e-100", "0 0"), {"estimator": "reml"}))
def test_any_finite_results_give_ordered_finite_figures_that_survive_storage(study):
    results, options = study
    found = measurand_of(results, references=(Reference("x", Decimal(1), Decimal(1)),), **options)
    assert (
        MeasurandAnalysis.from_dict(json.loads(json.dumps(found.to_dict(), allow_nan=False)))
        == found
    )
    for level in found.levels:
        known = [s for s in level.deviations.values() if s is not None]
        assert known == sorted(known) and all(s >= 0 for s in known)
        for name, interval in level.intervals.items():
            assert interval is None or interval[0] <= level.deviations[name] <= interval[1]


@given(
    st.sampled_from([0, 2**48, -(2**48), 2**63, -(2**63), 10**25]),
    st.lists(st.integers(-999, 999), min_size=1, max_size=9),
    st.integers(0, 25),
)
def test_centring_keeps_every_difference_exactly_however_long_the_results(base, steps, decimals):
    values = [Decimal(f"{base + step}e-{decimals}") for step in steps]
    y, scale = centre(np.array(values))
    assert (y - y[0]).tolist() == [step - steps[0] for step in steps]
    assert scale.location(y[0]) == pytest.approx(float(Fraction(values[0])), rel=1e-15, abs=0)
