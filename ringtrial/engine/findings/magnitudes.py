"""Results that are out by a power of ten: a slipped decimal mark, or another unit."""

import math
from collections import defaultdict
from collections.abc import Sequence

from ringtrial.engine.findings.finding import Finding, FindingKind, FindingPlace
from ringtrial.engine.findings.peers import LevelResults
from ringtrial.engine.findings.wording import figure, first_few
from ringtrial.engine.messages import MessageTemplate
from ringtrial.engine.outcome import MeasurandAnalysis
from ringtrial.engine.wording import levels_named

_FAR = 5.0  # standard deviations of the other laboratories
_NEAR = 3.5
_NEAR_RATIO = 0.15  # so close to a power of ten is telling, however well the others agree

_TOO_LARGE = MessageTemplate(
    "finding.too_large",
    "A result of laboratory {lab} at {levels} looks {factor} times too large.",
    "{count} results of laboratory {lab} at {levels} look {factor} times too large.",
)
_TOO_SMALL = MessageTemplate(
    "finding.too_small",
    "A result of laboratory {lab} at {levels} looks {factor} times too small.",
    "{count} results of laboratory {lab} at {levels} look {factor} times too small.",
)


def powers_of_ten(
    result: MeasurandAnalysis, levels: Sequence[LevelResults], explained: set[tuple[str, str]]
) -> list[Finding]:
    errors: dict[tuple[str, int], list[tuple[FindingPlace, str]]] = defaultdict(list)
    for level in levels:
        for i in level.remote:
            each, y = level.results[i], float(level.y[i])
            median = y - float(level.deviations[i])
            if (each.lab, level.label) in explained or not median or y / median <= 0:
                continue
            power = round(math.log10(y / median))
            others = level.others(int(level.lab[i]), bool(level.material[i])) if power else None
            if not others or not each.value or others.distance(y) < _FAR:
                continue
            corrected = each.value.scaleb(-power)
            # Near zero, where the results scatter as widely as they are large, any ratio occurs.
            if others.distance(0) < _FAR and others.distance(y) < 3 * _FAR:
                continue
            tolerance = max(_NEAR * others.s, _NEAR_RATIO * abs(others.centre))
            if abs(float(corrected) - others.centre) <= tolerance:
                centre = figure(others.centre, level.decimals, result.unit)
                sentence = (
                    f"At level {level.label} it reports {each.value:f} where the others find about"
                    f" {centre}; {corrected:f} would fit."
                )
                errors[each.lab, power].append((level.place(i), sentence))
    return [_finding(lab, power, found) for (lab, power), found in errors.items()]


def _finding(lab: str, power: int, found: Sequence[tuple[FindingPlace, str]]) -> Finding:
    places = tuple(place for place, _ in found)
    levels = levels_named(place.level for place in places)
    headline = _TOO_LARGE if power > 0 else _TOO_SMALL
    factor = f"{10 ** abs(power):,}".replace(",", "\N{NO-BREAK SPACE}")
    return Finding(
        FindingKind.POWER_OF_TEN,
        headline(lab=lab, levels=levels, factor=factor, count=len(places)),
        first_few([sentence for _, sentence in found]),
        "Ask the laboratory to check the unit, the dilution and the decimal mark.",
        "ISO 5725-2, 8.3.3.1 b)",
        places,
    )
