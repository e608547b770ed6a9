"""The warnings of an analysis. Those of one procedure or estimator are in its own file."""

from ringtrial.engine.messages import Message, MessageTemplate

CENSORED = MessageTemplate(
    "censored",
    "1 censored result is left out of the arithmetic ({labs:labs}), which may bias the estimates.",
    "{count} censored results are left out of the arithmetic ({labs:labs}), which may bias the"
    " estimates.",
)
SURPLUS = MessageTemplate(
    "surplus",
    "1 result is left out ({labs:labs}), since the design ends at {last}.",
    "{count} results are left out ({labs:labs}), since the design ends at {last}.",
)
INCOMPLETE = MessageTemplate(
    "incomplete",
    "1 incomplete cell is left out ({labs:labs}), having fewer than {needed} usable results.",
    "{count} incomplete cells are left out ({labs:labs}), having fewer than {needed} usable"
    " results.",
)
DISCARD_LIMIT = MessageTemplate(
    "discard_limit",
    "The outlier procedure stopped before more than {limit} of the results would go. The outlier"
    " from {labs:labs} is kept.",
)
NO_RESULTS = MessageTemplate(
    "no_results", "There are no usable results, so nothing can be estimated."
)
ONE_LABORATORY = MessageTemplate(
    "one_laboratory", "Only one laboratory has usable results, so {lost:and} cannot be estimated."
)
TOO_FEW_RESULTS = MessageTemplate(
    "too_few_results",
    "There are too few results to show the variation {sources:or}, so {lost:and} cannot be"
    " estimated.",
)
NEGATIVE_VARIANCE = MessageTemplate(
    "negative_variance", "The variance {source} came out negative and is reported as zero."
)
NEGATIVE_VARIANCE_CARRIED = MessageTemplate(
    "negative_variance_carried",
    "The variance {source} came out negative and is reported as zero. Sums of components carry it"
    " as estimated, but never make s_R less than s_r.",
)
NEGATIVE_VARIANCE_CARRIED_TO_S_I = MessageTemplate(
    "negative_variance_carried_to_s_I",
    "The variance {source} came out negative and is reported as zero. Sums of components carry it"
    " as estimated, but never make s_R less than s_I, nor s_I less than s_r.",
)
NO_VARIATION = MessageTemplate(
    "no_variation",
    "{quantity} is zero: the results show too little variation to measure. They may be rounded too"
    " coarsely.",
)
COARSE_ROUNDING = MessageTemplate(
    "coarse_rounding",
    "The results are rounded to {step:decimal}, which is coarser than half of s_r. Ask for another"
    " digit.",
)
MIXED_SIGNS = MessageTemplate(
    "mixed_signs",
    "The levels differ in sign, so there is no coefficient of variation, and only a constant is"
    " fitted.",
)
NOT_PER_CENT = MessageTemplate(
    "not_per_cent", "The aimed and maximum CV of ISO/TR 21074 assume per cent by mass, not {unit}."
)
OTHER_MASS_FRACTION = MessageTemplate(
    "other_mass_fraction",
    "The HorRat takes a result of 1 as a mass fraction of {given}, but 1 {unit} is {implied}.",
)
NOT_A_MASS_FRACTION = MessageTemplate(
    "not_a_mass_fraction",
    "The mean is not a mass fraction between 0 and 1, so there is no HorRat.",
)


def coarse_rounding(decimals: int) -> Message:
    return COARSE_ROUNDING(step=f"{10.0**-decimals:.{max(decimals, 0)}f}")
