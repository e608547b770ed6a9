"""A study at each stage of its report, reached through the product's own actions."""

from analysis.actions.decisions import NewDecision, decide
from reports.actions.sending import send_report
from reports.actions.signing import sign
from reports.actions.writing import clear_remarks
from reports.inputs.report_inputs import ReportInputs
from ringtrial.documents.formats.html import HtmlRenderer
from ringtrial.engine.options import Exclusion
from submissions.actions.closing import close_collection
from tests.web.factories import PASSWORD, make_study, run_jobs

VALUES = {
    "1": ["10.10", "10.30", "20.20", "20.50"],
    "2": ["10.40", "10.50", "20.70", "20.60"],
    "3": ["9.90", "10.00", "19.80", "20.10"],
    "4": ["10.20", "10.60", "20.30", "20.90"],
}


def rows(values):
    return [
        {"level": str(1 + i // 2), "replicate": str(1 + i % 2), "value": value}
        for i, value in enumerate(values)
    ]


def collected(slug="trial", details=None, **plan):
    """`details` are further fields of a submission, by code."""
    cast = make_study(slug, VALUES, **plan)
    for code, values in VALUES.items():
        cast.report(code, rows(values), **(details or {}).get(code, {}))
    return cast


def analysed(cast=None, **options):
    cast = cast or collected(**options)
    close_collection(actor=cast.coordinator, study=cast.study)
    report_inputs(cast).unfinished  # noqa: B018  Asking queues the runs.
    run_jobs()
    return cast


def report_inputs(cast):
    cast.study.refresh_from_db()
    return ReportInputs(cast.study)


def exclude(cast, *target, reason="Its balance was out of calibration."):
    new_decision = NewDecision(Exclusion(*target), reason, "technical")
    decide(
        actor=cast.statistician,
        measurand=cast.study.measurands.first(),
        new_decisions=[new_decision],
    )
    run_jobs()


def clear(cast):
    printed = {remark.key: remark.text for remark in report_inputs(cast).remarks.uncleared}
    clear_remarks(actor=cast.coordinator, study=cast.study, printed=printed)


def send(cast):
    previewed = report_inputs(cast).fingerprint
    version = send_report(actor=cast.coordinator, study=cast.study, previewed=previewed)
    run_jobs()
    return fresh(cast, version)


def answer(member, version, meaning="approve", reason=""):
    return sign(actor=member, version=version, meaning=meaning, password=PASSWORD, reason=reason)


def approve(cast, version):
    for member in cast.panel:
        answer(member, version)
    run_jobs()
    return fresh(cast, version)


def fresh(cast, version):
    cast.study.refresh_from_db()
    return cast.study.reports.get(pk=version.pk)


def text_of(document):
    return HtmlRenderer().document(document)
