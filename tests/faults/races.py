"""Pairs of actions that must not both go ahead unawares, and the states in which each pair may end.

A race prepares a study and returns its two actions by name, and a judge. The judge is given each
one's refusal, which is empty if it succeeded.
"""

from accounts.exceptions import Refused
from analysis.actions.decisions import NewDecision, decide
from analysis.models import Decision
from analysis.runs import current_run
from jobs.models import Job
from portal.collection.actions import close_and_analyse
from reports.actions.sending import send_report
from reports.models import Signature
from ringtrial.engine.options import Exclusion
from ringtrial.evidence import members
from studies.actions import invitations
from studies.actions.plan import NewLevel, NewMeasurand, create_study
from studies.models import Role, State, Study
from submissions.actions.drafts import save_draft
from submissions.actions.submitting import submit_draft
from submissions.drafts import ParsedDraft
from tests.faults.databases import unbroken_actions
from tests.web.factories import PASSWORD, make_study, person, run_jobs, signed_in
from tests.web.forms import Page
from tests.web.reports import stages


def two_studies_with_one_title(slug):
    actor = person("Coordinator", may_create_studies=True)
    lists = {"measurands": [NewMeasurand("Content", "%", 2)], "levels": [NewLevel("1")]}

    def create():
        create_study(actor=actor, title=slug, method="Titration", **lists)

    def judge(one, other):
        assert one == other == ""
        assert {each.slug for each in Study.objects.filter(title=slug)} == {slug, f"{slug}-2"}

    return {"one": create, "other": create}, judge


def _invitation(slug, email, accept):
    cast = make_study(slug, collecting=False)
    invitation = invitations.invite(
        actor=cast.coordinator, study=cast.study, email=email, role=Role.PANEL, by_mail=False
    ).invitation
    before = len(unbroken_actions(cast.study))

    def judge(one, other):
        assert sorted([bool(one), bool(other)]) == [False, True], "It is to be accepted once."
        assert "already" in one + other
        assert cast.study.memberships.filter(user__email=email).count() == 1
        assert unbroken_actions(cast.study)[before:] == ["invitation.accepted"]

    return {"one": lambda: accept(invitation), "other": lambda: accept(invitation)}, judge


def invitation_accepted_twice(slug):
    user = person("Invitee")
    return _invitation(slug, user.email, lambda it: invitations.accept(actor=user, invitation=it))


def invitation_accepted_twice_by_a_newcomer(slug):
    def accept(invitation):
        invitations.accept_as_newcomer(invitation=invitation, name="Newcomer", password=PASSWORD)

    return _invitation(slug, f"{slug}@example.org", accept)


def _checked_draft(cast, code):
    """Type a laboratory's results, and return what its Submit button does."""
    actor, laboratory = cast.supervisor(code), cast.laboratory(code)
    cells = [slot.first_input for slot in ParsedDraft.of(laboratory).sheet.slots]
    typed = dict(zip(cells, stages.VALUES[code], strict=True))
    seal = save_draft(actor=actor, laboratory=laboratory, typed=typed, seen={}).draft.seal
    return lambda: submit_draft(actor=actor, laboratory=cast.laboratory(code), seal=seal)


def submission_as_collection_closes(slug):
    cast = make_study(slug)
    cast.report("1", stages.rows(stages.VALUES["1"]))
    submitting = _checked_draft(cast, "2")
    before = len(unbroken_actions(cast.study))

    def judge(submit, close):
        cast.study.refresh_from_db()
        assert (close, cast.study.state) == ("", State.ANALYSIS)
        actions = unbroken_actions(cast.study)[before:]
        if submit:
            assert "Collection has closed" in submit
            assert actions == ["study.moved"]
            assert sorted(cast.laboratory("2").draft.fields.values()) == sorted(stages.VALUES["2"])
        else:
            assert actions == ["results.submitted", "study.moved"], "It came in after the close."
        analysed = current_run(cast.study.measurands.get()).table.rows()
        assert sorted((row.lab, str(row.value)) for row in analysed) == sorted(
            (code, value) for code in ("1" if submit else "12") for value in stages.VALUES[code]
        )

    def closing():
        close_and_analyse(actor=cast.coordinator, study=cast.study)

    return {"submit": submitting, "close": closing}, judge


def submit_pressed_twice(slug):
    cast = make_study(slug)
    submitting = _checked_draft(cast, "2")
    before = len(unbroken_actions(cast.study))

    def judge(one, other):
        assert sorted([bool(one), bool(other)]) == [False, True]
        assert cast.laboratory("2").submissions.get().results.count() == 4
        assert unbroken_actions(cast.study)[before:] == ["results.submitted"]

    return {"one": submitting, "other": submitting}, judge


def decision_as_the_report_is_sent(slug):
    cast = stages.analysed(slug=slug)
    measurand, previewed = cast.study.measurands.get(), stages.report_inputs(cast).fingerprint
    judgement = NewDecision(Exclusion("4", "2"), "Its balance was out of calibration.", "technical")

    def judge(decision, sending):
        cast.study.refresh_from_db()
        assert sorted([bool(decision), bool(sending)]) == [False, True], (
            "The panel was sent a report that lacks a decision."
        )
        decided = Decision.objects.filter(measurand=measurand).count()
        sent = unbroken_actions(cast.study).count(members.SENT)
        found = (cast.study.state, decided, cast.study.reports.count(), sent)
        assert found == ((State.REVIEW, 0, 1, 1) if decision else (State.ANALYSIS, 1, 0, 0))

    return {
        "decision": lambda: decide(
            actor=cast.statistician, measurand=measurand, judgements=[judgement]
        ),
        "sending": lambda: send_report(
            actor=cast.coordinator, study=cast.study, previewed=previewed
        ),
    }, judge


def two_last_signatures(slug):
    cast = stages.analysed(slug=slug)
    version = stages.send(cast)
    before = len(unbroken_actions(cast.study))

    def judge(one, other):
        now = stages.fresh(cast, version)
        assert (one, other, now.status, cast.study.state) == ("", "", "approved", State.APPROVED)
        assert Signature.objects.filter(seat__version=now, sha256=now.sha256).count() == 2
        assert Job.objects.filter(kind="reports.certify", arguments__version_id=now.pk).count() == 1
        run_jobs()
        assert unbroken_actions(cast.study)[before:] == [
            members.SIGNED, members.SIGNED, "study.moved", members.APPROVED, members.CERTIFIED,
        ]  # fmt: skip

    return {
        "one": lambda: stages.answer(cast.panel[0], version),
        "other": lambda: stages.answer(cast.panel[1], version),
    }, judge


def instructions_saved_by_two(slug):
    cast = make_study(slug, collecting=False)
    before = len(unbroken_actions(cast.study))

    def saving(text):
        page = Page.at(signed_in(cast.coordinator), cast.url("plan/instructions/edit/"), "text")

        def save():
            if "Nothing was saved" in page.post({"text": text}).text:
                raise Refused("conflict")

        return save

    def judge(one, other):
        cast.study.refresh_from_db()
        assert sorted([one, other]) == ["", "conflict"], "Both were told that it is saved."
        assert cast.study.instructions == ("Other." if one else "One.")
        assert unbroken_actions(cast.study)[before:] == ["instructions.written"]

    return {"one": saving("One."), "other": saving("Other.")}, judge
