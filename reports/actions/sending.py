"""Sending a version to the panel, and taking the study back to analysis."""

from collections.abc import Callable

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import Http404
from django.utils import timezone

from accounts.exceptions import Refused
from accounts.models import User
from jobs.lifecycle import enqueue
from jobs.models import Job, Queue
from jobs.registry import job
from reports import emails
from reports.files.evidence_bundle import evidence
from reports.files.pdf import print_report
from reports.inputs.report_inputs import ReportInputs
from reports.models import Seat, Sending, Version
from reports.permissions import AUTHORS
from reports.validators import clean_text
from ringtrial.evidence import members
from ringtrial.evidence.packing import pack
from studies import audit
from studies.models import File, Role, State, Study
from studies.permissions import lock_as_coordinator, require_role
from studies.states import lock, move, require_state


@transaction.atomic
def request_sending(*, actor: User, study: Study, previewed: str) -> None:
    """Have a worker send the report. A second click changes nothing."""
    study = lock(study)
    require_role(actor, study, *AUTHORS)
    earlier = Sending.objects.filter(study=study)
    under_way = earlier.filter(previewed=previewed, overtaken=False).exclude(
        job__state=Job.State.FAILED
    )
    if _already_sent(study, previewed) or under_way.exists():
        return
    _checked(study, previewed)
    earlier.delete()
    sending = Sending.objects.create(study=study, sender=actor, previewed=previewed)
    sending.job = enqueue(send, sending_id=sending.pk)
    sending.save(update_fields=["job"])


@job("reports.send", Queue.DOCUMENTS, "Sending a report to the panel")
def send(job: Job, sending_id: int) -> None:
    wanted = Sending.objects.filter(pk=sending_id, overtaken=False)
    if (sending := wanted.first()) is None:
        return
    try:
        send_report(
            actor=sending.sender,
            study=sending.study,
            previewed=sending.previewed,
            report=job.report,
        )
    except (Refused, PermissionDenied, Http404):  # All was well when it was asked for.
        wanted.update(overtaken=True)


def send_report(
    *,
    actor: User,
    study: Study,
    previewed: str,
    report: Callable[[int, str], None] = lambda percent, step: None,
) -> Version:
    """Freeze the report and send it. `previewed` is the fingerprint of what the sender saw."""
    study = Study.objects.get(pk=study.pk)
    require_role(actor, study, *AUTHORS)
    try:
        inputs = _checked(study, previewed)
        report(10, "Freezing the report and its evidence")
        files = evidence(inputs)
        report(70, "Packing the evidence")
        return _store(actor, inputs, files, pack(files))
    except Refused:
        if sent := _already_sent(study, previewed):
            return sent
        raise


def _already_sent(study: Study, previewed: str) -> Version | None:
    sent = Version.objects.in_review(study)
    return sent if sent and sent.fingerprint == previewed else None


def _checked(study: Study, previewed: str) -> ReportInputs:
    require_state(study, State.ANALYSIS)
    inputs = ReportInputs(study, sending=True)
    if inputs.obstacles:
        raise Refused(f"The report cannot be sent yet. {' '.join(inputs.obstacles)}")
    if inputs.fingerprint != previewed:
        raise Refused(
            "The report has changed since your preview, so it was not sent. Read it as it is now, "
            "then send it."
        )
    return inputs


@transaction.atomic
def _store(actor: User, frozen: ReportInputs, files: dict[str, bytes], packed: bytes) -> Version:
    study, previewed = lock(frozen.study), frozen.fingerprint
    member = require_role(actor, study, *AUTHORS)
    inputs = _checked(study, previewed)
    if inputs.stored != frozen.stored:
        raise Refused("The list of laboratories to thank has just changed. Send the report again.")
    facts = members.json_bytes(inputs.stored)
    version = study.reports.create(
        number=inputs.number,
        sent_by=member,
        fingerprint=previewed,
        quorum=inputs.quorum,
        replaces=Version.objects.in_force(study),
        facts=File.keep(study, "facts.json", facts),
        content=File.keep(study, members.CONTENT, files[members.CONTENT]),
        final_values=File.keep(study, members.FINAL_VALUES, files[members.FINAL_VALUES]),
        evidence=File.keep(study, "evidence.zip", packed),
    )
    for chapter in inputs.chapters:
        chapter.version = version
        chapter.save()
    Seat.objects.bulk_create(
        Seat(version=version, position=position, member=seated, name=seated.user.name)
        for position, seated in enumerate(inputs.panel, start=1)
    )
    after = {
        "version": version.number,
        "panel": [audit.Private(seated.user.name) for seated in inputs.panel],
        "quorum": version.quorum,
        "laboratories": inputs.submissions,
        "files": members.hashes(files),
    }
    audit.record(study, member, members.SENT, after=after)
    move(study, member, State.REVIEW)
    Sending.objects.filter(study=study).delete()
    study.printouts.filter(slot__startswith="preview").delete()
    version.job = enqueue(print_report, version_id=version.pk)
    version.save(update_fields=["job"])
    return version


def may_take_back(version: Version) -> tuple[Role, ...]:
    return (Role.COORDINATOR,) if version.approval_id else AUTHORS


@transaction.atomic
def take_back(*, actor: User, version: Version, reason: str) -> None:
    """Return the study to analysis.

    A version in review lapses with its signatures. An approved one, which only the coordinator may
    reopen, stays in force until its amendment is approved.
    """
    study = lock(version.study)
    member = require_role(actor, study, *may_take_back(version))
    seen, version = version, study.reports.get(pk=version.pk)
    if version.approval_id != seen.approval_id:
        raise Refused("The panel has just approved this version, so it can only be amended.")
    reason = clean_text(reason, field="reason")
    if version.reason:
        if version.reason == reason:
            return
        raise Refused(f"Version {version.number} has already been taken back.")
    move(study, member, State.ANALYSIS, reason=reason)
    version.reason = reason
    if version.status == Version.Status.REVIEW:
        version.status = Version.Status.WITHDRAWN
        if version.pdf_id:
            emails.tell_of_withdrawal(version)
    version.save(update_fields=["status", "reason"])


@transaction.atomic
def remind_panel(*, actor: User, version: Version) -> None:
    """Write to those who are still to answer, at most once a day."""
    study, _ = lock_as_coordinator(actor, version.study, State.REVIEW)
    if Version.objects.in_review(study) != version:
        raise Refused(f"Version {version.number} is no longer with the panel.")
    emails.remind(version, timezone.localdate(timezone=study.zone).isoformat())
