"""Files that a worker makes when they are first asked for: Word, Excel, feedback and bundles."""

from collections.abc import Callable
from typing import Literal

from django.db import transaction

from jobs.lifecycle import enqueue
from jobs.models import Job, Queue
from jobs.registry import job
from reports.display.pagination import statement
from reports.files.evidence_bundle import bundle
from reports.inputs.report_inputs import ReportInputs
from reports.inputs.storage import facts_of
from reports.models import Printout, Version
from ringtrial import documents
from ringtrial.documents.content import Document, Figure
from ringtrial.documents.facts import Facts
from ringtrial.documents.formats.pictures import Draw
from studies.models import Laboratory, Study
from studies.states import lock

Format = Literal["svg", "png"]
Kind = Literal["preview", "word", "excel", "statement", "feedback", "evidence"]


def request(
    study: Study,
    kind: Kind,
    *,
    version: Version | None = None,
    laboratory: Laboratory | None = None,
    edition: str = "",
) -> Printout:
    """Return the printout, ready or not. A new `edition` has it made again."""
    arguments = {
        "version_id": version and version.pk,
        "laboratory_id": laboratory and laboratory.pk,
    }
    slot = "-".join([kind, *(str(pk) for pk in arguments.values() if pk)])
    return get_or_enqueue(
        study,
        slot,
        edition,
        lambda printout: enqueue(make, printout_id=printout.pk, what=kind, **arguments),
    )


def get_or_enqueue(
    study: Study, slot: str, edition: str, enqueue_job: Callable[[Printout], Job]
) -> Printout:
    """Return the slot's printout of this edition. If there is none, queue the job that makes it."""
    found = study.printouts.filter(slot=slot, edition=edition).select_related("job")
    if printout := found.first():
        return printout
    with transaction.atomic():
        lock(study)
        if printout := found.first():
            return printout
        study.printouts.filter(slot=slot).delete()
        printout = study.printouts.create(slot=slot, edition=edition)
        printout.job = enqueue_job(printout)
        printout.save(update_fields=["job"])
    return printout


@job("reports.printout", Queue.DOCUMENTS, "Making a document to download")
def make(
    job: Job, printout_id: int, what: Kind, version_id: int | None, laboratory_id: int | None
) -> None:
    wanted = Printout.objects.filter(pk=printout_id, content=None)
    if version_id is None:
        make_draft(printout_id, lambda inputs: _draft_pdf(job, inputs))
    elif wanted.exists():
        laboratory = Laboratory.objects.get(pk=laboratory_id) if laboratory_id else None
        wanted.update(content=_render(job, what, Version.objects.get(pk=version_id), laboratory))


def make_draft(printout_id: int, render: Callable[[ReportInputs], bytes]) -> None:
    """Make a printout of the next version, or drop it if that has changed since it was asked for."""
    wanted = Printout.objects.filter(pk=printout_id, content=None)
    if printout := wanted.first():
        inputs = ReportInputs(printout.study)
        if inputs.unfinished or inputs.fingerprint != printout.edition:
            wanted.delete()
        else:
            wanted.update(content=render(inputs))


def _draft_pdf(job: Job, inputs: ReportInputs) -> bytes:
    draw = with_progress(job, inputs.document, inputs.facts)
    return documents.render_pdf(inputs.document, draw, draft=True)


def _render(job: Job, what: Kind, version: Version, laboratory: Laboratory | None) -> bytes:
    if what == "evidence":
        return bundle(version)
    if what == "excel":
        return documents.render_xlsx(version.document)
    if what == "statement":
        return documents.render_docx(statement(version.document))
    facts = facts_of(version)
    if laboratory is None:
        return documents.render_docx(version.document, with_progress(job, version.document, facts))
    feedback = documents.build_feedback(facts, laboratory.code, laboratory.name)
    return documents.render_pdf(feedback, with_progress(job, feedback, facts))


def with_progress(job: Job, document: Document, facts: Facts) -> Draw:
    """Return what draws a document's figures, telling whoever waits how far it has come."""
    draw = documents.drawing(facts)
    keys = [block.key for block in document.blocks() if isinstance(block, Figure)]

    def counting(figure: Figure, format: Format) -> bytes:
        number = keys.index(figure.key) + 1
        job.report(90 * number // len(keys), f"Drawing figure {number} of {len(keys)}")
        drawn = draw(figure, format)
        if number == len(keys):
            job.report(90, "Laying out the pages")
        return drawn

    return counting
