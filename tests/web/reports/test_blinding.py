from io import BytesIO
from zipfile import ZipFile

import pytest
from django.core.exceptions import PermissionDenied

from accounts.exceptions import Refused
from reports.actions import comments
from reports.actions.writing import clear_remarks, write_passage
from reports.files.evidence_bundle import bundle
from studies.actions.laboratories import withdraw_laboratory
from studies.actions.members import take_role
from studies.blinding import Names
from studies.models import Role
from submissions.actions.moves import move_result
from submissions.models import Result
from tests.web.factories import person, run_jobs, signed_in
from tests.web.reports.stages import (
    VALUES,
    analysed,
    answer,
    approve,
    clear,
    collected,
    exclude,
    report_inputs,
    rows,
    send,
    text_of,
)

REMARKS = {
    "2": {"comments": "Quillfeather found step 4 unclear.", "operators": "Zoë Quillfeather"},
    "3": {"irregularities": "Secret power cut.", "equipment": "Secret balance"},
}
PAGES = ["", "read/", "read/?page=2", "statement/", "pdf/", "certificate/"]


def received(client, url):
    response = client.get(url)
    assert response.status_code == 200, url
    return response.getvalue().decode(errors="replace")


def test_remarks_enter_the_report_only_as_the_coordinator_clears_them():
    cast = analysed(details=REMARKS)
    assert "step 4" not in text_of(report_inputs(cast).document)
    with pytest.raises(Refused, match="2 remarks from laboratories to clear"):
        send(cast)
    named, other = report_inputs(cast).remarks.all
    with pytest.raises(PermissionDenied):
        clear_remarks(actor=cast.statistician, study=cast.study, printed={other.key: ""})
    client, url = signed_in(cast.coordinator), cast.url("report/remarks/")
    assert "It contains a name: Quillfeather" in client.get(url).text
    assert (
        "would print “Quillfeather”"
        in client.post(url, {named.key: named.text, other.key: ""}).text
    )
    client.post(url, {named.key: "Step 4 was unclear.", other.key: ""})
    text = text_of(send(cast).document)
    assert "Comments on the method: Step 4 was unclear." in text
    assert "Irregularities: [Withheld by the coordinator.]" in text


def test_corrections_and_withdrawals_are_told_with_cleared_reasons():
    cast = collected()
    cast.report("2", rows(["10.45", *VALUES["2"][1:]]), reason="Mistyped.")
    withdraw_laboratory(actor=cast.coordinator, laboratory=cast.laboratory("4"), reason="Closed.")
    result = Result.objects.filter(submission__laboratory__code="3").earliest("pk")
    level = cast.study.levels.last()
    move_result(actor=cast.statistician, result=result, level=level, reason="Swapped.")
    analysed(cast)
    assert [remark.text for remark in report_inputs(cast).remarks.uncleared] == [
        "Mistyped.",
        "Closed.",
    ]
    clear(cast)
    facts = report_inputs(cast).facts
    assert [
        (c.target.lab, c.before, c.after, c.reason.split(": ")[-1]) for c in facts.corrections
    ] == [
        ("2", "10.40", "10.45", "Mistyped."),
        ("3", "9.90", "19.80", "Swapped."),
        ("3", "19.80", "9.90", "Swapped."),
    ]
    assert facts.notes == [
        "Laboratory 4 was withdrawn after it had submitted results, and they are not used. "
        "The reason: Closed."
    ]


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("as ZOE QUILLFEATHER said", ["Zoë Quillfeather"]),
        ("Quillfeather’s balance", ["Quillfeather"]),
        ("sent by secret works 2.", ["Secret Works 2"]),
        ("由王伟测量", ["王伟"]),
        ("The supervisor works at laboratory 2 on titration.", []),
    ],
)
def test_names_are_found_whatever_their_case_accents_or_script(text, found):
    cast = collected(details={"2": {"operators": "Zoë Quillfeather, 王伟; Titration team"}})
    assert Names(cast.study).found_in(text) == found


def test_only_the_coordinator_is_warned_of_a_name(writing):
    write_passage(
        actor=writing.statistician, study=writing.study, key="purpose", text="Secret Works 3"
    )
    coordinator, statistician = (
        signed_in(user).get(writing.url("report/preview/")).context["cautions"]
        for user in (writing.coordinator, writing.statistician)
    )
    assert statistician == [] and "Purpose contains “Secret Works 3”" in coordinator[0]
    data = {"section": "summary", "text": "Ask Secret Works 3."}
    version = send(writing)
    assert (
        "would read" in signed_in(writing.coordinator).post(version.address("comments"), data).text
    )
    assert not version.comments.exists()


def test_reason_for_taking_back_is_checked_for_names_for_the_coordinator_alone(writing, version):
    url, data = writing.url("report/1/take-back/"), {"reason": "Secret Works 3 swapped two."}
    assert "the panel will read this" in signed_in(writing.coordinator).post(url, data).text
    version.refresh_from_db()
    assert not version.reason
    assert signed_in(writing.statistician).post(url, data).status_code == 302


def test_report_says_when_a_supervisor_saw_other_results_early():
    cast = collected()
    cast.join(cast.panel[0], Role.SUPERVISOR, cast.laboratory("1"))
    assert report_inputs(analysed(cast)).facts.notes == []
    take_role(
        actor=cast.coordinator,
        study=cast.study,
        role=Role.SUPERVISOR,
        laboratory=cast.laboratory("3"),
    )
    (note,) = report_inputs(cast).facts.notes
    assert "also the coordinator" in note and "3" not in note


def test_no_name_reaches_the_panel_the_bundle_or_another_laboratory():
    cast = analysed(details=REMARKS)
    for code in "23":
        cast.supervisor(code)
    clear_remarks(
        actor=cast.coordinator,
        study=cast.study,
        printed={remark.key: "" for remark in report_inputs(cast).remarks.all},
    )
    exclude(cast, "2")
    version = send(cast)
    comments.comment_on(actor=cast.panel[0], version=version, section="summary", text="Panel talk")
    answer(cast.panel[0], version, "object", "Panel talk")
    version = approve(cast, version)
    panel, supervisor = signed_in(cast.panel[0]), signed_in(cast.supervisor("2"))
    base = version.get_absolute_url()
    seen = [received(panel, base + page) for page in [*PAGES, "comments/"]]
    with ZipFile(BytesIO(bundle(version))) as archive:
        seen += [archive.read(name).decode() for name in archive.namelist()]
    assert not [text for text in seen if "Secret" in text or "Quillfeather" in text]

    feedback = cast.url("report/feedback/2/")
    supervisor.get(feedback + "pdf/")
    run_jobs()
    own = [received(supervisor, url) for url in (feedback, feedback + "pdf/")]
    assert all("Secret Works 2" in text and "out of calibration" in text for text in own)
    for text in own + [received(supervisor, base + page) for page in PAGES]:
        text = text.replace("Secret Works 2", "").replace("Secret Supervisor 2", "")
        assert "Secret" not in text and "Panel talk" not in text


def test_who_may_reach_what(writing, version):
    supervisor, outsider = signed_in(writing.supervisor("2")), signed_in(person("Outsider"))
    panel, base = signed_in(writing.panel[0]), version.get_absolute_url()

    def answers(client, *urls):
        return {client.get(url).status_code for url in urls}

    of_version = [base + page for page in [*PAGES, "word/", "excel/", "figure/?key=x", "progress/"]]
    assert answers(supervisor, *of_version) == answers(outsider, *of_version) == {404}
    drafts = [writing.url(f"report/{page}") for page in ("preview/", "write/purpose/", "remarks/")]
    assert answers(panel, *drafts) == answers(supervisor, *drafts) == {403}

    approve(writing, version)
    assert answers(supervisor, base + "evidence/", base + "comments/") == {403}
    others = [
        writing.url(f"report/feedback/{rest}") for rest in ("3/", "3/pdf/", "3/figure/", "9/")
    ]
    assert answers(supervisor, *others) == {404}
    assert answers(panel, *others) == answers(signed_in(writing.statistician), *others) == {403}
    coordinator = signed_in(writing.coordinator)
    assert answers(coordinator, others[0], writing.url("report/feedback/")) == {200}
    junk = ["read/?page=x", "read/?page=99", "read/?section=%00"]
    assert answers(panel, *(base + page for page in junk)) == {200}
    assert answers(panel, base + "figure/?key=%00", writing.url(f"report/{10**30}/")) == {404}
