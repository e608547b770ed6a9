"""What an analysis gives: frozen records that hold all that a table or a plot needs.

Figures are in the measurand's unit and are not rounded. What cannot be estimated is `None`, never
zero or NaN. Data with an entry for each result or cell is held in columns of equal length.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.designs import DESIGNS, Design
from ringtrial.engine.errors import InputError
from ringtrial.engine.estimators import ESTIMATORS
from ringtrial.engine.evaluation.relationships import Fit
from ringtrial.engine.messages import Message
from ringtrial.engine.options import Options
from ringtrial.engine.serialisation import Serialisable
from ringtrial.engine.warnings import coarse_rounding
from ringtrial.engine.wording import levels_named

if TYPE_CHECKING:
    from ringtrial.engine.estimators.base import Estimator
    from ringtrial.engine.procedures.base import Procedure

FORMAT_VERSION = 1
LIMIT_FACTOR = 2.8  # r = 2.8 s_r, and likewise R_w and R

Interval = tuple[float, float]


class ResultStatus(StrEnum):
    """Whether a result entered the estimates and, if not, why."""

    USED = "used"
    UNMEASURED = "unmeasured"  # censored or missing: see its qualifier
    EXCLUDED = "excluded"
    INCOMPLETE = "incomplete"  # its cell was left out for lack of results
    DISCARDED = "discarded"  # by the outlier procedure


class AnalysedResult(NamedTuple):
    lab: str
    sample: str  # empty where the design has no such place
    replicate: str
    value: Decimal | None  # exact, with its trailing zeros; the limit of a censored result
    qualifier: Qualifier
    status: ResultStatus


@dataclass(frozen=True)
class AnalysedResults(Serialisable):
    """Every result of a level, by laboratory and place. Iterating gives each as an `AnalysedResult`."""

    lab: tuple[str, ...]
    sample: tuple[str, ...]
    replicate: tuple[str, ...]
    value: tuple[Decimal | None, ...]
    qualifier: tuple[Qualifier, ...]
    status: tuple[ResultStatus, ...]

    def __len__(self) -> int:
        return len(self.lab)

    def __iter__(self) -> Iterator[AnalysedResult]:
        return map(AnalysedResult, *(getattr(self, name) for name in AnalysedResult._fields))


class SeriesEntry(NamedTuple):
    lab: str
    sample: str | None  # only where the entry belongs to one sample
    n: int  # how many values the mean or standard deviation is of; 2 for a difference or a w
    value: float
    mandel: float | None  # h or k
    status: ResultStatus


@dataclass(frozen=True)
class SeriesEntries(Serialisable):
    """Entries of a series, in the order of the laboratories. Iterating gives each as a `SeriesEntry`."""

    lab: tuple[str, ...] = ()
    sample: tuple[str | None, ...] = ()
    n: tuple[int, ...] = ()
    value: tuple[float, ...] = ()
    mandel: tuple[float | None, ...] = ()
    status: tuple[ResultStatus, ...] = ()

    def __len__(self) -> int:
        return len(self.lab)

    def __iter__(self) -> Iterator[SeriesEntry]:
        return map(SeriesEntry, *(getattr(self, name) for name in SeriesEntry._fields))


@dataclass(frozen=True, kw_only=True)
class Series(Serialisable):
    """One set of cell statistics at a level, after exclusions and before the outlier procedure.

    `means` are cell means and `differences` are a − b. `spreads` are standard deviations within a
    cell or sample, and `samples` those of a cell's sample means; a lone result has no entry.
    `w1`, `w2`… are the distances of a staggered cell.
    """

    name: str
    title: str
    statistic: str  # "h" for a location series, "k" for a spread series
    entries: SeriesEntries  # used, or discarded afterwards by the procedure
    left_out: SeriesEntries  # of excluded and incomplete cells, for display; they have no h or k
    centre: float | None  # what h is measured from
    scale: float | None  # the denominator of h or k
    indicator_5: float | None  # h is compared with plus and minus these
    indicator_1: float | None
    critical: float | None = None  # the limit of a procedure that flags cells

    @property
    def thresholds(self) -> tuple[float | None, float | None]:
        """What earns one star and two. A limit for flags takes the 1 % indicator's place."""
        return self.indicator_5, self.critical or self.indicator_1

    def stars(self, mandel: float | None) -> int:
        return sum(abs(mandel or 0) > x for x in self.thresholds if x)


@dataclass(frozen=True, kw_only=True)
class OutlierTest(Serialisable):
    """One step of the scrutiny. The pair tests signal by a small statistic, the rest by a large."""

    # cochran, grubbs_low, grubbs_high, grubbs_two_low, grubbs_two_high; or grubbs_within, the
    # advisory test of the most extreme result of a cell or sample that Cochran's test suspects
    test: str
    on: str  # the series
    statistic: float
    critical_5: float  # these two at the procedure's significance levels
    critical_1: float
    verdict: str  # ok, straggler or outlier
    labs: tuple[str, ...]  # whose entry was tested, whatever the verdict
    sample: str | None = None
    replicate: str | None = None  # grubbs_within alone
    p: int  # how many values were tested
    n: int | None = None  # Cochran's n
    discarded: bool = False
    action: str = ""  # what became of a straggler or outlier, and why, as a sentence


@dataclass(frozen=True)
class AnovaRow(Serialisable):
    source: str
    df: int
    sum_of_squares: float
    mean_square: float | None
    expectation: tuple[float, ...]  # of the mean square: a multiple of each of the components


@dataclass(frozen=True)
class Component(Serialisable):
    """A variance component."""

    name: str  # repeatability, determination, sample, test, day, factor1…, laboratory
    title: str
    variance: float | None  # as estimated, so it may be negative
    s: float | None  # its root, or zero if it is negative


class _WithWarnings(Serialisable):
    """Stores the sentences of its warnings and, beside them, the kind and values of each."""

    warnings: tuple[Message, ...]

    def to_dict(self) -> dict[str, Any]:
        details = [{"kind": each.kind, "values": each.values} for each in self.warnings]
        return super().to_dict() | ({"warning_details": details} if details else {})

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        texts = stored.get("warnings", ())
        if details := stored.get("warning_details"):
            found = [Message(text, **each) for text, each in zip(texts, details, strict=True)]
        else:  # Release 0.1.0 stored sentences alone. Documents need the values of this one.
            rounding = coarse_rounding(stored.get("decimals", 0))
            found = [rounding if text == rounding else Message(text) for text in texts]
        return super().from_dict({**stored, "warnings": found})


@dataclass(frozen=True, kw_only=True)
class Precision(_WithWarnings):
    """The estimates at one level."""

    level: str
    p: int  # laboratories used, after every exclusion
    n_results: int  # results used
    samples: int | None = None  # the most common number of samples (tests, days) in a cell
    replicates: int | None = None  # the same of results in a sample, or in a cell without samples
    mean: float | None = None
    mean_standard_error: float | None = None
    mean_difference: float | None = None  # split: a − b
    s_r: float | None = None
    s_I: tuple[float | None, ...] = ()  # nested, staggered: fewest factors changed first
    s_R: float | None = None
    s_L: float | None = None
    s_H: float | None = None  # heterogeneous
    s_r_interval: Interval | None = None  # 95 %; the classical estimator alone has intervals
    s_I_intervals: tuple[Interval | None, ...] = ()
    s_R_interval: Interval | None = None
    components: tuple[Component, ...] = ()  # between laboratories first
    anova: tuple[AnovaRow, ...] = ()  # in the same order; the classical estimator alone
    warnings: tuple[Message, ...] = ()

    @property
    def r(self) -> float | None:
        return limit(self.s_r)

    @property
    def R_w(self) -> tuple[float | None, ...]:
        return tuple(map(limit, self.s_I))

    @property
    def R(self) -> float | None:
        return limit(self.s_R)

    @property
    def deviations(self) -> dict[str, float | None]:
        """The standard deviations by quantity: s_r, s_I1, s_I2…, s_R."""
        return dict(zip(quantities(len(self.s_I)), (self.s_r, *self.s_I, self.s_R), strict=True))

    @property
    def intervals(self) -> dict[str, Interval | None]:
        """Their confidence intervals, under the same keys."""
        intervals = (self.s_r_interval, *self.s_I_intervals, self.s_R_interval)
        return dict(zip(self.deviations, intervals, strict=True))

    def to_dict(self) -> dict[str, Any]:
        return _WithWarnings.to_dict(self) | {"r": self.r, "R_w": list(self.R_w), "R": self.R}


@dataclass(frozen=True, kw_only=True)
class LevelAnalysis(Precision):
    """The estimates at one level, with the results and the scrutiny behind them."""

    results: AnalysedResults
    series: tuple[Series, ...]  # in the order of testing, so `means` is last
    tests: tuple[OutlierTest, ...]  # in the order run
    share_excluded: float  # of the measured results, from 0 to 1
    share_discarded: float  # of the results that the procedure was given
    decimals: int  # decimal places of the most finely reported result
    cv_r: float | None = None  # per cent
    cv_R: float | None = None
    aimed_cv_R: float | None = None  # these three by ISO/TR 21074
    max_cv_R: float | None = None
    cv_verdict: str | None = None  # adopt, consider or reject
    h_critical: float | None = None  # these two under a procedure that flags cells
    k_critical: float | None = None
    horwitz_cv_R: float | None = None  # these two with a mass fraction
    horrat: float | None = None
    thompson_cv_R: float | None = None  # and these two where that is very small
    thompson_horrat: float | None = None
    reference: Decimal | None = None
    reference_uncertainty: Decimal | None = None
    bias: float | None = None
    bias_half_width: float | None = None
    biased: bool | None = None
    combined_half_width: float | None = None  # these two allow for the reference's uncertainty
    biased_beyond_uncertainty: bool | None = None

    def series_named(self, name: str) -> Series:
        return {series.name: series for series in self.series}[name]

    def to_dict(self) -> dict[str, Any]:
        mandel = [
            {"statistic": s.statistic, "on": s.name, "lab": lab, "sample": sample, "value": value}
            for s in self.series
            for lab, sample, value in zip(
                s.entries.lab, s.entries.sample, s.entries.mandel, strict=True
            )
            if value is not None
        ]
        return Precision.to_dict(self) | {"mandel": mandel}


@dataclass(frozen=True)
class Crossing(Serialisable):
    """A range of levels in which the function for `lower` lies above the one for `upper`."""

    lower: str
    upper: str
    start: float
    end: float


@dataclass(frozen=True)
class Smoothing(Serialisable):
    """How ISO/TR 21074 smooths one quantity (6.6.5)."""

    quantity: str
    fit: Fit  # of s: relationship IV or, where that correlates too weakly, a constant
    correlation: float | None  # of relationship IV
    tolerance: float | None  # the permissible tolerance (a limit), where it replaces the line


@dataclass(frozen=True)
class SmoothedRow(Serialisable):
    """A row of ISO/TR 21074 table 3."""

    m: float
    r: float
    R_w: tuple[float, ...]
    R: float
    cv_R: float
    aimed_cv_R: float
    max_cv_R: float
    note: str = ""  # such as "R_w = r", beyond a crossing


@dataclass(frozen=True)
class SmoothedPrecision(Serialisable):
    """ISO/TR 21074, 6.6 and clause 7."""

    smoothings: tuple[Smoothing, ...]
    crossings: tuple[Crossing, ...]
    scope: Interval | None  # the longest run of levels with no CV above the maximum
    rows: tuple[SmoothedRow, ...]


@dataclass(frozen=True, kw_only=True)
class MeasurandAnalysis(_WithWarnings):
    """The whole analysis of one measurand."""

    name: str
    unit: str
    options: Options
    labs: tuple[str, ...]  # in the table's order, excluded ones too
    levels: tuple[LevelAnalysis, ...]
    # By quantity (s_r, s_I1…, s_R), then relationship. One that cannot be made is absent.
    fits: Mapping[str, Mapping[str, Fit]] = field(default_factory=dict)
    tr21074: SmoothedPrecision | None = None
    warnings: tuple[Message, ...] = ()  # those that concern no single level

    @property
    def design(self) -> Design:
        return DESIGNS[self.options.design]

    @property
    def estimator(self) -> "Estimator":
        return ESTIMATORS[self.options.estimator]

    @property
    def procedure(self) -> "Procedure":
        return self.options.procedure

    def level(self, label: str) -> LevelAnalysis:
        return {level.level: level for level in self.levels}[label]

    def to_dict(self) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION} | _WithWarnings.to_dict(self)

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        if stored["format_version"] > FORMAT_VERSION:
            raise InputError("A later release stored this analysis. Upgrade Ringtrial to read it.")
        return super().from_dict(stored)


@dataclass(frozen=True)
class Analysis(Serialisable):
    measurands: tuple[MeasurandAnalysis, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every warning, each saying which measurand and levels it concerns."""
        return tuple(warning for m in self.measurands for warning in _placed_warnings(m))

    def measurand(self, name: str) -> MeasurandAnalysis:
        return {measurand.name: measurand for measurand in self.measurands}[name]


def _placed_warnings(measurand: MeasurandAnalysis) -> Iterator[str]:
    levels: dict[Message, list[str]] = {warning: [] for warning in measurand.warnings}
    for level in measurand.levels:
        for warning in level.warnings:
            levels.setdefault(warning, []).append(level.level)
    for warning, labels in levels.items():
        place = ", ".join(filter(None, (measurand.name, levels_named(labels) if labels else "")))
        yield f"{place}: {warning}" if place else warning


def limit(s: float | None) -> float | None:
    """Return the limit (r, R_w or R) that goes with a standard deviation."""
    return None if s is None else LIMIT_FACTOR * s


def quantities(intermediates: int) -> tuple[str, ...]:
    """Name the standard deviations, from the smallest to the largest.

    >>> quantities(2)
    ('s_r', 's_I1', 's_I2', 's_R')
    """
    return ("s_r", *(f"s_I{i + 1}" for i in range(intermediates)), "s_R")
