"""The coordinator's own questions to the laboratories, and their answers."""

from django.db import models
from django.db.models import Q

from studies.models.fields import ExactDecimalField
from studies.models.people import Laboratory
from studies.models.study import Measurand, Study


class QuestionnaireItem(models.Model):
    """One question. Once it has an answer, the fields in `MEANING` stay as they are."""

    class Kind(models.TextChoices):
        TEXT = "text"
        NUMBER = "number"
        CHOICE = "choice"

    class Stage(models.TextChoices):
        RESULTS = "results", "With the results"
        ENLISTMENT = "enlistment", "When accepting"
        CLOSED = "closed", "No longer asked"

    MEANING = ("text", "kind", "unit", "in_measurand_unit", "per_measurand")

    study = models.ForeignKey(Study, models.CASCADE, related_name="questionnaire")
    position = models.PositiveIntegerField()
    text = models.CharField(max_length=300)
    kind = models.CharField(max_length=10, choices=Kind, default=Kind.TEXT)
    unit = models.CharField(max_length=40, blank=True)
    in_measurand_unit = models.BooleanField(default=False)
    choices = models.JSONField(default=list)
    per_measurand = models.BooleanField(default=False)
    stage = models.CharField(max_length=12, choices=Stage, default=Stage.RESULTS)
    required = models.BooleanField(default=False)
    in_report = models.BooleanField(default=False)

    class Meta:
        ordering = ["position"]
        constraints = [
            models.CheckConstraint(
                condition=Q(in_measurand_unit=False) | Q(per_measurand=True, kind="number"),
                name="measurand_unit_has_measurand",
            )
        ]

    def __str__(self) -> str:
        return self.text

    @property
    def is_number(self) -> bool:
        return self.kind == self.Kind.NUMBER

    @property
    def is_asked(self) -> bool:
        return self.stage != self.Stage.CLOSED

    @property
    def expected(self) -> str:
        """What an answer is, in words."""
        if self.in_measurand_unit:
            return "A number in the measurand's unit"
        if self.is_number:
            return f"A number in {self.unit}" if self.unit else "A number"
        return f"One of: {'; '.join(self.choices)}" if self.choices else "A text"


class QuestionnaireAnswer(models.Model):
    """A laboratory's present answer. The audit trail has the earlier ones."""

    item = models.ForeignKey(QuestionnaireItem, models.RESTRICT, related_name="answers")
    laboratory = models.ForeignKey(Laboratory, models.CASCADE, related_name="answers")
    measurand = models.ForeignKey(Measurand, models.RESTRICT, null=True, related_name="answers")
    text = models.CharField(max_length=500)  # as it was typed
    value = ExactDecimalField(null=True)  # of a number, unless the laboratory has none to give

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["item", "laboratory", "measurand"], name="answered_once_a_measurand"
            ),
            models.UniqueConstraint(
                fields=["item", "laboratory"], condition=Q(measurand=None), name="answered_once"
            ),
        ]

    @property
    def understood(self) -> str:
        """The text, but a number as it was read: with a decimal point, and without its unit."""
        if self.value is None:
            return self.text
        return format(self.value, "f" if abs(self.value.adjusted()) < 15 else "E")
