from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.exceptions import Refused
from studies.actions.homogeneity import record_check
from studies.models import HomogeneityCheck, Study
from tests.web.factories import make_study, signed_in
from tests.web.studies.forms import table, words

PAIRS = [(str(i), *(("10,2", "10,4") if i % 2 else ("9,6", "9,8"))) for i in range(10)]


def address(cast, rest=""):
    measurand, level = cast.study.measurands.first(), cast.study.levels.first()
    return cast.url(f"plan/homogeneity/{measurand.pk}/{level.pk}/{rest}")


def enter(cast, sigma_R, rows=PAIRS, **more):
    data = table("containers", "container result1 result2", *rows) | {"sigma_R": sigma_R, **more}
    return signed_in(cast.coordinator).post(address(cast, "enter/"), data, follow=True)


def test_a_failure_advises_the_heterogeneous_design_and_is_replaced_only_with_a_reason():
    cast = make_study(collecting=False)
    page = words(enter(cast, "0,5"))
    assert "Failed." in page and "= 0.300 %, exceeds its limit of 0.250 %" in page
    assert "?design=heterogeneous" in page and "<svg" in page

    assert "Say why this replaces the earlier check." in words(enter(cast, "2"))
    page = words(enter(cast, "2", reason="The limit R was 5.6."))
    assert "Passed." in page and "The limit R was 5.6." in page
    assert "Passed" in words(signed_in(cast.statistician).get(cast.url("plan/homogeneity/")))

    client = signed_in(cast.coordinator)
    client.post(address(cast, "withdraw/"), {"reason": "It was another material."})
    assert not HomogeneityCheck.objects.in_force(cast.study)
    assert "It was another material." in words(client.get(address(cast)))
    assert cast.study.events.filter(action__startswith="homogeneity.").count() == 4


def test_faults_are_named_and_what_was_typed_is_kept(cast):
    page = words(enter(cast, "-1", [("A", "5.O", "5.1"), ("B", "<2", "5 mg/kg")]))
    assert "Give a number above zero." in page and 'value="5.O"' in page
    assert "Container “A”, result 1: “5.O” has the letter O" in page
    assert "“<2” is not a measured value" in page and "Give the number in %." in page
    assert "at least 2 containers" in words(enter(cast, "1", PAIRS[:1]))
    assert "Enter the results, or choose a file." in words(enter(cast, "1", []))
    assert not HomogeneityCheck.objects.exists()


def test_a_file_takes_the_place_of_the_table(cast):
    lines = ["Bottle;Result 1;Result 2", *(";".join(row) for row in PAIRS[:4])]
    enter(cast, "2", file=SimpleUploadedFile("check.csv", "\n".join(lines).encode()))
    found = HomogeneityCheck.objects.get().outcome
    assert (found.g, found.containers[0].results) == (4, (Decimal("9.6"), Decimal("9.8")))


def test_laboratories_learn_nothing_and_a_report_freezes_the_checks(cast):
    enter(cast, "2")
    assert signed_in(cast.supervisor("1")).get(address(cast)).status_code == 403
    assert signed_in(cast.statistician).post(address(cast, "withdraw/")).status_code == 403
    Study.objects.update(state="review")
    check = HomogeneityCheck.objects.get()
    with pytest.raises(Refused, match="with the panel"):
        record_check(
            actor=cast.coordinator,
            measurand=check.measurand,
            level=check.level,
            results={},
            sigma_R=Decimal(1),
        )


def test_a_split_level_is_warned_against_mixing_its_two_materials():
    cast = make_study(design="split", collecting=False)
    measurand, level = cast.study.measurands.get(), cast.study.levels.first()
    address = cast.url(f"plan/homogeneity/{measurand.pk}/{level.pk}/enter/")
    assert "only one of its two materials" in signed_in(cast.coordinator).get(address).text
