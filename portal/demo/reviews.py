"""The demo's reports: `soundness` with the panel, and `protein` approved."""

from django.conf import settings

from accounts.actions.users import create_user
from accounts.models import User
from analysis.actions.choices import choose_estimator, choose_final_forms
from analysis.actions.decisions import NewDecision, decide
from analysis.models import Decision
from jobs.lifecycle import perform
from jobs.models import Job
from portal.demo.people import account
from reports.actions import comments, writing
from reports.actions.sending import send_report
from reports.actions.signing import sign
from reports.inputs.report_inputs import ReportInputs
from reports.models import Version
from ringtrial.engine.options import Exclusion
from studies.actions import invitations
from studies.models import Role, Study


def review_examples() -> None:
    """Take both on from analysis. No worker runs yet, so their jobs are done here."""
    colleague = create_user(
        email="second-panel@example.org",
        name="Second demo panel member",
        password=settings.DEMO_PASSWORD,
        verified=True,
    )
    _soundness(Study.objects.get(slug="soundness"), colleague)
    _protein(Study.objects.get(slug="protein"), colleague)


def _soundness(study: Study, colleague: User) -> None:
    statistician, measurand = account(Role.STATISTICIAN), study.measurands.get()
    choose_estimator(
        actor=statistician,
        measurand=measurand,
        estimator="classical",
        incomplete_cells="drop",
        reason="Only one cell is incomplete. It is left out, as in the standard’s example.",
    )
    _retain(study, [("1", "3"), ("6", "3"), ("6", "5"), ("6", "8")], "table 17")
    choose_final_forms(actor=statistician, measurand=measurand, forms={"s_r": "II", "s_R": "II"})
    version = _send(
        study,
        colleague,
        "Laboratory 6 gave outliers at three of the eight levels. It should be asked to compare "
        "its procedure with the method. Its results are kept, since no fault is known.",
    )
    question = comments.comment_on(
        actor=colleague,
        version=version,
        section="summary",
        text="Is the variation between samples part of R? Users will ask.",
    )
    comments.reply(
        actor=statistician,
        comment=question,
        text="No. The precision statement says so, and gives that variation separately.",
    )
    _approve(colleague, version)


def _protein(study: Study, colleague: User) -> None:
    _retain(study, [("5", "10"), ("5", "13"), ("6", "13")], "table 7")
    version = _send(
        study,
        colleague,
        "The means of laboratory 5 are low at most levels. It should be asked to check its "
        "calibration. Its results are kept, since no fault is known.",
    )
    _approve(colleague, version)
    _approve(account(Role.PANEL), version)


def _retain(study: Study, cells: list[tuple[str, str]], table: str) -> None:
    reason = (
        f"No technical cause is known. Kept, so that the values are those of ISO 5725-5, {table}."
    )
    decide(
        actor=account(Role.STATISTICIAN),
        measurand=study.measurands.get(),
        new_decisions=[
            NewDecision(Exclusion(*cell), reason, kind=Decision.Kind.RETAIN) for cell in cells
        ],
    )
    _run_jobs()


def _send(study: Study, colleague: User, on_laboratories: str) -> Version:
    actor = account(Role.COORDINATOR)
    issued = invitations.invite(actor=actor, study=study, email=colleague.email, role=Role.PANEL)
    invitations.accept(actor=colleague, invitation=issued.invitation)
    # A visitor can enter as one member only, and must be able to carry a later version.
    writing.set_quorum(actor=actor, study=study, quorum=1)
    writing.write_passage(actor=actor, study=study, key="laboratories", text=on_laboratories)
    remarks = {remark.key: remark.text for remark in ReportInputs(study).remarks.all}
    writing.clear_remarks(actor=actor, study=study, printed=remarks, despite_names=True)
    version = send_report(actor=actor, study=study, previewed=ReportInputs(study).fingerprint)
    _run_jobs()
    return version


def _approve(member: User, version: Version) -> None:
    sign(actor=member, version=version, meaning="approve", password=settings.DEMO_PASSWORD)
    _run_jobs()


def _run_jobs() -> None:
    for job in Job.objects.filter(state=Job.State.QUEUED).order_by("pk"):
        perform(job.pk)
