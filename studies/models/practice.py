"""A practice round, its target values, and the parcels of practice samples."""

from django.db import models

from studies.models.fields import ExactDecimalField
from studies.models.people import Laboratory
from studies.models.study import Measurand, Study


class PracticeRound(models.Model):
    """Samples of one known material, on which a laboratory must pass before it gets the real ones."""

    study = models.OneToOneField(Study, models.CASCADE, related_name="practice_round")
    samples = models.PositiveSmallIntegerField(default=1)  # in each parcel
    deadline = models.DateTimeField(null=True)  # none in a copied study, until it is set
    relative = models.BooleanField(default=True)  # Tolerances are in per cent of the target.
    shows_targets = models.BooleanField(default=False)  # to a laboratory that has passed


class PracticeTarget(models.Model):
    """What the practice material holds of a measurand, and how far off a result may be."""

    round = models.ForeignKey(PracticeRound, models.CASCADE, related_name="targets")
    measurand = models.OneToOneField(Measurand, models.CASCADE, related_name="+")
    unit = models.CharField(max_length=40, blank=True)  # It lapses if the measurand gets another.
    value = ExactDecimalField(null=True)
    tolerance = ExactDecimalField(null=True)


class PracticeParcel(models.Model):
    """A laboratory's practice samples. Fresh samples for another try are a further parcel."""

    round = models.ForeignKey(PracticeRound, models.CASCADE, related_name="parcels")
    laboratory = models.ForeignKey(Laboratory, models.CASCADE, related_name="practice_parcels")
    number = models.PositiveSmallIntegerField(default=1)
    # Every code that was drawn for it, so that those left out by a lower count can come back.
    drawn = models.JSONField(default=list)
    dispatched_on = models.DateField(null=True)
    tracking = models.CharField(max_length=100, blank=True)

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(
                fields=["laboratory", "number"], name="practice_parcel_numbered_once"
            )
        ]

    @property
    def codes(self) -> list[str]:
        return sorted(self.drawn[: self.round.samples])
