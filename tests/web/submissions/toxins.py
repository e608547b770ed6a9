"""A study of three toxins as blind duplicates, in which laboratory 2 does not measure the last."""

from studies.models import Exemption, Target
from tests.web.factories import make_study

TOXINS = ("Deoxynivalenol", "Zearalenone", "Ochratoxin A")


def toxin_study(slug="toxins", levels=("Maize", "Wheat"), **plan):
    cast = make_study(slug, "12", levels, TOXINS, **{"coded_replicates": True, **plan})
    cast.study.measurands.update(unit="µg/kg", decimals=1)
    ochratoxin = cast.study.measurands.get(name=TOXINS[2])
    Exemption.objects.create(laboratory=cast.laboratory("2"), measurand=ochratoxin)
    return cast


def do_not_seek(cast, measurand, level):
    Target.objects.create(
        measurand=cast.study.measurands.get(name=measurand),
        level=cast.study.levels.get(name=level),
        use=Target.Use.NOT_SOUGHT,
    )


def codes_of(laboratory):
    return sorted(laboratory.samples.values_list("code", flat=True))
