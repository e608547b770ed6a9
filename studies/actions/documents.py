"""Attaching documents beside the method, and taking them away."""

import hashlib

from django.db import transaction
from django.utils import timezone

from accounts.exceptions import Refused
from accounts.models import User
from ringtrial.reading.typography import quote
from studies import audit
from studies.audit import Private
from studies.models import CHANGEABLE, File, Membership, Study, StudyDocument
from studies.models.files import FileQuerySet
from studies.permissions import lock_as_coordinator
from studies.validators import check_size, file_name

MOST_DOCUMENTS = 30


def other_documents(study: Study) -> FileQuerySet:
    """Return the attached files, but not the method's."""
    return study.files.documents().filter(document__isnull=False)


@transaction.atomic
def attach_document(*, actor: User, study: Study, name: str, content: bytes) -> None:
    """Attach a file for all members. It replaces a document of the same name."""
    study, coordinator = lock_as_coordinator(actor, study, *CHANGEABLE)
    try:
        check_size(len(content))
    except Refused as refusal:
        raise Refused(f"{quote(name)}: {refusal}", field="documents") from None
    if earlier := other_documents(study).filter(name=file_name(name)).first():
        if earlier.sha256 == hashlib.sha256(content).hexdigest():
            return
        _remove(study, coordinator, earlier)
    if other_documents(study).count() >= MOST_DOCUMENTS:
        raise Refused(f"Attach at most {MOST_DOCUMENTS} documents.", field="documents")
    file = File.keep(study, name, content)
    StudyDocument.objects.create(file=file)
    audit.record(study, coordinator, "document.attached", after=_described(file))


@transaction.atomic
def remove_document(*, actor: User, study: Study, file: File) -> None:
    """Take a document off the list. Its file stays on record."""
    study, coordinator = lock_as_coordinator(actor, study, *CHANGEABLE)
    if other_documents(study).filter(pk=file.pk).exists():
        _remove(study, coordinator, file)


def copy_documents(*, actor: User, source: Study, study: Study) -> None:
    for file in other_documents(source):
        attach_document(actor=actor, study=study, name=file.name, content=bytes(file.content))


def _remove(study: Study, coordinator: Membership, file: File) -> None:
    StudyDocument.objects.filter(file=file).update(removed_at=timezone.now())
    audit.record(study, coordinator, "document.removed", before=_described(file))


def _described(file: File) -> dict[str, Private | str]:
    return {"file": Private(file.name), "sha256": file.sha256}
