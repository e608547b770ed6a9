"""The measurands that a laboratory does not measure."""

from django.db import models

from studies.models.people import Laboratory
from studies.models.study import Measurand


class Exemption(models.Model):
    """This laboratory is not asked for this measurand."""

    laboratory = models.ForeignKey(Laboratory, models.CASCADE, related_name="exemptions")
    measurand = models.ForeignKey(Measurand, models.CASCADE, related_name="exemptions")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["laboratory", "measurand"], name="exempted_once")
        ]
