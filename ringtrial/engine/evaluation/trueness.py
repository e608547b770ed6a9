"""The bias of the general mean against a reference value."""

import math
from decimal import Decimal
from typing import Any

from ringtrial.engine.options import Options, Reference
from ringtrial.engine.outcome import Precision


def reference_for(options: Options, measurand: str, level: str) -> Reference | None:
    by_measurand = {r.measurand: r for r in options.references if r.level == level}
    return by_measurand.get(measurand) or by_measurand.get(None)


def trueness(found: Precision, reference: Reference, options: Options) -> dict[str, Any]:
    """Return the fields of a `Level` that concern its bias."""
    fields: dict[str, Any] = {
        "reference": reference.value,
        "reference_uncertainty": reference.uncertainty,
    }
    if found.mean is None:
        return fields
    bias = fields["bias"] = float(Decimal(repr(found.mean)) - reference.value)
    error = found.mean_standard_error
    if options.evaluated_by_tr21074 and found.s_r is not None and found.s_R is not None:
        # A × s_R of ISO/TR 21074 6.5.12, multiplied out so that s_r may be zero.
        n = found.n_results / found.p
        error = math.sqrt((found.s_R**2 - found.s_r**2 * (1 - 1 / n)) / found.p)
    if error is not None:
        fields |= {"bias_half_width": 1.96 * error, "biased": abs(bias) > 1.96 * error}
        if reference.uncertainty is not None:
            combined = math.hypot(1.96 * error, reference.uncertainty)
            fields |= {
                "combined_half_width": combined,
                "biased_beyond_uncertainty": abs(bias) > combined,
            }
    return fields
