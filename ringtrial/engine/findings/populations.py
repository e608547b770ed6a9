"""Cell means that fall into two groups: ISO 5725-2:2019, 8.3.2.8."""

import math
from collections.abc import Sequence
from statistics import fmean

import numpy as np
from scipy.special import stdtr

from ringtrial.engine.data.arrays import Floats
from ringtrial.engine.findings.finding import Finding, FindingKind, FindingPlace
from ringtrial.engine.findings.peers import LevelResults
from ringtrial.engine.findings.wording import figure, first_few
from ringtrial.engine.messages import MessageTemplate
from ringtrial.engine.outcome import MeasurandAnalysis
from ringtrial.engine.wording import laboratories

_FEWEST_LABS = 8
_SMALLEST_GROUP = 3  # one or two apart are for Grubbs' tests
_FALSE_ALARMS = 0.02  # in a study

_HEADLINE = MessageTemplate(
    "finding.two_populations",
    "The laboratories fall into two groups at level {levels:and}.",
    "The laboratories fall into two groups at levels {levels:and}.",
)


def two_populations(
    result: MeasurandAnalysis, levels: Sequence[LevelResults], explained: set[tuple[str, str]]
) -> list[Finding]:
    evidence, places = [], []
    for level in levels:
        analysis = level.analysis
        entries = analysis.series_named("means").entries
        cells = sorted(
            (value, lab)
            for lab, value in zip(entries.lab, entries.value, strict=True)
            if (lab, analysis.level) not in explained
        )
        if len(cells) < _FEWEST_LABS or cells[0][0] == cells[-1][0]:
            continue
        means = np.array([value for value, _ in cells])
        cut, p_value = best_cut(means, level.step)
        if p_value * len(result.levels) > _FALSE_ALARMS:
            continue
        few, many = sorted((cells[:cut], cells[cut:]), key=len)
        apart = {lab for _, lab in few}
        labs = [lab for lab in result.labs if lab in apart]
        theirs, others = (
            figure(fmean(value for value, _ in group), level.decimals, result.unit)
            for group in (few, many)
        )
        evidence.append(
            f"At level {analysis.level}, {laboratories(labs)} lie around {theirs}, and the other"
            f" {len(many)} around {others}."
        )
        places += [FindingPlace(lab, analysis.level) for lab in labs]
    if not places:
        return []
    labels = list(dict.fromkeys(place.level for place in places))
    return [
        Finding(
            FindingKind.TWO_POPULATIONS,
            _HEADLINE(levels=labels, count=len(labels)),
            first_few(evidence),
            "The analysis assumes one population. Look at the histogram, and for what the groups do"
            " differently: equipment, reagents or a reading of the method.",
            "ISO 5725-2, 8.3.2.8",
            tuple(places),
        )
    ]


def best_cut(ascending: Floats, step: float) -> tuple[int, float]:
    """Return the split into two groups with the least variance within them, and its p-value.

    For one normal population, the logarithm of the total over the within-group sum of squares has
    a mean near −ln(1 − 2/π) + 2.4/(p − 2), a variance near 1/(p − 2) and a tail like Student's t.
    """
    p, span = len(ascending), ascending[-1] - ascending[0]
    x = (ascending - ascending.mean()) / span
    sizes = np.arange(_SMALLEST_GROUP, p - _SMALLEST_GROUP + 1)
    between = np.cumsum(x)[sizes - 1] ** 2 * p / (sizes * (p - sizes))
    total = float(x @ x)
    # Rounding alone makes groups of equal values.
    within = max(total - between.max(), p * min(step / span, 1) ** 2 / 4, 1e-300)
    z = (math.log(total / within) + math.log(1 - 2 / math.pi) - 2.4 / (p - 2)) * math.sqrt(p - 2)
    return int(sizes[between.argmax()]), float(stdtr(p - 2, -z))
