"""Declaring which measurands are an analyte's concentration, and so have a HorRat."""

from collections.abc import Mapping
from decimal import Decimal

from django.db import transaction
from django.http import Http404

from accounts.exceptions import Refused
from accounts.models import User
from ringtrial.engine.evaluation.horwitz import is_mass_fraction, mass_fraction_of
from ringtrial.reading.typography import quote
from studies import audit
from studies.models import CHANGEABLE, Concentration, Measurand, Study
from studies.permissions import lock_as_coordinator


@transaction.atomic
def declare_concentrations(
    *, actor: User, study: Study, declared: Mapping[Measurand, Decimal | None]
) -> None:
    """Make these the whole list, each with its mass fraction or None to take it from the unit."""
    study, coordinator = lock_as_coordinator(actor, study, *CHANGEABLE)
    measurands = study.measurands.in_bulk()
    if any(measurand.pk not in measurands for measurand in declared):
        raise Http404
    wanted = [_checked(measurands[m.pk], stated) for m, stated in declared.items()]

    def described() -> dict[str, dict[str, Decimal]]:
        fractions = Concentration.objects.mass_fractions(measurands.values())
        return {"mass_fractions": {measurands[pk].name: x for pk, x in fractions.items()}}

    before = described()
    Concentration.objects.filter(measurand__study=study).delete()
    Concentration.objects.bulk_create(wanted)
    if (after := described()) != before:
        audit.record(study, coordinator, "concentrations.declared", before=before, after=after)


def _checked(measurand: Measurand, stated: Decimal | None) -> Concentration:
    implied = mass_fraction_of(measurand.unit)
    if implied and stated in (None, implied):
        return Concentration(measurand=measurand)
    if implied:
        problem = f"1 {measurand.unit} is a mass fraction of {implied:f}, not {stated}."
    elif stated is None:
        problem = "its unit does not tell the mass fraction. State what a result of 1 stands for."
    elif not is_mass_fraction(stated):
        problem = "a mass fraction is above 0 and at most 1, such as 0.000001 for mg/kg."
    else:
        return Concentration(measurand=measurand, stated=stated, unit=measurand.unit)
    raise Refused(f"{quote(measurand.name)}: {problem}")
