import json

import pytest
from django.core.exceptions import PermissionDenied

from accounts.exceptions import Refused
from jobs.models import Job
from reports.actions import sending
from reports.actions.sending import send_report, take_back
from reports.actions.writing import set_quorum, write_passage
from reports.files.pdf import print_report
from reports.inputs.report_inputs import ReportInputs
from reports.models import Version
from studies.actions.members import end_membership
from studies.models import Role
from tests.web.factories import person, run_jobs, signed_in
from tests.web.reports.stages import answer, approve, exclude, fresh, report_inputs, send, text_of

CHANGES = {
    "a decision": lambda cast: exclude(cast, "3"),
    "a text": lambda cast: write_passage(
        actor=cast.statistician, study=cast.study, key="purpose", text="Another purpose."
    ),
    "the panel": lambda cast: cast.join(person("Newcomer"), Role.PANEL),
    "the quorum": lambda cast: set_quorum(actor=cast.coordinator, study=cast.study, quorum=1),
}


def test_what_was_previewed_is_what_is_sent_and_a_double_click_sends_once(writing):
    client, previewed = signed_in(writing.statistician), report_inputs(writing).document
    shown = client.get(writing.url("report/preview/")).context["inputs"].fingerprint
    for _ in range(2):
        client.post(writing.url("report/send/"), {"previewed": shown})
    run_jobs()
    late = client.post(writing.url("report/send/"), {"previewed": shown}, follow=True)
    assert late.redirect_chain[-1][0] == writing.url("report/1/")
    assert Version.objects.get().document == previewed


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_change_since_the_preview_stops_the_sending(writing, change):
    previewed = report_inputs(writing).fingerprint
    change(writing)
    with pytest.raises(Refused, match="changed since your preview"):
        send_report(actor=writing.coordinator, study=writing.study, previewed=previewed)
    assert not Version.objects.exists()


def test_decision_while_the_report_is_being_built_stops_the_sending(writing, monkeypatch):
    build = sending.evidence

    def interrupted(inputs):
        files = build(inputs)
        exclude(writing, "3")
        return files

    monkeypatch.setattr(sending, "evidence", interrupted)
    with pytest.raises(Refused, match="changed since your preview"):
        send(writing)


def test_report_needs_a_panel_that_can_reach_the_quorum(writing):
    set_quorum(actor=writing.coordinator, study=writing.study, quorum=2)
    for member, refusal in zip(writing.panel, ["quorum is 2", "no member"], strict=True):
        end_membership(actor=writing.coordinator, membership=member.memberships.get())
        with pytest.raises(Refused, match=refusal):
            send(writing)


def test_panel_member_cannot_send(writing):
    with pytest.raises(PermissionDenied):
        send_report(actor=writing.panel[0], study=writing.study, previewed="")


def test_pdf_is_rendered_once_and_nobody_signs_before(writing):
    previewed = report_inputs(writing).fingerprint
    version = send_report(actor=writing.coordinator, study=writing.study, previewed=previewed)
    with pytest.raises(Refused, match="still being made"):
        answer(writing.panel[0], version)
    assert "Making the PDF" in signed_in(writing.panel[0]).get(version.get_absolute_url()).text
    run_jobs()
    first = fresh(writing, version).pdf
    print_report.function(version.job, version_id=version.pk)
    assert fresh(writing, version).pdf == first
    assert bytes(first.content).startswith(b"%PDF False")  # It is no draft.


def test_failed_pdf_is_shown_and_can_be_tried_again(writing):
    previewed = report_inputs(writing).fingerprint
    version = send_report(actor=writing.coordinator, study=writing.study, previewed=previewed)
    Job.objects.filter(pk=version.job_id).update(state="failed")
    client = signed_in(writing.coordinator)
    assert "failed three times" in client.get(version.get_absolute_url()).text
    client.post(version.address("progress"))
    run_jobs()
    assert fresh(writing, version).sha256


def test_taking_back_needs_a_reason_and_the_next_version_shows_what_differs(writing, version):
    with pytest.raises(Refused, match="Say why"):
        take_back(actor=writing.coordinator, version=version, reason=" ")
    for _ in range(2):
        take_back(actor=writing.coordinator, version=version, reason="Laboratory 3 reads low.")
    write_passage(actor=writing.coordinator, study=writing.study, key="defects", text="<b>Yes</b>")
    exclude(writing, "3")
    page = signed_in(writing.panel[0]).get(send(writing).address("changes")).text
    assert "Laboratory 3 reads low." in page and "&lt;b&gt;Yes&lt;/b&gt;" in page
    # The general mean at level 1: 82.0 / 8 before, and 62.1 / 6 without laboratory 3.
    assert "<del>10.250</del> <ins>10.350</ins>" in page
    assert "<h2>1 Purpose</h2>" not in page
    assert "10.250" in text_of(fresh(writing, version).document)


def test_taking_back_never_amends_a_version_that_was_approved_meanwhile(writing, version):
    approve(writing, version)
    with pytest.raises(Refused, match="just approved"):
        take_back(actor=writing.coordinator, version=version, reason="Second thoughts.")
    page = signed_in(writing.coordinator).post(version.address("take_back"), {"reason": "No."})
    assert "just approved" in page.text and fresh(writing, version).reason == ""


def test_approved_report_stays_in_force_until_its_amendment_is_approved(writing, approved):
    supervisor = signed_in(writing.supervisor("2"))
    with pytest.raises(PermissionDenied):
        take_back(actor=writing.statistician, version=approved, reason="A slip.")
    take_back(actor=writing.coordinator, version=approved, reason="A slip.")
    exclude(writing, "3")
    take_back(actor=writing.coordinator, version=send(writing), reason="Another slip.")
    amendment = send(writing)
    assert dict(amendment.document.details)["Replaces"].startswith("version 1 of 20")
    assert supervisor.get(writing.url("report/")).url == approved.get_absolute_url()
    assert "10.250" in supervisor.get(writing.url("report/feedback/2/")).text
    assert [supervisor.get(writing.url(f"report/{n}/")).status_code for n in (2, 3)] == [404, 404]

    approve(writing, amendment)
    old = fresh(writing, approved)
    assert (old.status, old.pdf, Version.objects.in_force(writing.study)) == (
        "replaced",
        approved.pdf,
        amendment,
    )
    assert "no longer in force" in supervisor.get(old.get_absolute_url()).text
    assert "version 3 of 20" in bytes(old.certificate.content).decode()
    assert "10.350" in supervisor.get(writing.url("report/feedback/2/")).text
    assert "slip" not in supervisor.get(amendment.address("changes")).text


def test_later_changes_to_the_study_leave_a_version_as_it_was(writing, version):
    before = text_of(version.document), json.loads(bytes(version.final_values.content))
    take_back(actor=writing.coordinator, version=version, reason="Again.")
    exclude(writing, "3")
    assert text_of(ReportInputs(writing.study).document) != before[0]
    version = fresh(writing, version)
    assert (text_of(version.document), json.loads(bytes(version.final_values.content))) == before
