"""Numerical tests that tell replicates, groups and derived figures apart."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from statistics import correlation, fmean, linear_regression, median
from typing import NamedTuple

from ringtrial.reading.columns.contents import RoundedNumber
from ringtrial.reading.headings.statistic_names import Statistic

_SIGNIFICANCE = 0.001


class GroupedValue(NamedTuple):
    level: Hashable  # and measurand
    cell: Hashable
    group: Hashable
    value: float


class GroupEffect(NamedTuple):
    """The outcome of an F test: whether groups of results differ consistently within cells."""

    p_value: float  # of so large a difference among repeats
    share: float  # of the variation within cells that the groups explain
    size: float  # the usual deviation from a cell's mean, relative to the results

    @property
    def is_clear(self) -> bool:
        significant = self.p_value < _SIGNIFICANCE and self.share > 0.1
        return significant or (self.share > 0.9 and self.size > 0.1)

    @property
    def is_absent(self) -> bool:
        return self.p_value > 0.01 and self.share < 0.8 and self.size < 0.1


def effect_of_groups(observations: Iterable[GroupedValue]) -> GroupEffect | None:
    """Make an F test of the groups, pooled over levels; None if too few cells have several."""
    cells: dict[Hashable, dict[Hashable, list[GroupedValue]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for each in observations:
        cells[each.level][each.cell].append(each)
    between = within = 0.0
    df_between = df_within = 0
    sizes: list[float] = []
    for level in cells.values():
        divided = [cell for cell in level.values() if len({each.group for each in cell}) > 1]
        deviations = defaultdict(list)
        for cell in divided:
            mean, scale = fmean(o.value for o in cell), fmean(abs(o.value) for o in cell)
            for each in cell:
                deviations[each.group].append(each.value - mean)
                sizes.append(abs(each.value - mean) / (scale or 1))
        total = sum(x * x for group in deviations.values() for x in group)
        df = sum(map(len, divided)) - len(divided) - len(deviations) + 1
        if total and df > 0 and len(divided) > 1:
            share = sum(len(group) * fmean(group) ** 2 for group in deviations.values()) / total
            weight = df + len(deviations) - 1
            between, within = between + weight * share, within + weight * (1 - share)
            df_between, df_within = df_between + len(deviations) - 1, df_within + df
    if not df_within:
        return None
    from scipy.special import fdtrc

    ratio = between / df_between / max(within / df_within, 1e-300)
    p_value = float(fdtrc(df_between, df_within, ratio))
    return GroupEffect(p_value, between / (between + within), median(sizes))


def spread(values: Sequence[float]) -> float:
    """Return the root mean square deviation, far faster than the exact `statistics.pstdev`."""
    mean = fmean(values)
    return math.sqrt(fmean([(value - mean) ** 2 for value in values]))


def relative_spread(groups: Iterable[Sequence[float]]) -> float:
    """Return the usual standard deviation within groups, relative to their results."""
    spreads = [spread(group) / (fmean(map(abs, group)) or 1) for group in groups if len(group) > 1]
    return median(spreads) if spreads else math.nan


def is_linear(pairs: Iterable[Sequence[tuple[RoundedNumber, RoundedNumber]]]) -> bool:
    """Say whether y is a linear function of x in every group, within rounding."""
    checked = 0
    for group in pairs:
        xs, ys = [x.value for x, _ in group], [y.value for _, y in group]
        if len(set(xs)) < 4:
            continue
        slope, intercept = linear_regression(xs, ys)
        size = max(map(abs, ys))
        allowed = 2 * min(y.rounding for _, y in group) + 1e-9 * size
        allowed += abs(slope) * min(x.rounding for x, _ in group)
        misses = (abs(y - intercept - slope * x) for x, y in zip(xs, ys, strict=True))
        if max(ys) - min(ys) < 15 * allowed or max(misses) > allowed:
            return False
        checked += len(group)
    return checked >= 5


def score_likeness(pairs: Sequence[Sequence[tuple[RoundedNumber, RoundedNumber]]]) -> float:
    """Return from 0 to 1 how much y resembles a bias or a z-score of x."""
    groups = [([x.value for x, _ in group], [y.value for _, y in group]) for group in pairs]
    if any(min(xs) < 0 < max(xs) for xs, _ in groups) or all(min(ys) >= 0 for _, ys in groups):
        return 0
    if is_linear(pairs):
        return 1
    groups = [(xs, ys) for xs, ys in groups if len(set(xs)) > 2 and len(set(ys)) > 2]
    if sum(len(xs) for xs, ys in groups if min(ys) < 0 < max(ys)) < 5:
        return 0
    return abs(fmean(correlation(xs, ys) for xs, ys in groups))


def _statistics_of(values: Sequence[float], kind: Statistic) -> list[float]:
    """Return the candidates for a statistic of this kind, such as the mean and the median."""
    if kind is Statistic.CENTRE:
        return [fmean(values), median(values)]
    if kind is Statistic.TOTAL:
        return [sum(values), len(values)]
    if kind is Statistic.EXTREME:
        return [min(values), max(values)]
    if len(values) < 2:
        return []
    s = spread(values) * math.sqrt(len(values) / (len(values) - 1))
    mean = abs(fmean(values)) or math.inf
    return [s, spread(values), s * s, 100 * s / mean, max(values) - min(values)]


def is_statistic(number: RoundedNumber, others: Sequence[RoundedNumber], kind: Statistic) -> bool:
    """Say whether a number is such a statistic of the others, which may have been rounded since."""
    if not others:
        return False
    allowed = 1.001 * number.rounding + min(other.rounding for other in others) / 2
    if kind is Statistic.EXTREME:
        allowed = 1e-9 * abs(number.value)
    values = [other.value for other in others]
    return any(abs(number.value - found) <= allowed for found in _statistics_of(values, kind))
