"""REML against the dense likelihood of ISO 5725-2 annex B, maximised by a general optimiser."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import null_space
from scipy.optimize import minimize

from ringtrial.engine import estimate
from tests.library.engine import tables
from tools.simulation import SimulatedStudy

STUDIES = [
    SimulatedStudy("uniform", 7, (1, 0.5), replicates=4, missing=0.3),
    SimulatedStudy("split", 9, (1, 0.5), missing=0.2),
    SimulatedStudy("heterogeneous", 6, (1, 0.5, 0.6), samples=3, missing=0.3),
    SimulatedStudy("determinations", 6, (1, 0.5, 0.6), samples=2, replicates=3, missing=0.3),
    SimulatedStudy("nested", 6, (1, 0.5, 3), samples=3, replicates=3, missing=0.4),
    SimulatedStudy("staggered", 10, (1, 0.6, 0.6), replicates=3, missing=0.2),
    SimulatedStudy("staggered", 8, (1, 1, 0.5, 2), replicates=4, missing=0.2),
    SimulatedStudy("staggered", 9, (1, 1.5, 2, 3, 4, 5), replicates=6, missing=0.15),
]


def sharing(rows, design, sources):
    """Which pairs of results share each source of variation, from the innermost out."""
    labs = [row.lab for row in rows]
    keys = [range(len(rows))]
    if design == "staggered":
        keys += [
            [(r.lab, r.replicate if r.replicate > "ABCDEF"[factor] else "") for r in rows]
            for factor in range(1, sources - 1)
        ]
    elif sources == 3:
        keys.append([(row.lab, row.sample) for row in rows])
    return np.array([[[a == b for a in key] for b in key] for key in [*keys, labs]], dtype=float)


def dense_fit(rows, design, sources):
    """Return the components, the fixed effects and the mean's standard error."""
    y = np.array([float(row.value) for row in rows])
    x = np.array([[1, 0.5 if row.sample == "a" else -0.5] for row in rows])
    x = x if design == "split" else x[:, :1]
    shared = sharing(rows, design, sources)
    m = null_space(x.T).T
    z, patterns = m @ y, m @ shared @ m.T

    def deviance(theta):
        v = np.tensordot(theta, patterns, 1)
        inverse = np.linalg.inv(v)
        u = inverse @ z
        return np.linalg.slogdet(v)[1] + z @ u, (patterns * (inverse - np.outer(u, u))).sum((1, 2))

    bounds = [(1e-6, None)] + [(0, None)] * (sources - 1)
    starts = y.var() * np.vstack([np.ones(sources) / sources, np.eye(sources) + 0.01])
    fits = (
        minimize(deviance, start, jac=True, bounds=bounds, options={"ftol": 1e-15, "gtol": 1e-9})
        for start in starts
    )
    theta = min(fits, key=lambda fit: fit.fun).x
    weighted = np.linalg.solve(np.tensordot(theta, shared, 1), x)
    covariance = np.linalg.inv(x.T @ weighted)
    return theta, covariance @ weighted.T @ y, covariance[0, 0] ** 0.5


def components(level):
    return [component.variance for component in reversed(level.components)]


@pytest.mark.parametrize("study", STUDIES, ids=lambda s: f"{s.design}-{len(s.sigmas)}")
def test_reml_agrees_with_the_dense_likelihood_inside_and_on_the_boundary(study):
    table = study.simulate(12, seed=4)
    on_boundary = set()
    for level in estimate(table, study.options("reml"))[""]:
        rows = [row for row in table.rows() if row.level == level.level]
        theta, effects, error = dense_fit(rows, study.design, len(study.sigmas))
        assert components(level) == pytest.approx(theta, rel=1e-5, abs=1e-8)
        assert level.mean == pytest.approx(effects[0], abs=1e-6)
        assert level.mean_standard_error == pytest.approx(error, rel=1e-5)
        if study.design == "split":
            assert level.mean_difference == pytest.approx(effects[1], abs=1e-6)
        truth = replace(study, sigmas=tuple(np.sqrt(theta))).truth()
        assert list(level.deviations.values()) == pytest.approx(truth, rel=1e-5)
        assert level.n_results == len(rows)
        assert level.s_R_interval is None
        on_boundary.add(0 in components(level))
    assert on_boundary == {True, False}


@pytest.mark.parametrize("stray", ["2.6", "3.0", "3.4", "3.8"])
def test_the_higher_of_two_maxima_is_found(stray):
    """Two large cells that agree pull s_L to zero, and a lone stray result pulls it away."""
    cells = "-1 1 " * 10, "-1 1 " * 10, stray
    theta = dense_fit(tables.rows(*cells), "uniform", 2)[0]
    assert components(tables.level_of(*cells, estimator="reml")) == pytest.approx(
        theta, rel=1e-5, abs=1e-8
    )


def test_repeats_that_agree_exactly_leave_the_variance_of_the_cell_means():
    level = tables.level_of("1 1 1", "2 2", "6", estimator="reml")
    assert (level.s_r, level.s_L**2, level.mean) == (0, pytest.approx(7), pytest.approx(3))


def test_a_tiny_repeatability_survives_beside_a_huge_laboratory_variance():
    level = tables.level_of(
        "0.000001 0.000002 0.000003", "1000000.000001 1000000.000003", "2000000", estimator="reml"
    )
    assert level.s_r**2 == pytest.approx(4e-12 / 3, rel=1e-6)
    assert level.s_L == pytest.approx(1e6, rel=1e-6)
