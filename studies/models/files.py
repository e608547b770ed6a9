"""Files stored in the database."""

import hashlib
from typing import Self

from django.db import models
from django.utils import timezone

from studies.models.fields import ImmutableModel
from studies.models.study import Study
from studies.validators import file_name


class File(ImmutableModel):
    """A file in the database, so that one backup is complete. Serve it only through its owner."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="files")
    name = models.CharField(max_length=255)
    content = models.BinaryField()
    size = models.PositiveIntegerField()
    sha256 = models.CharField(max_length=64)
    created_at = models.DateTimeField(default=timezone.now)

    @classmethod
    def keep(cls, study: Study, name: str, content: bytes) -> Self:
        digest = hashlib.sha256(content).hexdigest()
        file = cls(
            study=study, name=file_name(name), content=content, size=len(content), sha256=digest
        )
        file.save()
        return file
