"""What a study of many measurands must keep from each role.

A blank, a choice or a country has no text of its own to search for. So each is changed behind the
reader's back, and all that they receive must stay the same.
"""

import re

import pytest
from django.db import transaction

from studies import audit
from studies.actions import invitations
from studies.models import Exemption, QuestionnaireAnswer, Role, Sample, Target
from submissions.actions import queries
from submissions.actions.scope import assign_measurands
from submissions.models import PracticeTry, PracticeVerdict, Result, Submission
from tests.web.access import many_measurands
from tests.web.access.markers import PANEL, STATISTICIAN, SUPERVISOR
from tests.web.access.received import comparable, differences, received
from tests.web.factories import make_study, run_jobs, signed_in
from tests.web.reports import stages
from tests.web.submissions.lab import Inputs, Lab


def things_of(cast):
    study = cast.study
    zea, level = study.measurands.get(name="ZEA"), study.levels.first()
    at = {"laboratory": cast.laboratory("1"), "measurand": zea, "level": level}
    query = queries.ask(actor=cast.statistician, **at, text="Sure?")
    return {"study": study.slug, "code": "1", "version": 1, "query": query.pk, "measurand": zea.pk}


def seen_by_laboratory(lab, things):
    """Its pages, what a paste is told, and the warnings that a correction would keep."""
    found = received(lab.client, SUPERVISOR, things)
    codes = sorted(lab.laboratory.samples.values_list("code", flat=True))
    block = "Code\tOTA\tZEA\n" + "\n".join(f"{code}\t1\t0" for code in codes)
    first = next(iter(Inputs(lab.get("enter/")).cells.values()))["name"]
    found["paste"] = comparable(lab.post("paste/", {"block": block, "at": first}))
    with transaction.atomic():
        lab.type(*["25.0", "5000", "0.1"] * 8)
        found["check"] = comparable(lab.get("check/"))
        lab.submit("A slip.")
        found["warnings"] = str(lab.laboratory.submissions.get(number=2).overridden_warnings)
        transaction.set_rollback(True)
    return found


@pytest.mark.parametrize("coded", [False, True], ids=["named levels", "blind duplicates"])
def test_a_laboratory_receives_the_same_wherever_the_blank_is_and_whatever_others_chose(
    coded, mailing, mailoutbox
):
    cast = many_measurands.reported(coded_replicates=coded)
    lab, things = Lab(cast), things_of(cast)
    readers = seen_by_laboratory(lab, things), received(signed_in(cast.coordinator), PANEL, things)

    zea = Target.objects.filter(measurand__name="ZEA")
    blank = zea.get(use="blank")
    blank.delete()
    zea.filter(level__name="4").update(level=blank.level)
    blank.level = cast.study.levels.get(name="4")
    blank.save()
    Exemption.objects.update(measurand=cast.study.measurands.get(name="DON"))

    assert differences(readers[0], seen_by_laboratory(lab, things)) == {}
    assert differences(readers[1], received(signed_in(cast.coordinator), PANEL, things))
    assert "entry.out_of_range" in readers[0]["warnings"] and "not asked" in readers[0]["paste"]
    run_jobs()
    mail = [each.body.lower() for each in mailoutbox if each.to == [lab.user.email]]
    told = "\n".join([*readers[0].values(), *mail])
    assert mail and not re.findall(r".*(?:\bblanks?\b|false.positive).*", told)


def test_ranges_warnings_and_cells_that_are_not_asked_show_no_pairs():
    """Two samples of different levels, which look the same, change places behind their codes."""
    cast = many_measurands.reported(coded_replicates=True)
    lab, things = Lab(cast), things_of(cast)
    before = seen_by_laboratory(lab, things)
    blank, other = cast.study.levels.all()[:2]
    for rows in (
        Sample.objects.filter(laboratory=lab.laboratory),
        Result.objects.filter(submission__laboratory=lab.laboratory),
    ):
        rows.filter(level=blank, replicate="1").update(level=other, replicate="9")
        rows.filter(level=other, replicate="1").update(level=blank)
        rows.filter(replicate="9").update(replicate="1")
    assert differences(before, seen_by_laboratory(lab, things)) == {}


def test_an_invitation_tells_what_is_asked_of_its_laboratory_and_no_more(client):
    cast = many_measurands.planned(coded_replicates=True, organisation="Grain Institute")
    invited = {"email": "new@example.org", "role": Role.SUPERVISOR, "by_mail": False}
    issued = invitations.invite(
        actor=cast.coordinator, study=cast.study, laboratory=cast.laboratory("2"), **invited
    )
    page = client.get(issued.link).text
    for told in "Grain Institute", "Coordinator", "DON", "ZEA", "8, each", "1 Mar 2040":
        assert told in page
    assert set(re.findall(r"\bOTA\b|\b[Bb]lank\b|Portugal|Secret \w+ ?\d?", page)) == {
        "Secret Works 2"
    }


@pytest.fixture
def in_analysis():
    """Return the study, and what fills its addresses."""
    cast = many_measurands.reported(coded_replicates=True)
    things = things_of(cast) | {"rival's code": "2", "first level": "2"}
    stages.clear(stages.analysed(cast))
    return cast, things


def test_the_statistician_receives_the_same_whatever_is_private(in_analysis):
    cast, things = in_analysis
    statistician = signed_in(cast.statistician)
    before = received(statistician, STATISTICIAN, things)
    assert "4 laboratories from 2 countries" in before[cast.url("report/preview/")]

    laboratories = cast.study.laboratories
    laboratories.update(street="Other", city="Other", tracking_number="1234", telephone="+1 555")
    laboratories.filter(code__in="135").update(country="JP")
    laboratories.filter(code__in="24").update(country="KE")
    PracticeTry.objects.update(results=[], remark="")
    PracticeVerdict.objects.update(note="")
    QuestionnaireAnswer.objects.filter(laboratory__code="5").delete()
    Submission.objects.update(overridden_warnings=[])
    assert differences(before, received(statistician, STATISTICIAN, things)) == {}


def test_a_previews_fingerprint_cannot_be_used_to_try_out_who_shares_a_country(
    in_analysis, settings
):
    cast, _ = in_analysis
    fingerprint = stages.report_inputs(cast).fingerprint
    assert stages.report_inputs(cast).fingerprint == fingerprint
    settings.SECRET_KEY = "another"
    assert stages.report_inputs(cast).fingerprint != fingerprint


def test_a_report_and_its_evidence_hold_nothing_private(in_analysis):
    cast, things = in_analysis
    queries.withdraw(actor=cast.statistician, query=cast.laboratory("1").queries.get())
    things["report"] = stages.approve(cast, stages.send(cast)).number
    private = re.compile(
        r'secret (?:works|supervisor|street|city|column|parcel|remark|verdict)|secret\d|"countries"'
        r"|portugal|finland|uruguay|\b74\d\.193|731\.7|few_decimals|even if the last"
    )
    for user, role in (cast.statistician, STATISTICIAN), (cast.panel[0], PANEL):
        found = received(signed_in(user), role, things)
        assert any("practice.submitted" in text and "silica" in text for text in found.values())
        assert {at: hits for at, text in found.items() if (hits := private.findall(text))} == {}
    own = "\n".join(received(signed_in(cast.coordinator), SUPERVISOR, things).values())
    assert {"secret street", "portugal", "741.193", "few_decimals"} <= set(private.findall(own))


def test_the_chain_does_not_tell_who_measures_what_in_the_order_of_the_list():
    """The report says it by code, and the list is alphabetical: together they would give a name."""
    cast = make_study(codes="312", measurands=("DON", "OTA"))
    ota = cast.study.measurands.get(name="OTA")
    measures = {(each, ota): False for each in cast.study.laboratories.all()}
    assign_measurands(actor=cast.coordinator, study=cast.study, measures=measures)
    events = cast.study.events.filter(action="measurands.assigned")
    assert [audit.reveal(each, each.after)["laboratory"] for each in events] == ["1", "2", "3"]
