"""Submitted versions and their results, drafts, uploaded files, queries and practice tries."""

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from jobs.models import Job
from ringtrial.engine.data.table import Qualifier
from studies.models import File, Laboratory, Level, Measurand, Membership, PracticeParcel
from studies.models.fields import ExactDecimalField, ImmutableModel

# The texts of a submission that go with its results (ISO 5725-2 7.4.3), and what they are called.
DETAILS = {
    "operators": "Operator",
    "operator_change": "Change of operator",
    "equipment": "Equipment",
    "irregularities": "Irregularities",
    "comments": "Comments on the method",
}


class Submission(ImmutableModel):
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
    operator_change = models.TextField(blank=True)  # if there was one: who measured what
    equipment = models.TextField(blank=True)
    # Never analysed: [{"measurand", "code", "replicate", "text"}].
    practice = models.JSONField(default=list)
    # The warnings that stood when it was submitted, for the laboratory and the coordinator alone:
    # [{"kind", "where", "text"}].
    overridden_warnings = models.JSONField(default=list)

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["laboratory", "number"], name="version_numbered_once")
        ]

    @property
    def origin(self) -> str:
        """Say how this version came about, in words that anyone in the study may read."""
        if self.source == self.Source.MOVE:
            return f"Rearranged by {self.entered_by}"
        if self.source == self.Source.IMPORT:
            return f"Imported by {self.entered_by}"
        if self.entered_by.laboratory_id is None:
            return f"Entered by {self.entered_by} on the laboratory's behalf"
        return "Submitted by the laboratory's supervisor"


class Result(ImmutableModel):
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

    def copy(self) -> "Result":
        """Return the same result, unsaved, for the next version."""
        skipped = ("id", "submission")
        names = [field.name for field in self._meta.concrete_fields if field.name not in skipped]
        return Result(**{name: getattr(self, name) for name in names})


class Draft(models.Model):
    """What a laboratory has typed but not submitted: the fields that differ from its last version."""

    laboratory = models.OneToOneField(Laboratory, models.CASCADE, related_name="draft")
    revision = models.PositiveIntegerField(default=0)
    fields = models.JSONField(default=dict)  # {name: text}; see `submissions.result_sheet`
    # How a file's texts were read, which holds until they are retyped: {name: [text, number, qualifier]}.
    meanings = models.JSONField(default=dict)
    saved_at = models.DateTimeField(default=timezone.now)


class Attachment(models.Model):
    """A laboratory's file, for it and the coordinator alone. It joins the next version submitted."""

    class Kind(models.TextChoices):
        UNCONFIRMED = "unconfirmed"  # uploaded, and nothing taken from it yet
        RESULTS = "results", "File of results"
        READINGS = "readings", "Raw readings"

    laboratory = models.ForeignKey(Laboratory, models.CASCADE, related_name="attachments")
    file = models.OneToOneField(File, models.CASCADE, related_name="+")
    kind = models.CharField(max_length=12, choices=Kind)
    # Then the laboratory cannot open it either: it may hold the key, or others' results.
    by_coordinator = models.BooleanField(default=False)
    submission = models.ForeignKey(
        Submission, models.PROTECT, null=True, related_name="attachments"
    )

    class Meta:
        ordering = ["id"]


class FileReading(models.Model):
    """What a worker found in an uploaded file. It can always be made again, and is kept for a day."""

    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    key = models.CharField(max_length=64)  # stands for the file, and all that bears on reading it
    # Both are JSON. PostgreSQL's own type for that would lose the order of keys.
    task = models.TextField()
    outcome = models.TextField(blank=True)
    content = models.BinaryField()  # the file, until it is read
    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["owner", "key"], name="file_read_once")]

    @property
    def failed(self) -> bool:
        return bool(self.job and self.job.failed)


class ColumnChoice(models.Model):
    """The role that a laboratory gave a column heading in its files, such as “value:Zearalenone”."""

    LONGEST = 300

    laboratory = models.ForeignKey(Laboratory, models.CASCADE, related_name="column_choices")
    heading = models.CharField(max_length=LONGEST)
    role = models.CharField(max_length=LONGEST)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["laboratory", "heading"], name="heading_chosen_once")
        ]


class Query(models.Model):
    """A question on one cell, and the answer. While it is open, the laboratory may correct."""

    class Outcome(models.TextChoices):
        OPEN = "open"
        CONFIRMED = "confirmed"
        CORRECTED = "corrected"
        WITHDRAWN = "withdrawn"

    laboratory = models.ForeignKey(Laboratory, models.PROTECT, related_name="queries")
    measurand = models.ForeignKey(Measurand, models.PROTECT, related_name="queries")
    level = models.ForeignKey(Level, models.PROTECT, related_name="queries")
    text = models.TextField()
    measure_again = models.BooleanField(default=False)
    asked_by = models.ForeignKey(Membership, models.PROTECT, related_name="+")
    asked_at = models.DateTimeField(default=timezone.now)
    outcome = models.CharField(max_length=10, choices=Outcome, default=Outcome.OPEN)
    answer = models.TextField(blank=True)  # goes to the statistician under the code
    answered_by = models.ForeignKey(Membership, models.PROTECT, null=True, related_name="+")
    answered_at = models.DateTimeField(null=True)
    correction = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="queries")

    class Meta:
        ordering = ["id"]
        verbose_name_plural = "queries"

    @property
    def is_open(self) -> bool:
        return self.outcome == self.Outcome.OPEN


class PracticeTry(ImmutableModel):
    """A laboratory's results in the practice round. They are never analysed."""

    laboratory = models.ForeignKey(Laboratory, models.CASCADE, related_name="practice_tries")
    number = models.PositiveIntegerField()
    parcel = models.ForeignKey(PracticeParcel, models.RESTRICT, related_name="+")
    # See `submissions.practice.entries.PracticeResult`. They outlive a measurand that is dropped.
    results = models.JSONField()
    remark = models.TextField(blank=True)  # for the coordinator alone
    entered_by = models.ForeignKey(Membership, models.RESTRICT, related_name="+")
    submitted_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["number"]
        verbose_name_plural = "practice tries"
        constraints = [
            models.UniqueConstraint(fields=["laboratory", "number"], name="try_numbered_once")
        ]


class PracticeVerdict(ImmutableModel):
    """The coordinator passes a laboratory, or asks for another try. The latest verdict counts."""

    laboratory = models.ForeignKey(Laboratory, models.CASCADE, related_name="practice_verdicts")
    judged = models.ForeignKey(PracticeTry, models.RESTRICT, null=True, related_name="+")
    passed = models.BooleanField()
    note = models.TextField(blank=True)  # The laboratory reads it.
    deadline = models.DateTimeField(null=True)  # for another try
    given_by = models.ForeignKey(Membership, models.RESTRICT, related_name="+")
    given_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]
