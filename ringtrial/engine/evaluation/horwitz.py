"""Horwitz's prediction of reproducibility from an analyte's concentration, and the HorRat."""

import math
import re
import unicodedata
from decimal import Decimal

USUAL_HORRAT = (0.5, 2.0)
THOMPSON_CV = 22.0  # per cent
THOMPSON_BELOW = 1.2e-7  # the mass fraction below which Horwitz's curve predicts too much

_PREFIXES = {"k": 3, "": 0, "m": -3, "μ": -6, "u": -6, "mc": -6, "n": -9, "p": -12}
_NAMED = {"%": -2, "wt%": -2, "mass%": -2, "%bymass": -2, "‰": -3, "ppm": -6, "ppb": -9}
_BY_MASS = re.compile(r"\(?(m/m|w/w)\)?$")
_RATIO = re.compile(r"(k|m|μ|u|mc|n|p|)g/(100)?(k|m|)g")


def mass_fraction_of(unit: str) -> Decimal | None:
    """Return the mass fraction that 1 of this unit is, or None if the unit does not tell.

    >>> [str(mass_fraction_of(unit)) for unit in ("% (m/m)", "mg/100 g", "µg kg⁻¹", "mg/L")]
    ['0.01', '0.00001', '1E-9', 'None']
    """
    key = unicodedata.normalize("NFKC", unit).replace("−", "-").replace("^", "").strip()
    key = _BY_MASS.sub("", "".join(re.sub(r"[ ·.*](\w+)-1$", r"/\1", key).split()))
    exponent = _NAMED.get(key.lower())
    if ratio := _RATIO.fullmatch(key):
        exponent = _PREFIXES[ratio[1]] - _PREFIXES[ratio[3]] - 2 * bool(ratio[2])
    return None if exponent is None or exponent > 0 else Decimal(1).scaleb(exponent)


def is_mass_fraction(value: Decimal) -> bool:
    return value.is_finite() and Decimal("1e-100") <= value <= 1


def horwitz_cv(concentration: float) -> float | None:
    """Return the predicted CV_R in per cent, for a mass fraction above 0 and at most 1.

    >>> round(horwitz_cv(1e-6), 1)
    15.9
    """
    return 2 * math.pow(concentration, -0.15) if 0 < concentration <= 1 else None


def horrat_fields(cv_R: float | None, concentration: float) -> dict[str, float]:
    """Return the fields of a `Level` that compare it with the predictions."""
    predicted = horwitz_cv(concentration)
    if predicted is None:
        return {}
    fields = {"horwitz_cv_R": predicted}
    if cv_R is not None:
        fields["horrat"] = cv_R / predicted
    if concentration < THOMPSON_BELOW:
        fields["thompson_cv_R"] = THOMPSON_CV
        if cv_R is not None:
            fields["thompson_horrat"] = cv_R / THOMPSON_CV
    return fields
