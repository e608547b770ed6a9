"""What the steps of an outlier procedure work with: recording a test, and discarding results."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from ringtrial.engine import warnings
from ringtrial.engine.data.arrays import Floats, Integers, Segments, slices
from ringtrial.engine.data.observations import Observations
from ringtrial.engine.data.selection import CODE, Selection
from ringtrial.engine.data.series import SeriesRule, Values
from ringtrial.engine.outcome import OutlierTest, ResultStatus
from ringtrial.engine.scrutiny.outlier_tests import OutlierStatistic, grubbs_single
from ringtrial.engine.scrutiny.rejected_share import RejectedShare


@dataclass
class LevelScrutiny:
    """How far the procedure has gone at one level."""

    index: int
    given: int  # results
    discarded: int = 0
    stopped: bool = False
    tests: list[OutlierTest] = field(default_factory=list)


@dataclass
class SeriesTester:
    """One series at one level. `entries` are its positions, in ascending order of value."""

    selection: Selection
    data: Observations
    rule: SeriesRule
    series: Values
    level: LevelScrutiny
    entries: Integers

    @property
    def values(self) -> Floats:
        return self.series.value[self.entries]

    @property
    def sizes(self) -> Integers:
        return self.series.n[self.entries]

    def drop(self, found: OutlierStatistic) -> None:
        """Leave a test's suspects out of the values that are tested next."""
        self.entries = np.delete(self.entries, found.suspects)

    def act(self, found: OutlierStatistic, reason_to_keep: str = "") -> bool:
        """Record a test, discard what the procedure asks for, and say whether anything went."""
        first = self.series.first[self.entries[found.suspects]]
        action, discarded = "", False
        if found.verdict == "straggler":
            action = "A straggler is no ground to discard."
        elif found.verdict == "outlier" and not self.selection.procedure.discards:
            action = "Kept: no outliers are discarded automatically."
        elif found.verdict == "outlier":
            action = reason_to_keep or self._discard(first)
            discarded = not action
        if discarded:
            what = str(self.selection.design.sample_title).lower() if self._by_sample else "cell"
            action = f"The {what} is discarded." if len(first) == 1 else "Both cells are discarded."
        self._record(found, first, action, discarded=discarded)
        return discarded

    def test_largest_spread(self) -> None:
        """Test the results behind a suspect spread, as advice (ISO 5725-2, 8.3.5.3 b)."""
        if self.rule.name != "spreads":
            return
        entry, y = self.entries[-1], self.data.y
        results = self.series.first[entry] + np.arange(self.series.n[entry])
        results = results[np.argsort(y[results], kind="stable")]
        if ends := grubbs_single(y[results], self.selection.procedure.significance):
            worse = max(ends, key=lambda end: end.statistic)._replace(test="grubbs_within")
            advice = "Advice only: this result may explain the spread."
            self._record(worse, results[worse.suspects], "" if worse.verdict == "ok" else advice)

    @property
    def _by_sample(self) -> bool:
        return self.rule.by_sample and self.selection.procedure.discards_samples

    def _discard(self, first: Integers) -> str:
        """Discard the cells or samples of these observations, or else say why not."""
        selection, level, limit = self.selection, self.level, self.selection.procedure.discard_limit
        owner = self.data.sample if self._by_sample else self.data.cell
        starts, ends = (np.searchsorted(owner, owner[first], side) for side in ("left", "right"))
        rows = np.concatenate([self.data.row[a:b] for a, b in zip(starts, ends, strict=True)])
        if level.stopped:
            return f"Kept: the procedure has stopped at its limit of {limit}."
        after = RejectedShare(level.given, statistical=level.discarded + len(rows))
        if limit is not None and after.fraction > limit:
            level.stopped = True
            warning = warnings.DISCARD_LIMIT(limit=str(limit), labs=selection.labs(rows))
            selection.warnings[level.index].append(warning)
            return f"Kept: more than {limit} of the results would go."
        level.discarded = after.statistical
        selection.status[rows] = CODE[ResultStatus.DISCARDED]
        return ""

    def _record(
        self, found: OutlierStatistic, suspects: Integers, action: str, *, discarded: bool = False
    ) -> None:
        results, rows = self.selection.results, np.sort(self.data.row[suspects])
        self.level.tests.append(
            OutlierTest(
                test=found.test,
                on=self.rule.name,
                statistic=found.statistic,
                critical_5=found.critical_5,
                critical_1=found.critical_1,
                verdict=found.verdict,
                labs=tuple(results.lab[rows]),
                sample=results.sample[rows[0]] if self.rule.by_sample else None,
                replicate=results.replicate[rows[0]] if found.test == "grubbs_within" else None,
                p=found.p,
                n=found.n,
                discarded=discarded,
                action=action,
            )
        )


def series_testers(
    selection: Selection, data: Observations, rule: SeriesRule, levels: Sequence[LevelScrutiny]
) -> Iterator[SeriesTester]:
    """Yield a tester for each level at which the series has entries."""
    series = rule.compute(data)
    # Of entries that tie, the cell furthest from the general mean is tested first, so that the
    # order of the rows cannot decide which one goes.
    cells = Segments(data.cell)
    remoteness = cells.sum(Segments(data.level).deviations(data.y) ** 2)[cells.index[series.first]]
    for level, part in zip(levels, slices(data.level[series.first], data.levels), strict=True):
        values, outwards = series.value[part], remoteness[part]
        if not len(values):
            continue
        if rule.statistic == "h":
            outwards = np.where(values < values.mean(), -outwards, outwards)
        entries = part.start + np.lexsort((outwards, values))
        yield SeriesTester(selection, data, rule, series, level, entries)
