"""Seeded studies with known components. `python -m tools.simulation` is the long version."""

import numpy as np
import pytest

from ringtrial.engine import estimate
from ringtrial.engine.estimators import ESTIMATORS
from tools.simulation import LEAST, MOST, SimulatedStudy


def name(study):
    return f"{study.design}-{len(study.sigmas)}"


@pytest.mark.parametrize(
    "study",
    [
        SimulatedStudy("uniform", 300, (1, 2), replicates=3),
        SimulatedStudy("split", 300, (1, 2)),
        SimulatedStudy("heterogeneous", 300, (1, 1.5, 2), samples=2),
        SimulatedStudy("determinations", 300, (1, 1.5, 2), samples=2, replicates=3),
        SimulatedStudy("nested", 300, (1, 1.5, 2), samples=3),
        SimulatedStudy("staggered", 300, (1, 1.5, 2), replicates=3),
        SimulatedStudy("staggered", 300, (1, 1.2, 1.5, 2, 2.5, 4), replicates=6),
    ],
    ids=name,
)
def test_every_estimator_recovers_the_components(study):
    table = study.simulate(20, seed=1)
    for estimator in ESTIMATORS:
        levels = estimate(table, study.options(estimator))[""]
        components = np.mean([[c.s for c in reversed(x.components)] for x in levels], axis=0)
        deviations = np.mean([list(x.deviations.values()) for x in levels], axis=0)
        assert components == pytest.approx(study.sigmas, rel=0.06)
        assert deviations == pytest.approx(study.truth(), rel=0.03)
        assert np.mean([x.mean for x in levels]) == pytest.approx(100, abs=0.2)


@pytest.mark.parametrize(
    "study",
    [
        SimulatedStudy("uniform", 8, (1, 2), replicates=4, missing=0.25),
        SimulatedStudy("split", 8, (1, 1)),
        SimulatedStudy("heterogeneous", 8, (1, 2, 1), samples=2),
        SimulatedStudy("determinations", 8, (1, 1, 2), samples=2, missing=0.1),
        SimulatedStudy("nested", 8, (1, 1, 1), samples=2, missing=0.15),
        SimulatedStudy("staggered", 8, (1, 2, 2, 2, 2, 0), replicates=6),
    ],
    ids=name,
)
def test_the_intervals_cover_from_eight_laboratories(study):
    for rate in study.coverage(2500, seed=2):
        assert LEAST <= rate <= MOST
