"""Decisions, choices and runs."""

import json
from decimal import Decimal
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.functional import cached_property

from jobs.models import Job
from ringtrial.engine import outcome
from ringtrial.engine.data.table import Qualifier, ResultRow, ResultTable
from ringtrial.engine.estimators import ESTIMATORS
from ringtrial.engine.estimators.base import Estimator
from ringtrial.engine.options import Exclusion, Options
from studies.models import Laboratory, Level, Measurand, Membership
from studies.models.fields import ExactDecimalField, ImmutableModel


class Dataset(models.Model):
    """The results of one measurand as they once stood, by code. Many runs share one."""

    measurand = models.ForeignKey(Measurand, models.CASCADE, related_name="datasets")
    # {"name", "unit", "rows": [[lab, level, sample, replicate, value, qualifier]]}, all text.
    content = models.JSONField()
    digest = models.CharField(max_length=64)
    size = models.PositiveIntegerField()
    # Stands for the submissions that it was last read from, so that no page need read them all.
    sources = models.CharField(max_length=64)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["measurand", "digest"], name="one_dataset")]

    @cached_property
    def table(self) -> ResultTable:
        name = self.content["name"]
        rows = (
            ResultRow(
                name, lab, level, sample, replicate, Decimal(x) if x else None, Qualifier(kind)
            )
            for lab, level, sample, replicate, x, kind in self.content["rows"]
        )
        return ResultTable.from_rows(rows, {name: self.content["unit"]})


class Run(models.Model):
    """One analysis of one measurand. Its input is fixed when it is asked for, its output once."""

    measurand = models.ForeignKey(Measurand, models.CASCADE, related_name="runs")
    dataset = models.ForeignKey(Dataset, models.CASCADE, related_name="runs")
    options = models.JSONField()  # the engine's, exclusions included
    digest = models.CharField(max_length=64)  # of the dataset and the options
    engine = models.CharField(max_length=40)
    # Runs are numbered as they first become current. One made only for comparison has no number.
    number = models.PositiveIntegerField(null=True)
    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    finished_at = models.DateTimeField(null=True)
    output = models.TextField(blank=True)  # JSON as text: PostgreSQL would reorder and respell it
    findings = models.JSONField(default=list)
    provenance = models.JSONField(default=dict)  # format version, editions, library versions
    problem = models.TextField(blank=True)  # in place of output, why the input cannot be analysed

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["measurand", "digest", "engine"], name="run_made_once"),
            models.UniqueConstraint(fields=["measurand", "number"], name="run_numbered_once"),
        ]

    @property
    def ready(self) -> bool:
        """Whether it has a result."""
        return self.finished_at is not None and not self.problem

    @property
    def table(self) -> ResultTable:
        return self.dataset.table

    @property
    def engine_options(self) -> Options:
        return Options.from_dict(self.options)

    @property
    def estimator(self) -> Estimator:
        return ESTIMATORS[self.options["estimator"]]

    @cached_property
    def result(self) -> outcome.MeasurandAnalysis:
        return outcome.MeasurandAnalysis.from_dict(json.loads(self.output))


class Picture(models.Model):
    """One plot of a run, as the worker drew it for a page."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="pictures")
    key = models.TextField()
    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="+")
    svg = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "key"], name="picture_drawn_once")]


class DecisionQuerySet(models.QuerySet["Decision"]):
    def in_force(self) -> "DecisionQuerySet":
        return self.filter(replaced_by=None).exclude(kind=Decision.Kind.WITHDRAW)


class Decision(ImmutableModel):
    """A judgement on a laboratory, a cell, a sample or a result. A later one may replace it."""

    class Kind(models.TextChoices):
        EXCLUDE = "exclude"
        RETAIN = "retain"
        WITHDRAW = "withdraw"

    class Ground(models.TextChoices):
        TECHNICAL = "technical"
        STATISTICAL = "statistical"

    measurand = models.ForeignKey(Measurand, models.PROTECT, related_name="decisions")
    laboratory = models.ForeignKey(Laboratory, models.PROTECT, related_name="decisions")
    # As in the engine's `Exclusion`, none means all.
    level = models.ForeignKey(Level, models.PROTECT, null=True, related_name="decisions")
    sample = models.CharField(max_length=20, null=True)  # noqa: DJ001
    replicate = models.CharField(max_length=20, null=True)  # noqa: DJ001
    kind = models.CharField(max_length=10, choices=Kind)
    ground = models.CharField(max_length=12, choices=Ground)
    reason = models.TextField()
    excess_reason = models.TextField(blank=True)  # for removing more than 2/9 of a level
    # The results as they stood, by which a later correction is noticed.
    dataset = models.ForeignKey(Dataset, models.PROTECT, related_name="decisions")
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="replaced_by")
    made_by = models.ForeignKey(Membership, models.PROTECT, related_name="decisions")
    made_at = models.DateTimeField(default=timezone.now)

    objects = DecisionQuerySet.as_manager()

    class Meta:
        ordering = ["id"]

    @property
    def target(self) -> Exclusion:
        level = self.level.name if self.level else None
        return Exclusion(self.laboratory.code, level, self.sample, self.replicate)

    @property
    def excludes(self) -> bool:
        return self.kind == self.Kind.EXCLUDE

    @property
    def technical(self) -> bool:
        return self.ground == self.Ground.TECHNICAL


class Choices(models.Model):
    """How the statistician has a measurand estimated and its precision stated."""

    measurand = models.OneToOneField(Measurand, models.CASCADE, related_name="choices")
    estimator = models.CharField(max_length=20, default="classical")
    estimator_reason = models.TextField(blank=True)
    incomplete_cells = models.CharField(max_length=10, default="keep")
    negative_variance = models.CharField(max_length=10, default="carry")
    # By quantity (s_r, s_I1…, s_R): "levels", "constant", "I" to "IV", or "tr21074".
    forms: "models.JSONField[dict[str, str], Any]" = models.JSONField(default=dict)
    low = ExactDecimalField(null=True)  # the range in which they hold; none: as was studied
    high = ExactDecimalField(null=True)

    class Meta:
        verbose_name_plural = "choices"

    @property
    def scope(self) -> tuple[float, float] | None:
        return (
            None if self.low is None or self.high is None else (float(self.low), float(self.high))
        )
