"""A laboratory's files: raw readings, and results to be taken into its draft."""

from hashlib import sha256

from django.db import transaction
from django.http import Http404
from django.utils.crypto import salted_hmac

from accounts.exceptions import Refused
from accounts.models import User
from ringtrial import reading
from studies.models import File, Laboratory
from studies.permissions import Access, access_to
from studies.validators import check_size, file_name
from submissions.actions.drafts import lock_for_entry, store_draft
from submissions.drafts import ParsedDraft
from submissions.models import Attachment
from submissions.placement import Placement, UnusableEntries
from submissions.uploads.column_choices import remember
from submissions.uploads.jobs import StoredUpload, attachment_request
from submissions.uploads.stored_readings import outcome_of

MOST_FILES = 30  # with one version
Kind = Attachment.Kind


@transaction.atomic
def attach(*, actor: User, laboratory: Laboratory, name: str, content: bytes) -> Attachment:
    """Keep raw readings (ISO 5725-2 7.4.3 b) for the next version."""
    access, _ = lock_for_entry(actor, laboratory)
    return store_attachment(access, laboratory, name, content, Kind.READINGS)


@transaction.atomic
def receive_upload(*, actor: User, laboratory: Laboratory, name: str, content: bytes) -> Attachment:
    """Hold a file of results until `take_upload` confirms how it is read, or another replaces it."""
    access, _ = lock_for_entry(actor, laboratory)
    unconfirmed = laboratory.attachments.filter(kind=Kind.UNCONFIRMED)
    attachment = store_attachment(access, laboratory, name, content, Kind.UNCONFIRMED)
    File.objects.filter(pk__in=unconfirmed.exclude(pk=attachment.pk).values("file")).delete()
    return attachment


def take_upload(
    *, actor: User, attachment: Attachment, choices: reading.ReadOptions, seal: str
) -> int:
    """Put a file's results into the draft, if they are those shown under `seal`. Return how many."""
    laboratory = attachment.laboratory
    access = access_to(actor, laboratory.study)
    access.acting_for(laboratory)
    if attachment.by_coordinator and not access.is_coordinator:
        raise Http404
    to_read = attachment_request(access, ParsedDraft.of(laboratory).sheet, attachment, choices)
    if (outcome := outcome_of(to_read.find())) is None:
        raise Refused("Nothing was taken, since the file had to be read again. Check it once more.")
    upload = StoredUpload.of(outcome, laboratory)
    if (placement := upload.placement) is None:
        raise UnusableEntries(*upload.reading.problems)
    if seal != upload_seal(placement):
        raise Refused("The file now reads differently from what was shown. Check it again.")
    with transaction.atomic():
        lock_for_entry(actor, laboratory)
        unconfirmed = Attachment.objects.filter(pk=attachment.pk, kind=Kind.UNCONFIRMED)
        # A second click must not undo what was typed since.
        if unconfirmed.update(kind=Kind.RESULTS):
            store_draft(ParsedDraft.of(laboratory), placement.changes, placement.meanings)
            remember(laboratory, upload.reading.parts, choices)
    return len(placement.slots)


def upload_seal(placement: Placement) -> str:
    meanings = repr(placement.meanings)
    return salted_hmac("submissions.upload", meanings, algorithm="sha256").hexdigest()


@transaction.atomic
def remove_attachment(*, actor: User, attachment: Attachment) -> None:
    access, _ = lock_for_entry(actor, attachment.laboratory)
    if attachment.by_coordinator and not access.is_coordinator:
        raise Refused("The coordinator added this file. Ask the coordinator to remove it.")
    if Attachment.objects.filter(pk=attachment.pk).exclude(submission=None).exists():
        raise Refused("This file was submitted with the results, so it stays with them.")
    File.objects.filter(pk=attachment.file_id).delete()


def store_attachment(
    access: Access, laboratory: Laboratory, name: str, content: bytes, kind: Attachment.Kind
) -> Attachment:
    """Store a file, unless the same one already waits. The caller holds the lock."""
    check_size(len(content))
    waiting = laboratory.attachments.filter(submission=None)
    name = file_name(name)
    alike = {"kind": kind, "by_coordinator": access.is_coordinator}
    same = waiting.filter(**alike, file__name=name, file__sha256=sha256(content).hexdigest())
    if found := same.first():
        return found
    if waiting.count() >= MOST_FILES:
        raise Refused(f"{MOST_FILES} files is the limit. Remove some, or zip them.", field="file")
    file = File.keep(laboratory.study, name, content)
    return Attachment.objects.create(laboratory=laboratory, file=file, **alike)
