"""What stands against publishing, so that neither a draft nor the statement passes it over."""

from ringtrial.documents.inline_text import capital, counted, listed, plain
from ringtrial.documents.inline_text import levels as named_levels
from ringtrial.documents.report.final_values import FinalPrecision

_USUAL_LABS = 8  # the fewest that a study usually has (ISO/TR 21074, 4.3)
_PRECISION = {"s_r": "repeatability", "s_R": "reproducibility"}


def reservations(final: FinalPrecision) -> list[str]:
    found = [*surprises(final), *gaps(final)]
    counts = (level.p for level in final.levels if level.s_r is not None or level.s_R is not None)
    if (fewest := min(counts, default=_USUAL_LABS)) < _USUAL_LABS:
        labs = counted(fewest, "laboratory", "laboratories")
        found.append(
            f"At least one level rests on only {labs}, which makes its values less certain."
        )
    return [*found, *_variation(final)]


def objections(final: FinalPrecision) -> list[str]:
    """Say why the values should not be published as they stand, if there is such a reason."""
    found = zeros(final)
    if _all_rejected(final):
        found.append("The coefficient of variation exceeds the maximum at every level.")
    return found


def zeros(final: FinalPrecision) -> list[str]:
    where: dict[tuple[str, ...], list[str]] = {}
    for quantity in final.view.quantities:
        if labels := tuple(lv.level for lv in final.levels if final.at(quantity, lv) == 0):
            where.setdefault(labels, []).append(quantity)
    return [
        f"The study could not measure {_names(quantities)} at {named_levels(labels)}. The limit "
        "of zero there cannot be used to judge results."
        for labels, quantities in where.items()
    ]


def gaps(final: FinalPrecision) -> list[str]:
    """Say where, within the range, a standard deviation has no estimate."""
    where: dict[tuple[tuple[str, ...], bool], list[str]] = {}
    for quantity in final.view.quantities:
        fitted = quantity in final.curves
        labels = tuple(
            level.level
            for level in final.levels
            if (level.deviations.get(quantity) if fitted else final.at(quantity, level)) is None
        )
        if labels:
            where.setdefault((labels, fitted), []).append(quantity)
    found = []
    for (labels, fitted), quantities in where.items():
        opening = f"{capital(_names(quantities))} cannot be estimated"
        if fitted:
            found.append(
                f"{opening} at {named_levels(labels)}, so the values there come from other levels."
            )
        elif len(labels) == len(final.levels):
            found.append(f"{opening} from these results.")
        else:
            found.append(
                f"{opening} at {named_levels(labels)}, so no value is stated there or on the way "
                "to a neighbouring level."
            )
    return found


def _names(quantities: list[str]) -> str:
    names = dict.fromkeys(_PRECISION.get(each, "intermediate precision") for each in quantities)
    return plain(listed(list(names)))


def _all_rejected(final: FinalPrecision) -> bool:
    return {level.cv_verdict for level in final.view.levels} - {None} == {"reject"}


def _variation(final: FinalPrecision) -> list[str]:
    """Say which levels ISO/TR 21074 would not simply adopt (7 b)."""
    if not final.view.result.tr21074 or _all_rejected(final):
        return []
    found = []
    if rejected := [level.level for level in final.levels if level.cv_verdict == "reject"]:
        found.append(
            f"The range includes {named_levels(rejected)}, where the coefficient of variation "
            "exceeds the maximum."
        )
    if doubtful := [level.level for level in final.levels if level.cv_verdict == "consider"]:
        found.append(
            "The coefficient of variation lies between the aimed and the maximum value at "
            f"{named_levels(doubtful)}, which ISO/TR 21074 leaves to the panel’s judgement."
        )
    return found


def surprises(final: FinalPrecision) -> list[str]:
    """Say where the final values are not what a reader of the estimates would expect."""
    found = objections(final)
    if final.scope and (outside := final.outside):
        found.append(f"The range leaves out {named_levels([lv.level for lv in outside])}.")
        rejected = [level.level for level in outside if level.cv_verdict == "reject"]
        if rejected and final.view.result.tr21074 and not _all_rejected(final):
            found.append(
                f"The coefficient of variation exceeds the maximum at {named_levels(rejected)}."
            )
    if extrapolation := final.extrapolation():
        found.append(extrapolation)
    inadmissible: dict[str, list[str]] = {}
    for quantity, fit in final.computed.items():
        if not fit.admissible and not final.choices[quantity].stated:
            inadmissible.setdefault(fit.reason, []).append(quantity)
    for reason, quantities in inadmissible.items():
        found.append(
            f"The relationships for {_names(quantities)} are not admissible. {reason}"
            if len(quantities) > 1
            else f"The relationship for {_names(quantities)} is not admissible. {reason}"
        )
    stated = any(choice.stated for choice in final.choices.values())
    if final.crossed and stated and not final.lowers_repeatability:
        found.append("A limit comes out below the one before it, and is raised to that one.")
    return found
