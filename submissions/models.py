from django.db import models
from django.db.models import Q
from django.utils import timezone

from ringtrial.engine.table import Qualifier
from studies.models import Laboratory, Level, Measurand, Membership
from studies.models.fields import ExactDecimalField, Permanent


class Submission(Permanent):
    """One submitted version of a laboratory's results. A correction is the next version."""

    class Source(models.TextChoices):
        FORM = "form"
        IMPORT = "import"
        API = "api"
        MOVE = "move"  # the statistician moved a result to its right cell

    laboratory = models.ForeignKey(Laboratory, models.PROTECT, related_name="submissions")
    number = models.PositiveIntegerField()
    source = models.CharField(max_length=10, choices=Source, default=Source.FORM)
    entered_by = models.ForeignKey(Membership, models.PROTECT, related_name="submissions")
    submitted_at = models.DateTimeField(default=timezone.now)
    # These go to the statistician under the code, and into a report once the coordinator clears them.
    reason = models.TextField(blank=True)  # for a correction
    irregularities = models.TextField(blank=True)
    comments = models.TextField(blank=True)  # on the method
    # These are for the coordinator alone.
    operators = models.TextField(blank=True)
    equipment = models.TextField(blank=True)

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["laboratory", "number"], name="version_numbered_once")
        ]


class Result(Permanent):
    submission = models.ForeignKey(Submission, models.PROTECT, related_name="results")
    measurand = models.ForeignKey(Measurand, models.PROTECT, related_name="results")
    level = models.ForeignKey(Level, models.PROTECT, related_name="results")
    # The place in the design, in the engine's labels. A supervisor sees only the sample's code.
    sample = models.CharField(max_length=20, blank=True)
    replicate = models.CharField(max_length=20, blank=True)
    text = models.CharField(max_length=100, blank=True)  # as typed
    value = ExactDecimalField(null=True)
    qualifier = models.CharField(
        max_length=10, choices=[(kind.value, kind.value) for kind in Qualifier]
    )
    note = models.TextField(blank=True)  # why it is missing, or why it is extra
    measured_on = models.DateField(null=True)
    readings = models.JSONField(null=True)  # from which a built-in method computed it

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["submission", "measurand", "level", "sample", "replicate"],
                name="result_given_once",
            ),
            models.CheckConstraint(
                condition=~Q(qualifier="measured") | Q(value__isnull=False),
                name="measured_has_value",
            ),
        ]
