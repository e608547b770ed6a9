"""What authors set for the next version: presentation, text, final values and clearances."""

from django.db import models

from studies.models import File, Laboratory, Measurand, Study


class Presentation(models.Model):
    class DecimalMark(models.TextChoices):
        POINT = "point", "Point: 0.171"
        COMMA = "comma", "Comma: 0,171"

    study = models.OneToOneField(Study, models.CASCADE, related_name="+")
    logo = models.ForeignKey(File, models.RESTRICT, null=True, related_name="+")
    decimal = models.CharField(max_length=5, choices=DecimalMark, default=DecimalMark.POINT)
    quorum = models.PositiveSmallIntegerField(null=True)  # none: more than half of the panel


class Passage(models.Model):
    """A prose section or a proposed answer, in someone's own words."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="passages")
    key = models.CharField(max_length=30)  # of the library's PROSE or QUESTIONS
    text = models.TextField(blank=True)
    # The draft that it replaced. When the facts give another, the text may be out of date.
    drafted = models.TextField(blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["study", "key"], name="passage_written_once")
        ]


class Departure(models.Model):
    """Final values of one standard deviation that replace the computed ones."""

    measurand = models.ForeignKey(Measurand, models.CASCADE, related_name="departures")
    quantity = models.CharField(max_length=10)  # s_r, s_I1…, s_R
    stated = models.JSONField()  # {level or coefficient: decimal text}
    reason = models.TextField()
    basis = models.CharField(max_length=64)  # see `AnalysedMeasurand.basis`

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["measurand", "quantity"], name="departs_once")
        ]


class Clearance(models.Model):
    """The coordinator's approval to print a laboratory's remark. A changed remark needs another."""

    laboratory = models.ForeignKey(Laboratory, models.CASCADE, related_name="clearances")
    key = models.CharField(max_length=64)  # digest of the laboratory's code and its own words
    printed = models.TextField(blank=True)  # empty: withheld

    class Meta:
        constraints = [models.UniqueConstraint(fields=["laboratory", "key"], name="cleared_once")]
