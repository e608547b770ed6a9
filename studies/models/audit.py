"""The events of the audit trail."""

from django.db import models

from studies.models.fields import ImmutableModel
from studies.models.people import Membership
from studies.models.study import Study


class AuditEvent(ImmutableModel):
    """One link of a study's hash chain; see `studies.audit`."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="events")
    number = models.PositiveIntegerField()
    at = models.DateTimeField()
    actor = models.ForeignKey(Membership, models.RESTRICT, null=True, related_name="events")
    actor_label = models.CharField(max_length=60)
    action = models.CharField(max_length=60)
    before = models.JSONField(null=True)
    after = models.JSONField(null=True)
    reason = models.JSONField(null=True)
    # Outside the chain, so it can be withheld or erased: {seal: [salt, text]}.
    secrets = models.JSONField(default=dict)
    previous = models.CharField(max_length=64, blank=True)
    hash = models.CharField(max_length=64)

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["study", "number"], name="event_numbered_once")
        ]
