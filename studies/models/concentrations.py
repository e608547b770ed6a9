"""The declaration that a measurand is an analyte's concentration, which gives it a HorRat."""

from collections.abc import Iterable
from decimal import Decimal

from django.db import models

from ringtrial.engine.evaluation.horwitz import mass_fraction_of
from studies.models.fields import ExactDecimalField
from studies.models.study import Measurand


class ConcentrationManager(models.Manager["Concentration"]):
    def mass_fractions(self, measurands: Iterable[Measurand]) -> dict[int, Decimal]:
        """Return what a result of 1 stands for, by the id of each measurand that is declared.

        A stated fraction lapses if the unit changes, since it would then give a wrong HorRat.
        """
        units = {measurand.pk: measurand.unit for measurand in measurands}
        found = {}
        for each in self.filter(measurand__in=list(units)):
            unit = units[each.measurand_id]
            if fraction := mass_fraction_of(unit) or (each.stated if each.unit == unit else None):
                found[each.measurand_id] = fraction
        return found


class Concentration(models.Model):
    measurand = models.OneToOneField(Measurand, models.CASCADE, related_name="concentration")
    stated = ExactDecimalField(null=True)  # the mass fraction, where the unit does not tell it
    unit = models.CharField(max_length=40, blank=True)  # for which it was stated

    objects = ConcentrationManager()
