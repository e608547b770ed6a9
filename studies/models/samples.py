"""Coded samples, and withdrawn sample and laboratory codes."""

from django.db import models
from django.utils import timezone

from studies.models.people import Laboratory
from studies.models.study import Level, Study


class Sample(models.Model):
    """The blind code on one container."""

    laboratory = models.ForeignKey(Laboratory, models.CASCADE, related_name="samples")
    code = models.CharField(max_length=12)
    # A practice sample has no level.
    level = models.ForeignKey(Level, models.CASCADE, null=True, related_name="samples")
    # Its place in the design, in the engine's labels; empty where one container serves them all.
    sample = models.CharField(max_length=20, blank=True)
    replicate = models.CharField(max_length=20, blank=True)
    # Which container of the material this is, counted in the order of filling and drawn at random.
    # A split level's a and b are counted apart. For the coordinator alone.
    portion = models.PositiveIntegerField(default=0)
    replaced_by = models.OneToOneField("self", models.RESTRICT, null=True, related_name="replaces")
    # Its label is new or has changed since the codes were first drawn, and is still to be printed.
    label_due = models.BooleanField(default=False)

    class Meta:
        ordering = ["code"]  # Any other order would tell a from b.
        constraints = [
            models.UniqueConstraint(fields=["laboratory", "code"], name="sample_code_given_once")
        ]

    def __str__(self) -> str:
        return self.code

    @property
    def label(self) -> str:
        """The code, laboratory and level, which are all that a label can show."""
        return f"{self.code} {self.laboratory.code} {self.level or ''}".strip()


class WithdrawnSample(models.Model):
    """A code that no longer applies, with what it meant. For the coordinator alone.

    It outlives its laboratory and its level, so it keeps their names.
    """

    study = models.ForeignKey(Study, models.CASCADE, related_name="withdrawn_samples")
    code = models.CharField(max_length=12)
    laboratory = models.ForeignKey(
        Laboratory, models.SET_NULL, null=True, related_name="withdrawn_samples"
    )
    laboratory_name = models.CharField(max_length=200)
    laboratory_code = models.CharField(max_length=20)
    level = models.ForeignKey(Level, models.SET_NULL, null=True, related_name="withdrawn_samples")
    level_name = models.CharField(max_length=60, blank=True)  # empty: a practice sample
    level_description = models.CharField(max_length=300, blank=True)
    sample = models.CharField(max_length=20, blank=True)
    replicate = models.CharField(max_length=20, blank=True)
    portion = models.PositiveIntegerField()
    replacement = models.CharField(max_length=12, blank=True)  # the code that replaced it
    label_due = models.BooleanField()
    withdrawn_at = models.DateTimeField()

    class Meta:
        ordering = ["withdrawn_at", "level_name", "sample", "replicate", "portion"]
        constraints = [
            models.UniqueConstraint(fields=["study", "code"], name="sample_code_withdrawn_once")
        ]

    @property
    def spot(self) -> tuple[int | None, str, str]:
        return self.level_id, self.sample, self.replicate

    @property
    def order(self) -> tuple[str, int, str, int, str]:
        """Sort it among its laboratory's, with replicate 2 before 10."""
        return self.level_name, len(self.sample), self.sample, len(self.replicate), self.replicate

    @property
    def place(self) -> str:
        """Its place in words, since the study may have another design by now."""
        if self.replicate:
            return f"replicate {self.replicate}"
        return (
            self.sample and f"{'sample' if self.sample.isdecimal() else 'material'} {self.sample}"
        )


class WithdrawnLaboratoryCode(models.Model):
    """A code that a laboratory had. No other laboratory of the study can get it."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="withdrawn_codes")
    code = models.CharField(max_length=20)
    laboratory = models.ForeignKey(  # none once it has been removed
        Laboratory, models.SET_NULL, null=True, related_name="withdrawn_codes"
    )
    name = models.CharField(max_length=200)
    withdrawn_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["study", "code"], name="laboratory_code_withdrawn_once")
        ]
