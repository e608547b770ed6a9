from django.db import models

from studies.models.people import Laboratory
from studies.models.study import Level


class Sample(models.Model):
    """The blind code on one container."""

    laboratory = models.ForeignKey(Laboratory, models.CASCADE, related_name="samples")
    code = models.CharField(max_length=12)
    level = models.ForeignKey(
        Level, models.CASCADE, null=True, related_name="samples"
    )  # none: practice
    # Its place in the design, in the engine's labels; empty where one container serves them all.
    sample = models.CharField(max_length=20, blank=True)
    replicate = models.CharField(max_length=20, blank=True)
    replaced_by = models.OneToOneField("self", models.RESTRICT, null=True, related_name="replaces")

    class Meta:
        ordering = ["code"]  # Any other order would tell a from b.
        constraints = [
            models.UniqueConstraint(fields=["laboratory", "code"], name="sample_code_given_once")
        ]
