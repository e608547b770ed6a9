import pytest

from studies.models import Study
from studies.planning.planner import Assumptions, advice, stock, uncertainties
from tests.web.factories import make_study, signed_in
from tests.web.studies.forms import words


@pytest.mark.parametrize(
    ("plan", "p", "n", "expected"),
    [
        # ISO 5725-2 table A.1, with γ = 2
        ({}, 10, 2, (44, 41)),
        ({}, 15, 4, (21, 30)),
        ({"design": "determinations", "replicates": 5}, 20, 3, (22, 27)),
        ({"design": "staggered", "replicates": 3}, 5, 2, (62, 61)),
        # Two days of duplicates have the degrees of freedom of one day of triplicates.
        ({"design": "nested", "samples": 2}, 10, 2, (31, 41)),
    ],
)
def test_uncertainties_are_those_of_the_standard(plan, p, n, expected):
    assert tuple(map(round, uncertainties(Study(**plan), Assumptions(gamma=2), p, n))) == expected


@pytest.mark.parametrize(
    ("plan", "each", "total"),
    [
        ({}, 13, 26),
        ({"coded_replicates": True, "replicates": 3}, 38, 76),
        ({"design": "split"}, 13, 52),
        ({"design": "heterogeneous", "samples": 2}, 25, 50),
    ],
)
def test_samples_to_prepare_for_ten_laboratories_at_two_levels(plan, each, total):
    needed = stock(make_study(**plan).study, Assumptions(reserve=25), 10)
    assert (needed.each, needed.total) == (each, total)


def test_advice_on_few_laboratories_and_levels(cast):
    assert advice(cast.study, Assumptions(lowest=0.7, highest=7), 8) == []
    few, sparse = advice(cast.study, Assumptions(lowest=0.01, highest=1), 7)
    assert "With 7 laboratories" in few
    assert "at least 4 levels" in sparse


def test_trying_changes_nothing_and_kept_assumptions_advise_on_the_plan(draft, coordinator):
    address, tried = draft.url("plan/planner/"), {"lowest": "0,01", "highest": "10", "n": 4}
    assert "at least 6 levels" in signed_in(draft.panel[0]).get(address, tried).text
    assert "at least 6 levels" not in coordinator.get(draft.url("plan/")).text
    coordinator.post(address, tried)
    assert "at least 6 levels" in coordinator.get(draft.url("plan/")).text
    assert Study.objects.get().replicates == 2


@pytest.mark.parametrize(
    "junk", ["p=1", "p=x", "gamma=0.5", "gamma=nan", "lowest=0", "n=", "reserve=%00"]
)
def test_junk_is_named(draft, coordinator, junk):
    assert "There is a problem" in words(coordinator.get(draft.url(f"plan/planner/?{junk}")))


@pytest.mark.parametrize("extreme", ["p=2", "p=2000&n=50&gamma=1000", "gamma=1&reserve=0"])
def test_extremes_are_drawn(draft, coordinator, extreme):
    assert "<polyline" in coordinator.get(draft.url(f"plan/planner/?{extreme}")).text
