"""Repeated results on several containers of a material, obtained before it is sent out."""

from functools import cached_property

from django.db import models
from django.utils import timezone

from ringtrial.documents.facts import MaterialCheck
from ringtrial.engine.homogeneity import Homogeneity
from studies.models.study import Level, Measurand, Study


class HomogeneityCheckManager(models.Manager["HomogeneityCheck"]):
    def in_force(self, study: Study) -> models.QuerySet["HomogeneityCheck"]:
        return (
            self.filter(level__study=study, withdrawn_at=None)
            .select_related("measurand", "level")
            .order_by("measurand__position", "level__position")
        )


class HomogeneityCheck(models.Model):
    """Its results never change. One that is withdrawn or replaced stays readable, with the reason."""

    measurand = models.ForeignKey(Measurand, models.CASCADE, related_name="homogeneity_checks")
    level = models.ForeignKey(Level, models.CASCADE, related_name="homogeneity_checks")
    unit = models.CharField(max_length=40, blank=True)  # the measurand's, which may yet change
    content = models.JSONField()  # a `Homogeneity`
    entered_at = models.DateTimeField(default=timezone.now)
    withdrawn_at = models.DateTimeField(null=True)
    reason = models.TextField(blank=True)  # why it was withdrawn or replaced

    objects = HomogeneityCheckManager()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["measurand", "level"],
                condition=models.Q(withdrawn_at=None),
                name="one_homogeneity_check_in_force",
            )
        ]

    @cached_property
    def outcome(self) -> Homogeneity:
        return Homogeneity.from_dict(self.content)

    @property
    def facts(self) -> MaterialCheck:
        return MaterialCheck(self.measurand.name, self.unit, self.level.name, self.outcome)
