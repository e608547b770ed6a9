"""Files stored in the database, and the documents that go with a study's instructions."""

import hashlib
from typing import Self

from django.db import models
from django.db.models import Case, F, Q, When
from django.utils import timezone

from studies.models.fields import ImmutableModel
from studies.models.study import Study
from studies.validators import file_name


class FileQuerySet(models.QuerySet["File"]):
    def documents(self) -> "FileQuerySet":
        """Return those that every member may download: the method, then the others as attached."""
        method = Q(pk=F("study__method_file"))
        attached = Q(document__isnull=False, document__removed_at=None)
        method_first = Case(When(method, then=0), default=1)
        return self.filter(method | attached).defer("content").order_by(method_first, "pk")


class File(ImmutableModel):
    """A file in the database, so that one backup is complete. Serve it only through its owner."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="files")
    name = models.CharField(max_length=255)
    content = models.BinaryField()
    size = models.PositiveIntegerField()
    sha256 = models.CharField(max_length=64)
    created_at = models.DateTimeField(default=timezone.now)

    objects = FileQuerySet.as_manager()

    @classmethod
    def keep(cls, study: Study, name: str, content: bytes) -> Self:
        digest = hashlib.sha256(content).hexdigest()
        file = cls(
            study=study, name=file_name(name), content=content, size=len(content), sha256=digest
        )
        file.save()
        return file


class StudyDocument(models.Model):
    """A file that is attached beside the method, such as a safety sheet or a form."""

    file = models.OneToOneField(File, models.CASCADE, related_name="document")
    removed_at = models.DateTimeField(null=True)  # Its file stays on record.
