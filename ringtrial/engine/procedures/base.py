"""The base class of the outlier procedures, with the tests of ISO 5725-2:2019, 8.3, as its steps."""

from collections.abc import Callable, Iterator, Mapping
from copy import copy
from fractions import Fraction
from typing import Self

import numpy as np

from ringtrial.engine.data.observations import Observations
from ringtrial.engine.data.selection import CODE, Selection
from ringtrial.engine.designs import DesignSpecificKind
from ringtrial.engine.outcome import OutlierTest, ResultStatus
from ringtrial.engine.scrutiny.critical_values import OUTLIER, STRAGGLER
from ringtrial.engine.scrutiny.outlier_test_wording import TESTS, OutlierTestWording
from ringtrial.engine.scrutiny.outlier_tests import cochran, grubbs_pairs, grubbs_single
from ringtrial.engine.scrutiny.tester import LevelScrutiny, SeriesTester, series_testers
from ringtrial.engine.wording import percent


class Procedure(DesignSpecificKind):
    """Which tests are run and in what order, what they discard, and what is said of that."""

    title: str  # in the command's output
    plan_title: str  # in a study's plan, where a procedure only proposes
    standard = ""
    clause = ""  # within that standard

    significance = (STRAGGLER, OUTLIER)  # of a straggler and of an outlier
    flag_significance: float | None = None  # beyond which it flags an h or a k
    tests: Mapping[str, OutlierTestWording] = TESTS  # those that its steps may record
    test_names = ("Cochran’s", "Grubbs’")  # of spreads and of locations, before the word "test"
    tests_clause = "ISO 5725-2, 8.3"
    same_tests_as = ""  # a procedure that only tests, whose runs then serve a study of this one

    discards = False
    discard_limit: Fraction | None = None  # it stops before more of a level's results would go
    discards_samples = False  # a sample with an outlying spread, rather than its whole cell
    tests_what_is_left = False  # later series are computed without what has been discarded
    evaluates_by_tr21074 = False  # see Options.tr21074

    # For the findings and the report. `$h$` is set as a symbol, and `**this**` in bold.
    advice = {
        "outlier": "Look for a technical cause. Without one, an outlier is normally discarded,"
        " unless there is good reason to keep it.",
        "straggler": "Look for a technical cause. Without one, a straggler is kept.",
        "flagged": "Look for a technical cause. Without one, the results are kept.",
    }
    methods_note = ""  # may name the `{limit}` for flags
    statement_title = "Precision statement"
    statement_note = ""  # may take the sentence that counts the `{flags}`
    states_bias = False

    def faults(self) -> Iterator[str]:
        if (self.discards or self.flag_significance) and not self.standard:
            yield "A procedure that discards or flags needs a `standard`."
        if self.flag_significance and (self.discards or self.flag_significance >= STRAGGLER):
            yield "A procedure that flags must do so at less than 5 %, and cannot also discard."
        steps = (type(self).run, type(self).test_locations)
        if self.significance != Procedure.significance and steps == (
            Procedure.run,
            Procedure.test_locations,
        ):
            yield "Grubbs' pair test has limits at 5 % and 1 % alone, so override `test_locations`."

    def as_advice(self) -> Self:
        """Return the same tests, discarding nothing."""
        advisory = copy(self)
        advisory.discards = False
        return advisory

    @property
    def report_note(self) -> str:
        if self.discards:
            return f"The procedure was that of {self.standard}, {self.clause}, which discards outliers."
        return f"The tests were those of {self.standard}, {self.clause}." if self.clause else ""

    def captions(self, write: Callable[[float], str] = percent) -> tuple[str, str]:
        """Name the significance levels of a straggler and of an outlier."""
        straggler, outlier = map(write, self.significance)
        return straggler, outlier

    @property
    def threshold_significance(self) -> tuple[float, float]:
        """That of the `thresholds` of a series: what earns an h or a k one star, and two."""
        return STRAGGLER, self.flag_significance or OUTLIER

    def threshold_names(
        self, write: Callable[[float], str] = percent, *, cited: bool = True
    ) -> tuple[str, str]:
        lower, upper = map(write, self.threshold_significance)
        if self.flag_significance is None:
            return f"{lower} indicator", f"{upper} indicator"
        return (
            f"{lower} indicator",
            f"{upper} limit of {self.standard}" if cited else f"{upper} limit",
        )

    def run(self, selection: Selection, data: Observations) -> list[list[OutlierTest]]:
        """Test every series, mark what is discarded in the selection, and return each level's steps."""
        given = np.bincount(data.level, minlength=data.levels).tolist()
        levels = [LevelScrutiny(index, count) for index, count in enumerate(given)]
        for rule in selection.design.series(selection.places):
            if self.tests_what_is_left:
                data = data.select(selection.status[data.row] == CODE[ResultStatus.USED])
            step = self.test_spreads if rule.statistic == "k" else self.test_locations
            for tester in series_testers(selection, data, rule, levels):
                step(tester)
        return [level.tests for level in levels]

    def test_spreads(self, tester: SeriesTester) -> None:
        """Repeat Cochran's test until it discards nothing."""
        at_first = len(tester.entries)
        while found := cochran(tester.values, tester.sizes, self.significance):
            discarded = tester.act(found[0], self.reason_to_keep(len(tester.entries), at_first))
            if found[0].verdict != "ok":
                tester.test_largest_spread()
            if not discarded:
                return
            tester.drop(found[0])

    def reason_to_keep(self, left: int, at_first: int) -> str:
        """Say why an outlying spread stays, if it must when so many of a series are left."""
        return ""

    def test_locations(self, tester: SeriesTester) -> None:
        """Apply Grubbs' test to each end and, if that finds no outlier, to the pair at each end."""
        singles = grubbs_single(tester.values, self.significance)
        if not any(single.verdict == "outlier" for single in singles):
            for single in singles:
                tester.act(single)
            pairs = grubbs_pairs(tester.values)
            worse = min(pairs, key=lambda pair: pair.statistic, default=None)
            for pair in pairs:
                tester.act(pair, "" if pair is worse else "Kept: the other pair is worse.")
            return
        worse = max(singles, key=lambda single: single.statistic)
        discarded = [
            tester.act(single, "" if single is worse else "Kept for now: the other end is worse.")
            for single in singles
        ]
        if any(discarded):
            tester.drop(worse)
            for single in grubbs_single(tester.values, self.significance):
                if single.test != worse.test:
                    tester.act(single)
