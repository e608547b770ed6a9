"""The outlier procedures: which tests are run, in what order, and what each discards."""

from dataclasses import dataclass

import numpy as np

from ringtrial.engine.data.arrays import Floats, Integers, Segments, slices
from ringtrial.engine.data.observations import Observations
from ringtrial.engine.data.selection import CODE, Selection
from ringtrial.engine.data.series import SeriesRule, Values
from ringtrial.engine.options import DISCARDING_PROCEDURES
from ringtrial.engine.outcome import USUAL_SHARE, OutlierTest, ResultStatus
from ringtrial.engine.scrutiny.outlier_tests import (
    OutlierStatistic,
    cochran,
    grubbs_pairs,
    grubbs_single,
)
from ringtrial.engine.wording import laboratories


@dataclass
class _Progress:
    """How far the procedure has gone at one level."""

    index: int
    given: int  # results
    tests: list[OutlierTest]
    gone: int = 0
    stopped: bool = False


def run_procedure(selection: Selection, data: Observations) -> list[list[OutlierTest]]:
    """Test every series, mark discarded results in the selection, and return each level's steps."""
    given = np.bincount(data.level, minlength=data.levels).tolist()
    levels = [_Progress(index, count, []) for index, count in enumerate(given)]
    for rule in selection.design.series(selection.places):
        if selection.options.outliers == "iso5725":
            data = data.select(selection.status[data.row] == CODE[ResultStatus.USED])
        tester = _Tester(selection, data, rule)
        for level, part in zip(
            levels, slices(data.level[tester.series.first], data.levels), strict=True
        ):
            tester.test(level, part)
    return [level.tests for level in levels]


class _Tester:
    """Tests one series. `entries` are always positions in it, in ascending order of value."""

    def __init__(self, selection: Selection, data: Observations, rule: SeriesRule) -> None:
        self.selection, self.data, self.rule = selection, data, rule
        self.procedure = selection.options.outliers
        self.series: Values = rule.compute(data)
        # Of entries that tie, the cell furthest from the general mean is tested first, so that
        # the order of the rows cannot decide which one goes.
        cells = Segments(data.cell)
        remoteness = cells.sum(Segments(data.level).deviations(data.y) ** 2)
        self.remoteness: Floats = remoteness[cells.index[self.series.first]]
        self.sample_goes = rule.by_sample and self.procedure == "iso5725"

    def test(self, level: _Progress, part: slice) -> None:
        values, remoteness = self.series.value[part], self.remoteness[part]
        if self.rule.statistic == "k":
            self._cochran(level, part.start + np.lexsort((remoteness, values)))
        elif len(values):
            outwards = np.where(values < values.mean(), -remoteness, remoteness)
            self._grubbs(level, part.start + np.lexsort((outwards, values)))

    def _cochran(self, level: _Progress, entries: Integers) -> None:
        at_first = len(entries)
        while found := cochran(self.series.value[entries], self.series.n[entries]):
            bar = ""
            if (
                self.procedure == "tr21074"
                and len(entries) < at_first
                and 10 * (len(entries) - 1) < 9 * at_first
            ):
                bar = "Kept: less than 90 % of the data would remain."
            discarded = self._act(level, found[0], entries, bar)
            if found[0].verdict != "ok":
                self._within(level, entries[-1])
            if not discarded:
                return
            entries = entries[:-1]

    def _grubbs(self, level: _Progress, entries: Integers) -> None:
        singles = grubbs_single(self.series.value[entries])
        if not any(finding.verdict == "outlier" for finding in singles):
            for finding in singles:
                self._act(level, finding, entries)
            pairs = grubbs_pairs(self.series.value[entries])
            worse = min(pairs, key=lambda finding: finding.statistic, default=None)
            for finding in pairs:
                self._act(
                    level,
                    finding,
                    entries,
                    "" if finding is worse else "Kept: the other pair is worse.",
                )
            return
        worse = max(singles, key=lambda finding: finding.statistic)
        discarded = [
            self._act(
                level,
                finding,
                entries,
                "" if finding is worse else "Kept for now: the other end is worse.",
            )
            for finding in singles
        ]
        if any(discarded):
            entries = np.delete(entries, worse.suspects)
            for finding in grubbs_single(self.series.value[entries]):
                if finding.test != worse.test:
                    self._act(level, finding, entries)

    def _within(self, level: _Progress, entry: int) -> None:
        """Test the results behind a suspect spread (8.3.5.3 b)."""
        if self.rule.name != "spreads":
            return
        results = self.series.first[entry] + np.arange(self.series.n[entry])
        results = results[np.argsort(self.data.y[results], kind="stable")]
        if found := grubbs_single(self.data.y[results]):
            worse = max(found, key=lambda finding: finding.statistic)._replace(test="grubbs_within")
            action = (
                "" if worse.verdict == "ok" else "Advice only: this result may explain the spread."
            )
            self._record(level, worse, results[worse.suspects], action, discarded=False)

    def _act(
        self, level: _Progress, finding: OutlierStatistic, entries: Integers, bar: str = ""
    ) -> bool:
        """Record a finding, discard what the procedure asks for, and say whether anything went."""
        first = self.series.first[entries[finding.suspects]]
        discarded = False
        if finding.verdict != "outlier":
            action = (
                "A straggler is no ground to discard." if finding.verdict == "straggler" else ""
            )
        elif self.procedure not in DISCARDING_PROCEDURES:
            action = "Kept: no outliers are discarded automatically."
        else:
            action = bar or self._discard(level, first)
            if discarded := not action:
                what = (
                    str(self.selection.design.sample_title).lower() if self.sample_goes else "cell"
                )
                action = (
                    f"The {what} is discarded." if len(first) == 1 else "Both cells are discarded."
                )
        self._record(level, finding, first, action, discarded=discarded)
        return discarded

    def _discard(self, level: _Progress, first: Integers) -> str:
        """Discard the cells or samples of these observations, or else say why not."""
        owner = self.data.sample if self.sample_goes else self.data.cell
        starts, ends = (np.searchsorted(owner, owner[first], side) for side in ("left", "right"))
        rows = np.concatenate([self.data.row[a:b] for a, b in zip(starts, ends, strict=True)])
        if level.stopped:
            return "Kept: the procedure has stopped at its limit of 2/9."
        if self.procedure == "iso5725" and level.gone + len(rows) > USUAL_SHARE * level.given:
            level.stopped = True
            self.selection.warnings[level.index].append(
                "The outlier procedure stopped before more than 2/9 of the results would go."
                f" The outlier from {laboratories(self.selection.results.lab[rows])} is kept."
            )
            return "Kept: more than 2/9 of the results would go."
        level.gone += len(rows)
        self.selection.status[rows] = CODE[ResultStatus.DISCARDED]
        return ""

    def _record(
        self,
        level: _Progress,
        finding: OutlierStatistic,
        suspects: Integers,
        action: str,
        *,
        discarded: bool,
    ) -> None:
        results, rows = self.selection.results, np.sort(self.data.row[suspects])
        level.tests.append(
            OutlierTest(
                test=finding.test,
                on=self.rule.name,
                statistic=finding.statistic,
                critical_5=finding.critical_5,
                critical_1=finding.critical_1,
                verdict=finding.verdict,
                labs=tuple(results.lab[rows]),
                sample=results.sample[rows[0]] if self.rule.by_sample else None,
                replicate=results.replicate[rows[0]] if finding.test == "grubbs_within" else None,
                p=finding.p,
                n=finding.n,
                discarded=discarded,
                action=action,
            )
        )
