"""A program is told which measurands are asked, and is held to that."""

import pytest

from studies.models import Exemption
from tests.web.api.client import OWN, column, failed
from tests.web.factories import make_study


@pytest.fixture
def cast():
    cast = make_study(levels="1", measurands=("Pb", "Cd"))
    cadmium = cast.study.measurands.get(name="Cd")
    Exemption.objects.create(laboratory=cast.laboratory("1"), measurand=cadmium)
    return cast


def test_a_result_that_is_not_asked_is_refused_unless_it_is_missing(lab):
    (sample,) = lab.list(f"{OWN}samples/")
    assert sample["measurands"] == ["Pb"]
    lead = {"code": sample["code"], "measurand": "Pb"}
    cadmium = lead | {"measurand": "Cd", "replicate": "1"}
    results = [
        lead | {"replicate": "1", "value": "0.5"},
        lead | {"replicate": "2", "qualifier": "undetected"},
    ]
    refused = lab.submit({"results": [*results, cadmium | {"value": "1.00"}]})
    assert "Cd is not asked of this laboratory" in failed(refused, 422, "refused")[0][1]
    receipt = lab.submit({"results": [*results, cadmium | {"qualifier": "missing"}]}).json()
    assert column(receipt["results"], "measurand", "value", "qualifier") == [
        ("Pb", "0.5", "measured"),
        ("Pb", None, "undetected"),
    ]
    assert column(receipt["overridden_warnings"], "kind") == ["entry.few_decimals"]
