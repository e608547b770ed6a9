"""One measurand's analysis, with all that is needed to word and round it."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from ringtrial.design_descriptions import DESCRIPTIONS, DesignDescription
from ringtrial.documents.content import Cell, CellMark, Row, Table, TableColumn, Text
from ringtrial.documents.inline_text import joined, literal, precision_symbol
from ringtrial.documents.numbers import NumberFormatter, places_for
from ringtrial.engine.designs import Design
from ringtrial.engine.estimators.base import Estimator
from ringtrial.engine.outcome import (
    LevelAnalysis,
    MeasurandAnalysis,
    OutlierTest,
    ResultStatus,
    quantities,
)
from ringtrial.engine.procedures.base import Procedure
from ringtrial.engine.wording import percent

LEFT_OUT = (ResultStatus.EXCLUDED, ResultStatus.INCOMPLETE, ResultStatus.DISCARDED)
REJECTED = (ResultStatus.EXCLUDED, ResultStatus.DISCARDED)


@dataclass(frozen=True)
class MeasurandView:
    """What every table is made from.

    `all_data` is the same analysis without exclusions. With it, tables also mark the stragglers
    and outliers that an exclusion has since removed.
    """

    result: MeasurandAnalysis
    all_data: MeasurandAnalysis | None = None
    numbers: NumberFormatter = field(default_factory=NumberFormatter)
    decimals: int | None = None  # to which results were to be reported; None: as they were
    named: bool = False  # whether captions name the measurand
    limit_names: Mapping[tuple[str, ...], str] = field(default_factory=dict, compare=False)

    @property
    def design(self) -> Design:
        return self.result.design

    @property
    def description(self) -> DesignDescription:
        return DESCRIPTIONS[self.design.name]

    @property
    def estimator(self) -> Estimator:
        return self.result.estimator

    @property
    def procedure(self) -> Procedure:
        return self.result.procedure

    @property
    def levels(self) -> tuple[LevelAnalysis, ...]:
        return self.result.levels

    @cached_property
    def quantities(self) -> tuple[str, ...]:
        return quantities(max((len(level.s_I) for level in self.levels), default=0))

    @cached_property
    def series(self) -> dict[str, tuple[str, str]]:
        """The title and Mandel's statistic of each series, with the means first."""
        found = {s.name: (s.title, s.statistic) for level in self.levels for s in level.series}
        return dict(sorted(found.items(), key=lambda item: item[0] != "means"))

    @cached_property
    def means(self) -> list[float]:
        return [level.mean for level in self.levels if level.mean is not None]

    def significance(self, alpha: float) -> str:
        return percent(alpha, decimal_comma=self.numbers.decimal == "comma", space="\u00a0")

    @property
    def captions(self) -> tuple[str, str]:
        return self.procedure.captions(self.significance)

    @property
    def threshold_names(self) -> tuple[str, str]:
        return self.procedure.threshold_names(self.significance)

    def key(self, name: str) -> str:
        """Return a key that depends only on `name` and the measurand's name."""
        if not self.result.name:
            return name
        words = "-".join(re.findall("[a-z0-9]+", self.result.name.lower()))[:24].strip("-")
        digest = hashlib.sha256(self.result.name.encode(errors="replace")).hexdigest()[:8]
        return "-".join(filter(None, (name, words, digest)))

    def caption(self, words: str | Text) -> Text:
        return joined([self.result.name if self.named else "", words], ": ")

    def with_unit(self, head: str | Text) -> Text:
        return joined([head, self.result.unit and f"({self.result.unit})"])

    def amount(self, number: str) -> str:
        return f"{number}\u00a0{self.result.unit}" if self.result.unit else number

    def symbol(self, quantity: str, *, limit: bool = False) -> Text:
        return precision_symbol(quantity, self.quantities, limit=limit)

    def places(self, level: LevelAnalysis) -> int:
        """Return the results' decimal places, less any that are mere noise beside their spread.

        The measurand's decimals cannot suit levels that differ by orders of magnitude. They give
        way where they would hide a level's digits, or add ones that its results do not have.
        """
        spread = level.s_r or level.s_R
        own = min(level.decimals, max(places_for(spread), 0)) if spread else level.decimals
        if self.decimals is None:
            return own
        if not spread:
            return max(self.decimals, min(own, places_for(level.mean or 0)))
        if 10.0**-self.decimals > spread / 2:
            return max(self.decimals, own)
        return min(self.decimals, max(level.decimals, places_for(spread)))

    def determinations(self, level: LevelAnalysis) -> int | None:
        """Return how many make a test result, where that is a mean: the number that s_r is for."""
        if not self.design.averages_replicates or not level.replicates:
            return None
        return self.result.options.planned_replicates or level.replicates

    def mean(self, level: LevelAnalysis, value: float | None, lab: str | None = None) -> Cell:
        """Show a mean with one place more than the results (ISO 5725-2, 8.2.10)."""
        text = self.numbers.fixed(value, self.places(level) + 1)
        return Cell(literal(text), value, lab=lab, level=level.level)

    def deviation(self, level: LevelAnalysis, value: float | None, lab: str | None = None) -> Cell:
        text = self.numbers.deviation(value, self.places(level))
        return Cell(literal(text), value, lab=lab, level=level.level)

    def fixed(self, value: float | None, places: int) -> Cell:
        return Cell(literal(self.numbers.fixed(value, places)), value)

    def significant(self, value: float | None, digits: int = 3) -> Cell:
        return Cell(literal(self.numbers.significant(value, digits)), value)

    def count(self, value: int | None) -> Cell:
        return self.fixed(value, 0)

    def flagged(self, level: LevelAnalysis) -> Iterator[tuple[OutlierTest, bool]]:
        """Yield each test that found something, and whether it did so only after exclusions."""
        first = self.all_data.level(level.level).tests if self.all_data else ()
        seen = set()
        for tests, later in ((first, False), (level.tests, bool(self.all_data))):
            for test in tests:
                identity = (test.test, test.on, frozenset(test.labs), test.sample, test.verdict)
                if test.verdict != "ok" and identity not in seen:
                    seen.add(identity)
                    yield test, later

    def table(
        self,
        name: str,
        caption: str | Text,
        columns: Iterable[TableColumn],
        rows: Iterable[Iterable[Cell]],
        *notes: str | Text,
        foot: Iterable[Row] = (),
        stubs: int = 1,
    ) -> Table:
        return Table(
            self.key(name),
            self.caption(caption),
            tuple(columns),
            tuple(map(tuple, rows)),
            tuple(foot),
            tuple(literal(note) for note in notes if note),
            stubs,
            self.result.name,
        )


def words(head: str | Text, group: str | Text = "") -> TableColumn:
    return TableColumn(literal(head), literal(group), numeric=False)


def figures(head: str | Text, group: str | Text = "", *, step: str = "") -> TableColumn:
    return TableColumn(literal(head), literal(group), step=step)


def label(text: str | Text) -> Cell:
    return Cell(literal(text))


def level_cell(level: LevelAnalysis) -> Cell:
    return Cell(literal(level.level), level=level.level)


def labs_cell(level: LevelAnalysis, labs: tuple[str, ...]) -> Cell:
    return Cell(joined(labs, ", "), lab=labs[0] if len(labs) == 1 else None, level=level.level)


def verdict_marks(verdict: str) -> tuple[CellMark, ...]:
    return () if verdict == "ok" else (CellMark(verdict),)
