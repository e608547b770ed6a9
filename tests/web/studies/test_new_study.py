from datetime import UTC, datetime
from decimal import Decimal

import pytest

from accounts.exceptions import Refused
from studies.actions.instructions import attach_method
from studies.actions.measurands_and_levels import TargetValues, set_targets
from studies.instructions import instructions_for
from studies.models import Study
from studies.places import planned_places
from tests.web.factories import make_study, person, signed_in
from tests.web.studies.forms import table, words

FORM = {
    "title": "Lead in soil",
    "method": "ICP",
    "procedure": "iso5725",
    "day": "2040-07-01",
    "time": "17:00",
    "time_zone": "Europe/Berlin",
    "samples": 2,
    "replicates": 3,
    **table(
        "measurands", "name unit decimals", ("Zinc", "mg/kg", "1"), ("", "", ""), ("Lead", "", "")
    ),
    **table("levels", "name", ["10"], [" 9\u200b"]),
}


@pytest.mark.parametrize(
    ("start", "places", "told"),
    [
        ("uniform", 3, "At each level obtain 3 results"),
        ("split", 2, "not the same material"),
        ("heterogeneous", 6, "3 results on each sample"),
        ("determinations", 6, "whole test 2 times, each time with 3 determinations"),
        ("nested", 6, "on 2 different days"),
        ("staggered", 3, "Obtain C on another day"),
        ("tr21074", 3, "Obtain C on another day"),
        ("iso5077", 6, "Washing and drying procedure: 4N"),
    ],
)
def test_each_start_makes_its_design_and_instructions(coordinator, start, places, told):
    address = f"/studies/new/?start={start}"
    assert coordinator.get(address).status_code == 200
    page = coordinator.post(address, FORM | {"setting_procedure": "4N"}, follow=True)
    assert "The draft is saved" in page.text
    study = Study.objects.get()
    assert len(planned_places(study)) == places
    assert told in instructions_for(study)
    assert study.deadline == datetime(2040, 7, 1, 15, tzinfo=UTC)
    assert [(m.name, m.decimals) for m in study.measurands.all()] == [("Zinc", 1), ("Lead", None)]
    assert [level.name for level in study.levels.all()] == ["10", "9"]
    assert "Samples to prepare" in coordinator.get(f"/studies/{study.slug}/plan/planner/").text


@pytest.mark.parametrize(
    ("change", "error"),
    [
        (table("levels", "name", ["A"], ["A"]), "“A” would be in the study twice"),
        (table("levels", "name", [""]), "Fill in at least one row"),
        (table("levels", "name", ["x" * 61]), "Shorten it to 60"),
        (table("levels", "name", *([n] for n in range(201))), "at most 200 levels"),
        ({"measurands-name": list(range(501))}, "at most 500 measurands"),
        ({"measurands-decimals": ["1", "", "two"]}, "Row 3, decimals: “two” is not a whole number"),
        ({"measurands-decimals": ["16"]}, "from 0 to 15 decimals"),
        ({"measurands-name": ["", "", "Lead"]}, "Row 1, name: fill this in"),
        ({"replicates": 1}, "from 2 to 50"),
        ({"day": "2001-01-01"}, "already passed"),
        ({"day": "0001-01-01"}, "Check the year"),
        ({"day": "2040-03-25", "time": "02:30"}, "The clocks skip this time"),
    ],
)
def test_a_fault_is_named_and_what_was_typed_is_kept(coordinator, change, error):
    page = words(coordinator.post("/studies/new/?start=uniform", FORM | change))
    assert error in page
    assert 'value="Lead in soil"' in page and 'value="mg/kg"' in page
    assert not Study.objects.exists()


def test_the_back_button_makes_no_twin(coordinator):
    for _ in range(2):
        coordinator.post("/studies/new/?start=split", FORM)
    assert Study.objects.count() == 1


def test_the_action_refuses_a_plan_that_cannot_work():
    with pytest.raises(Refused, match="from 3 to 6"):
        make_study(design="staggered", replicates=7)
    with pytest.raises(Refused, match="time zone"):
        make_study(time_zone="Mars/Olympus")


def test_only_those_allowed_create_or_copy(cast):
    assert signed_in(cast.statistician).get("/studies/new/").status_code == 403
    outsider = signed_in(person("Outsider", may_create_studies=True))
    assert cast.study.title not in outsider.get("/studies/new/").text
    assert outsider.get("/studies/new/?copy=trial").status_code == 404


def test_a_copy_has_the_plan_but_no_people_or_reference_values(cast, coordinator):
    old, actor = cast.study, cast.coordinator
    attach_method(actor=actor, study=old, name="method.pdf", content=b"text")
    known = TargetValues(decimals=4, reference=Decimal(5), plausible_high=Decimal(9))
    set_targets(actor=actor, measurand=old.measurands.get(), targets={old.levels.first(): known})
    supervisor = cast.supervisor("2")
    assert 'value="Content"' in coordinator.get("/studies/new/?copy=trial").text
    same = table("measurands", "name unit decimals", ("Content", "%", "2")) | {"levels-name": ["1"]}
    coordinator.post("/studies/new/?copy=trial", FORM | same | {"with_laboratories": "on"})
    new = Study.objects.get(title=FORM["title"])
    target = new.levels.get().targets.get()
    assert (target.decimals, target.plausible_high, target.reference) == (4, 9, None)
    assert (bytes(new.method_file.content), new.method_file.study) == (b"text", new)
    assert [lab.contact for lab in new.laboratories.all()] == ["", supervisor.email, ""]
    assert [member.user for member in new.memberships.all()] == [actor]


def test_a_split_level_is_asked_for_as_a_pair_of_materials():
    client = signed_in(person("Coordinator", may_create_studies=True))
    split, uniform = (
        client.get("/studies/new/", {"start": start}).text for start in ("split", "uniform")
    )
    assert "One for each pair of similar materials" in split
    assert "One for each material." in uniform
