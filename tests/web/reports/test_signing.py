from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied
from django.utils import timezone

from accounts.exceptions import Refused
from reports.actions.sending import remind_panel, take_back
from reports.actions.signing import close_review, sign
from reports.actions.writing import set_quorum, write_passage
from reports.models import Attempt, Signature, Version
from reports.tasks import remind_panels
from reports.votes import poll
from ringtrial.audit_chain import first_break
from studies import audit
from studies.actions.members import end_membership
from studies.models import Membership, Role
from tests.web.factories import PASSWORD, person, run_jobs, signed_in
from tests.web.reports.stages import answer, approve, exclude, fresh, send


def leave(cast, user):
    membership = cast.study.memberships.current().get(user=user)
    end_membership(actor=cast.coordinator, membership=membership)


def with_quorum(cast, quorum):
    set_quorum(actor=cast.coordinator, study=cast.study, quorum=quorum)
    return send(cast)


@pytest.mark.parametrize(
    ("quorum", "meanings", "state"),
    [
        (2, ["approve", "approve"], "approved"),
        (1, ["approve", "abstain"], "approved"),
        (2, ["approve", "abstain"], "review"),
        (1, ["approve", "object"], "review"),
        (1, ["approve"], "review"),
    ],
)
def test_approval_needs_every_answer_the_quorum_and_no_objection(writing, quorum, meanings, state):
    version = with_quorum(writing, quorum)
    for member, meaning in zip(writing.panel, meanings, strict=False):
        answer(member, version, meaning, "The range is too wide.")
    assert (fresh(writing, version).status, writing.study.state) == (state, state)


def test_approved_study_is_frozen(writing, approved):
    with pytest.raises(Refused, match="approved"):
        exclude(writing, "1")
    with pytest.raises(Refused, match="approved"):
        write_passage(actor=writing.coordinator, study=writing.study, key="purpose", text="Other")
    with pytest.raises(Refused, match="review is closed"):
        answer(writing.panel[0], approved, "object", "Too late.")


def test_objector_can_come_round(writing, version):
    answer(writing.panel[0], version, "object", "The range is too wide.")
    assert approve(writing, version).status == "approved"
    assert Signature.objects.count() == 3


def test_objection_needs_a_reason(writing, version):
    with pytest.raises(Refused, match="Say why you object"):
        answer(writing.panel[0], version, "object", " ")


def test_double_click_signs_once_even_when_it_approves(writing, version):
    for member in writing.panel:
        assert answer(member, version) == answer(member, version)
    assert writing.study.events.filter(action="report.signed").count() == 2
    assert writing.study.events.filter(action="report.approved").count() == 1


def test_signature_on_an_outdated_version_is_refused(writing, version):
    answer(writing.panel[0], version)
    take_back(actor=writing.statistician, version=version, reason="A slip in the text.")
    second = send(writing)
    for member in writing.panel:
        with pytest.raises(Refused, match="Version 1 has been taken back"):
            answer(member, version)
    assert (poll(second).approvals, len(poll(second).awaited)) == (0, 2)


def test_guessing_the_password_is_throttled_for_a_while(writing, version):
    member = writing.panel[0]
    for _ in range(5):
        with pytest.raises(Refused, match="not your password"):
            sign(actor=member, version=version, meaning="approve", password="wrong")
    with pytest.raises(Refused, match="Too many"):
        answer(member, version)
    assert not Signature.objects.exists()
    Attempt.objects.update(at=timezone.now() - timedelta(minutes=6))
    assert answer(member, version).sha256 == version.pdf.sha256


def test_wrong_password_keeps_the_reason_and_never_shows_the_password(writing, version):
    data = {"meaning": "object", "reason": "Level 2 is doubtful.", "password": "not-the-one"}
    page = signed_in(writing.panel[0]).post(version.get_absolute_url(), data).text
    assert "not your password" in page and "Level 2 is doubtful." in page
    assert "not-the-one" not in page


def test_only_the_panel_signs(writing, version):
    with pytest.raises(PermissionDenied):
        answer(writing.coordinator, version)
    data = {"meaning": "approve", "password": PASSWORD}
    assert signed_in(writing.statistician).post(version.get_absolute_url(), data).status_code == 403


def test_coordinator_closes_only_with_the_quorum_and_no_objection(writing):
    version = with_quorum(writing, 1)
    first, second = writing.panel
    with pytest.raises(Refused, match=r"needed: 1\. Given: 0"):
        close_review(actor=writing.coordinator, version=version)
    answer(first, version)
    answer(second, version, "object", "No.")
    leave(writing, second)
    with pytest.raises(Refused, match="Panel Member 2 objects"):
        close_review(actor=writing.coordinator, version=version)


def test_review_can_be_closed_when_a_silent_member_has_left(writing):
    version = with_quorum(writing, 1)
    answer(writing.panel[0], version)
    leave(writing, writing.panel[1])
    assert "Close the review" in signed_in(writing.coordinator).get(version.get_absolute_url()).text
    with pytest.raises(PermissionDenied):
        close_review(actor=writing.statistician, version=version)
    for _ in range(2):
        close_review(actor=writing.coordinator, version=version)
    run_jobs()
    certificate = bytes(fresh(writing, version).certificate.content).decode()
    assert "No answer" in certificate and "closed the review" in certificate
    assert first_break(audit.chain(writing.study)) is None


def test_panel_that_lost_its_quorum_is_replaced_by_sending_again(writing, version):
    leave(writing, writing.panel[1])
    newcomer = writing.panel[1] = writing.join(person("Newcomer"), Role.PANEL)
    assert "You joined the panel after" in signed_in(newcomer).get(version.get_absolute_url()).text
    with pytest.raises(Refused, match="joined the panel after"):
        answer(newcomer, version)
    assert "take the report back" in signed_in(writing.coordinator).get(writing.url()).text
    take_back(actor=writing.coordinator, version=version, reason="The panel has changed.")
    assert approve(writing, send(writing)).status == "approved"


def test_member_who_returns_keeps_their_seat(writing, version):
    leave(writing, writing.panel[1])
    writing.join(writing.panel[1], Role.PANEL)
    assert approve(writing, version).status == "approved"


def test_certificate_has_the_name_and_verification_as_they_were(writing, version):
    member = writing.panel[0]
    member.verified_at = None
    member.save()
    answer(member, version)
    member.name, member.verified_at = "Renamed", timezone.now()
    member.save()
    certificate = bytes(approve(writing, version).certificate.content).decode()
    assert "Panel Member 1 ‡" in certificate and "Panel Member 2 ‡" not in certificate
    assert "Renamed" not in certificate and version.sha256 in certificate


def test_those_still_to_answer_are_reminded_once(writing, version, mailing, mailoutbox):
    answer(writing.panel[0], version)
    remind_panels()
    run_jobs()
    assert mailoutbox == []
    Version.objects.update(sent_at=timezone.now() - timedelta(days=8))
    for _ in range(2):
        remind_panels()
        remind_panel(actor=writing.coordinator, version=version)
    run_jobs()
    assert [mail.to for mail in mailoutbox] == [[writing.panel[1].email]] * 2


def test_mail_follows_the_review_and_reaches_the_laboratories(writing, mailing, mailoutbox):
    supervisor = writing.supervisor("2")
    version = send(writing)
    asked = {mail.to[0] for mail in mailoutbox if "Please read and sign" in mail.subject}
    assert asked == {member.email for member in writing.panel}
    mailoutbox.clear()
    approve(writing, version)
    bodies = {mail.to[0]: mail.body for mail in mailoutbox}
    assert len(bodies) == 5
    assert [to for to, body in bodies.items() if "/feedback/" in body] == [supervisor.email]
    assert "/report/feedback/2/" in bodies[supervisor.email]


def test_coordinator_is_not_told_to_chase_only_themselves(writing):
    Membership.objects.create(study=writing.study, user=writing.coordinator, role=Role.PANEL)
    version = send(writing)

    def asked_to_chase():
        page = signed_in(writing.coordinator).get(version.get_absolute_url()).text
        return "Remind them now" in page or "Tell the panel yourself" in page

    assert asked_to_chase()
    for member in writing.panel:
        answer(member, version, "approve", "")
    assert not asked_to_chase()
