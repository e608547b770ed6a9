"""The panel's review: seats, signatures, password attempts and comments."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from reports.models.versions import Version
from studies.models import Membership
from studies.models.fields import ImmutableModel


class Seat(ImmutableModel):
    """A member of the panel as it stood when a version was sent."""

    version = models.ForeignKey(Version, models.PROTECT, related_name="seats")
    position = models.PositiveIntegerField()
    member = models.ForeignKey(Membership, models.PROTECT, related_name="+")
    name = models.CharField(max_length=200)

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["version", "member"], name="seated_once")]


class Signature(ImmutableModel):
    """A member's answer. Until approval they may give another, and their latest counts."""

    class Meaning(models.TextChoices):
        APPROVE = "approve", "Approves"
        ABSTAIN = "abstain", "Abstains"
        OBJECT = "object", "Objects"

    seat = models.ForeignKey(Seat, models.PROTECT, related_name="signatures")
    name = models.CharField(max_length=200)
    verified = models.BooleanField()  # whether the signer's address was, at the time
    meaning = models.CharField(max_length=10, choices=Meaning)
    reason = models.TextField(blank=True)  # for an objection
    sha256 = models.CharField(max_length=64)  # of the PDF
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(
                condition=~models.Q(meaning="object", reason=""), name="objection_has_reason"
            )
        ]


class Attempt(models.Model):
    """A password given for signing that was wrong, or is still being checked."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    at = models.DateTimeField(default=timezone.now)


class Comment(models.Model):
    """A remark on a section or, with a `parent`, a reply. Its text never changes."""

    version = models.ForeignKey(Version, models.PROTECT, related_name="comments")
    section = models.TextField()  # its key in the document
    heading = models.TextField()  # its number and title in this version
    parent = models.ForeignKey("self", models.PROTECT, null=True, related_name="replies")
    author = models.ForeignKey(Membership, models.PROTECT, related_name="+")
    text = models.TextField()
    at = models.DateTimeField(default=timezone.now)
    resolved_by = models.ForeignKey(Membership, models.PROTECT, null=True, related_name="+")
    resolved_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["id"]

    def get_absolute_url(self) -> str:
        return f"{self.version.address('comments')}#comment-{self.parent_id or self.pk}"
