"""The jobs that make a version's PDF and its certificate."""

from django.db import transaction
from django.utils import timezone

from jobs.lifecycle import enqueue
from jobs.models import Job, Queue
from jobs.registry import job
from reports import emails
from reports.files import printouts
from reports.inputs.storage import facts_of
from reports.models import Picture, Version
from reports.votes import poll
from ringtrial import documents
from ringtrial.documents.content import Document, Figure
from ringtrial.evidence import members
from studies import audit
from studies.models import File
from studies.states import lock


@job("reports.print", Queue.DOCUMENTS, "Making a report’s PDF")
def print_report(job: Job, version_id: int) -> None:
    """Render the PDF that will be signed. The first that is stored stays for ever."""
    version = Version.objects.get(pk=version_id)
    if version.pdf_id:
        return
    draw = printouts.with_progress(job, version.document, facts_of(version))
    pictures: dict[str, bytes] = {}

    def keep(figure: Figure, format: printouts.Format) -> bytes:
        return pictures.setdefault(figure.key, draw(figure, format))

    pdf = documents.render_pdf(version.document, keep)
    with transaction.atomic():
        study = lock(version.study)
        version = study.reports.get(pk=version_id)
        if version.pdf_id:
            return
        version.pdf = File.keep(study, version.file_name("report.pdf"), pdf)
        version.sha256 = version.pdf.sha256
        version.save(update_fields=["pdf", "sha256"])
        Picture.objects.bulk_create(
            Picture(version=version, key=key, svg=svg, sha256=members.sha256(svg))
            for key, svg in pictures.items()
        )
        after = {"version": version.number, "sha256": version.sha256}
        audit.record(study, None, members.PRINTED, after=after)
        if version.status == Version.Status.REVIEW:
            emails.invite_to_review(version)


def request_certificate(version: Version) -> None:
    """Have the certificate issued for the version's new standing. The caller holds the lock."""
    version.certificate = version.certification = None
    version.job = enqueue(certify, version_id=version.pk)
    version.save(update_fields=["certificate", "certification", "job"])


@job("reports.certify", Queue.DOCUMENTS, "Making a certificate")
def certify(job: Job, version_id: int) -> None:
    due = Version.objects.filter(pk=version_id, job=job, certificate=None)
    if (version := due.first()) is None:
        return
    pdf = documents.render_pdf(_certificate(version))
    with transaction.atomic():
        study = lock(version.study)
        if due.exists():
            file = File.keep(study, version.file_name("certificate.pdf"), pdf)
            successor = version.replaced_by
            after = {
                "version": version.number,
                "sha256": file.sha256,
                "replaced_by": successor and successor.number,
            }
            event = audit.record(study, None, members.CERTIFIED, after=after)
            due.update(certificate=file, certification=event)


def _certificate(version: Version) -> Document:
    from ringtrial.documents.certificate import CertificateFacts, SignatureFacts

    votes, report, approval = poll(version).votes, version.document, version.approval
    assert approval is not None
    signatures = [
        SignatureFacts(name=s.name, meaning=s.meaning, time=s.at, verified=s.verified)  # type: ignore[arg-type]
        for vote in votes
        if (s := vote.signature)
    ]
    closed = "The coordinator closed the review once the quorum had approved."
    return documents.build_certificate(
        CertificateFacts(
            title=report.title,
            version=report.version,
            report_sha256=version.sha256,
            signatures=signatures,
            quorum=version.quorum,
            date=timezone.localdate(timezone=version.study.zone),
            approved=approval.at,
            unanswered=[vote.name for vote in votes if not vote.signature],
            audit_head=approval.hash,
            audit_length=approval.number,
            organisation=report.organisation,
            logo=report.logo,
            replaces=version.replaces.citation if version.replaces else "",
            replaced_by=successor.citation if (successor := version.replaced_by) else "",
            notes=[closed] if approval.actor_id else [],
        )
    )
