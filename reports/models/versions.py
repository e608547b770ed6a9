"""A report as it was sent to the panel."""

import json
from functools import lru_cache

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.functional import cached_property

from ringtrial.documents.content import Document
from ringtrial.documents.storage import from_json
from studies.models import File, Membership, Study
from studies.models.fields import ImmutableModel


@lru_cache(maxsize=4)
def _document(content: bytes) -> Document:
    """Cached, since a report on a thousand laboratories takes a second to load for each page."""
    return from_json(json.loads(content))


class VersionManager(models.Manager["Version"]):
    def in_force(self, study: Study) -> "Version | None":
        return self.filter(study=study, status=Version.Status.APPROVED).first()

    def in_review(self, study: Study) -> "Version | None":
        return self.filter(study=study, status=Version.Status.REVIEW).first()


class Version(models.Model):
    """A report sent to the panel. Its content is frozen; only its status changes afterwards."""

    class Status(models.TextChoices):
        REVIEW = "review", "With the panel"
        WITHDRAWN = "withdrawn", "Taken back"
        APPROVED = "approved", "Approved"
        REPLACED = "replaced", "Replaced"

    study = models.ForeignKey(Study, models.PROTECT, related_name="reports")
    number = models.PositiveIntegerField()
    sent_by = models.ForeignKey(Membership, models.PROTECT, related_name="+")
    sent_at = models.DateTimeField(default=timezone.now)
    fingerprint = models.CharField(max_length=64)  # of the preview that was sent
    quorum = models.PositiveSmallIntegerField()
    replaces = models.ForeignKey("self", models.PROTECT, null=True, related_name="amendments")

    # Kept in files, so that listing versions never loads them and no database respells a number.
    facts = models.ForeignKey(File, models.PROTECT, related_name="+")  # see `inputs.storage`
    content = models.ForeignKey(File, models.PROTECT, related_name="+")  # the document, as JSON
    final_values = models.ForeignKey(File, models.PROTECT, related_name="+")
    evidence = models.ForeignKey(File, models.PROTECT, related_name="+")  # the bundle's members
    pdf = models.ForeignKey(File, models.PROTECT, null=True, related_name="+")
    sha256 = models.CharField(max_length=64, blank=True)  # of the PDF
    # The job for which the version waits: its PDF, and later its certificate.
    job = models.ForeignKey("jobs.Job", models.SET_NULL, null=True, related_name="+")

    status = models.CharField(max_length=10, choices=Status, default=Status.REVIEW)
    reason = models.TextField(blank=True)  # why it was taken back, or is to be amended
    approval = models.ForeignKey("studies.AuditEvent", models.PROTECT, null=True, related_name="+")
    approved_at = models.DateTimeField(null=True)
    certificate = models.ForeignKey(File, models.PROTECT, null=True, related_name="+")
    certification = models.ForeignKey(
        "studies.AuditEvent", models.PROTECT, null=True, related_name="+"
    )

    objects = VersionManager()

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["study", "number"], name="report_numbered_once"),
            models.UniqueConstraint(
                fields=["study", "status"],
                condition=Q(status__in=["review", "approved"]),
                name="one_report_in_review_and_one_in_force",
            ),
        ]

    def __str__(self) -> str:
        return f"version {self.number}"

    def get_absolute_url(self) -> str:
        return self.address("version")

    def address(self, route: str, *arguments: str | int) -> str:
        return reverse(f"reports:{route}", args=[self.study.slug, self.number, *arguments])

    @cached_property
    def document(self) -> Document:
        return _document(bytes(self.content.content))

    @property
    def citation(self) -> str:
        return f"{self} of {self.sent_at.astimezone(self.study.zone).date().isoformat()}"

    @property
    def replaced_by(self) -> "Version | None":
        return self.amendments.exclude(approval=None).first()

    def file_name(self, ending: str) -> str:
        return f"{self.study.slug}-v{self.number}-{ending}"


class Chapter(ImmutableModel):
    """The analysis runs on which a version's chapter on one measurand rests."""

    version = models.ForeignKey(Version, models.PROTECT, related_name="chapters")
    position = models.PositiveIntegerField()
    run = models.ForeignKey("analysis.Run", models.PROTECT, related_name="+")
    all_data = models.ForeignKey("analysis.Run", models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["position"]


class Picture(ImmutableModel):
    """A figure as it stands in the PDF, for reading in the browser."""

    version = models.ForeignKey(Version, models.PROTECT, related_name="pictures")
    key = models.TextField()
    svg = models.BinaryField()
    sha256 = models.CharField(max_length=64)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["version", "key"], name="drawn_once")]
