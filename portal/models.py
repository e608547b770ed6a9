"""Files of results that coordinators import."""

import uuid

from django.conf import settings
from django.db import models
from django.utils import timezone

from jobs.models import Job
from studies.models import Study


class Import(models.Model):
    """A coordinator's file of results: held while they check how it is read, then kept as the original."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="imports")
    # None until the new study is made.
    study = models.ForeignKey(Study, models.CASCADE, null=True, related_name="imports")
    name = models.CharField(max_length=255)
    content = models.BinaryField()
    design = models.CharField(max_length=20)
    answers = models.JSONField(default=dict)  # what was confirmed; see `portal.importing.actions`
    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="+")
    problem = models.TextField(blank=True)  # why the worker refused it
    created_at = models.DateTimeField(default=timezone.now)
    imported_at = models.DateTimeField(null=True)
