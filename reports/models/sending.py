"""A pending request to send a report."""

from django.conf import settings
from django.db import models

from studies.models import Study


class Sending(models.Model):
    """A request to send the previewed report, kept while a worker freezes it."""

    study = models.OneToOneField(Study, models.CASCADE, related_name="+")
    sender = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    previewed = models.CharField(max_length=64)  # the fingerprint of what they saw
    job = models.ForeignKey("jobs.Job", models.PROTECT, null=True, related_name="+")
    overtaken = models.BooleanField(default=False)  # by a change, so that it was not sent
