"""What the statistician chooses before an analysis."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING

from ringtrial.engine.data.table import ResultRow
from ringtrial.engine.designs import DESIGNS
from ringtrial.engine.errors import InputError
from ringtrial.engine.estimators import ESTIMATORS
from ringtrial.engine.evaluation.horwitz import is_mass_fraction
from ringtrial.engine.procedures import PROCEDURES
from ringtrial.engine.serialisation import Serialisable

if TYPE_CHECKING:
    from ringtrial.engine.procedures.base import Procedure

INCOMPLETE_CELLS = ("keep", "drop")
NEGATIVE_VARIANCE = ("carry", "zero")


@dataclass(frozen=True)
class Exclusion(Serialisable):
    """Results to leave out: those that match every label given. `None` matches any label.

    `Exclusion("6")` is a laboratory and `Exclusion("6", "5")` a cell. Add `sample` for one
    sample, and `replicate` for one result.
    """

    lab: str
    level: str | None = None
    sample: str | None = None
    replicate: str | None = None
    measurand: str | None = None


@dataclass(frozen=True)
class Reference(Serialisable):
    """A level's accepted value. `uncertainty` is the expanded one, at about 95 %."""

    level: str
    value: Decimal
    uncertainty: Decimal | None = None
    measurand: str | None = None  # None: every measurand that has no reference of its own


@dataclass(frozen=True)
class Options(Serialisable):
    """The choices of an analysis. Exclusions and references that match nothing have no effect."""

    design: str = "uniform"
    estimator: str = "classical"
    outliers: str = "keep"
    exclusions: tuple[Exclusion, ...] = ()
    references: tuple[Reference, ...] = ()
    incomplete_cells: str = "keep"
    negative_variance: str = "carry"
    # The plan: samples (tests, days) in a cell, and results on each. A uniform or staggered cell
    # has replicates alone, and a split one needs neither. None: as is most common in the data.
    planned_samples: int | None = None
    planned_replicates: int | None = None
    # For an analyte's concentration alone: the mass fraction that a result of 1 stands for.
    mass_fraction: Decimal | None = None
    # The trueness, CV verdicts, smoothing and scope of ISO/TR 21074, without its discarding.
    tr21074: bool = False
    # The procedure's tests without its discarding, as in a study, where the statistician decides.
    advisory: bool = False

    @property
    def procedure(self) -> "Procedure":
        procedure = PROCEDURES[self.outliers]
        return procedure.as_advice() if self.advisory else procedure

    @property
    def evaluated_by_tr21074(self) -> bool:
        return self.tr21074 or self.procedure.evaluates_by_tr21074

    def __post_init__(self) -> None:
        choices = {
            "design": tuple(DESIGNS),
            "estimator": tuple(ESTIMATORS),
            "outliers": tuple(PROCEDURES),
            "incomplete_cells": INCOMPLETE_CELLS,
            "negative_variance": NEGATIVE_VARIANCE,
        }
        problems = [
            f"“{getattr(self, name)}” is not a choice for {name}. Use one of: {', '.join(allowed)}."
            for name, allowed in choices.items()
            if getattr(self, name) not in allowed
        ]
        if not problems:
            problems += _conflicts(self)
        if self.mass_fraction is not None and not is_mass_fraction(self.mass_fraction):
            problems.append(
                "The mass fraction must be above 0 and at most 1: 0.01 for results in per cent,"
                " 1e-6 for results in mg/kg."
            )
        if any(n is not None and n < 1 for n in (self.planned_samples, self.planned_replicates)):
            problems.append("A planned number of samples or replicates must be at least 1.")
        problems += [
            f"The reference for level {reference.level} needs a value within ±1e100, and an"
            " uncertainty (if any) that is not negative."
            for reference in self.references
            if not _usable(reference)
        ]
        if problems:
            raise InputError(*problems)


def _conflicts(options: Options) -> Iterator[str]:
    """Say why the design, the estimator and the outlier procedure do not go together."""
    estimator, procedure = ESTIMATORS[options.estimator], options.procedure
    if procedure.discards and not estimator.honours_statistical_exclusions:
        yield (
            f"The {estimator.label} estimator discards no outliers"
            f" ({estimator.outlier_clause or estimator.clause}), so it cannot follow the"
            f" {procedure.name} procedure. Keep the outliers, or choose another estimator."
        )
    if not estimator.suits(options.design):
        yield (
            f"The {estimator.label} estimator is for the {estimator.design_titles} design, not the"
            f" {options.design} one. Choose another estimator."
        )
    if not procedure.suits(options.design):
        yield (
            f"{procedure.standard} is for the {procedure.design_titles} design, not the"
            f" {options.design} one. Choose another outlier procedure."
        )


def covers(target: Exclusion, part: Exclusion | ResultRow) -> bool:
    """Say whether a target names a result, or the whole of another target."""
    return (
        target.lab == part.lab
        and target.level in (None, part.level)
        and target.sample in (None, part.sample)
        and target.replicate in (None, part.replicate)
    )


def _usable(reference: Reference) -> bool:
    uncertainty = reference.uncertainty or Decimal(0)
    numbers = (reference.value, uncertainty)
    return all(x.is_finite() and x.adjusted() <= 100 for x in numbers) and uncertainty >= 0
