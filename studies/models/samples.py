from django.db import models

from studies.models.people import Laboratory
from studies.models.study import Level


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

    class Meta:
        ordering = ["code"]  # Any other order would tell a from b.
        constraints = [
            models.UniqueConstraint(fields=["laboratory", "code"], name="sample_code_given_once")
        ]

    def __str__(self) -> str:
        return self.code
