"""The steps of an analysis, in order."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from ringtrial.engine import warnings
from ringtrial.engine.data.arrays import slices
from ringtrial.engine.data.selection import CODE, STATUSES, Selection, select
from ringtrial.engine.data.table import ResultTable
from ringtrial.engine.evaluation import tr21074
from ringtrial.engine.evaluation.horwitz import horrat_fields, mass_fraction_of
from ringtrial.engine.evaluation.relationships import differ_in_sign, fit_relationships
from ringtrial.engine.evaluation.trueness import reference_for, trueness
from ringtrial.engine.options import Options
from ringtrial.engine.outcome import (
    AnalysedResults,
    Analysis,
    LevelAnalysis,
    MeasurandAnalysis,
    Precision,
    ResultStatus,
    Series,
)
from ringtrial.engine.scrutiny.mandel import describe_series
from ringtrial.engine.variance.precision import estimate_levels


def analyse(table: ResultTable, options: Options | None = None) -> Analysis:
    """Scrutinise each measurand of a table, estimate its precision and relate that to the level.

    Raises `InputError` if the labels do not suit the design. Thin data gives warnings instead.
    """
    measurands = []
    for selection in select(table, options or Options()):
        levels = list(_levels(selection))
        for name, part in _measurands(selection):
            measurands.append(_measurand(selection, name, table.units.get(name, ""), levels, part))
    return Analysis(tuple(measurands))


def estimate(table: ResultTable, options: Options | None = None) -> dict[str, list[Precision]]:
    """Return only the estimates of `analyse`, by measurand. It is quicker, so it suits previews."""
    estimates: dict[str, list[Precision]] = {}
    for selection in select(table, options or Options()):
        data = selection.results.observe(selection.having(ResultStatus.USED))
        if selection.procedure.discards:
            selection.procedure.run(selection, data)
        levels = estimate_levels(
            selection, data.select(selection.having(ResultStatus.USED)[data.row])
        )
        estimates |= {name: levels[part] for name, part in _measurands(selection)}
    return estimates


def _measurands(selection: Selection) -> Iterator[tuple[str, slice]]:
    """Yield each measurand's name, and which of the levels are its own."""
    measurand, first = selection.results.measurand, selection.results.levels.first
    return zip(measurand.labels, slices(measurand.code[first], len(measurand.labels)), strict=True)


def _levels(selection: Selection) -> Iterator[LevelAnalysis]:
    results, options = selection.results, selection.options
    used = selection.having(ResultStatus.USED)
    data = results.observe(used)
    in_use = np.logical_or.reduceat(used, results.cells.first)[results.cells.index]
    left_out = results.observe(results.measured & ~in_use)
    tests = selection.procedure.run(selection, data)
    estimates = estimate_levels(
        selection, data.select(selection.having(ResultStatus.USED)[data.row])
    )
    rules = selection.design.series(selection.places)
    series = zip(*(describe_series(selection, rule, data, left_out) for rule in rules), strict=True)
    for i, rows in enumerate(slices(results.levels.index, data.levels)):
        found, status = estimates[i], selection.status[rows]
        count = np.bincount(status, minlength=len(STATUSES)).tolist()
        excluded, discarded = (
            count[CODE[ResultStatus.EXCLUDED]],
            count[CODE[ResultStatus.DISCARDED]],
        )
        given = (results.lab, results.sample, results.replicate, results.value, results.qualifier)
        columns = [*(column[rows] for column in given), STATUSES[status]]
        reference = reference_for(options, results.measurand[rows.start], found.level)
        own = next(series)
        yield LevelAnalysis(
            **vars(found),
            results=AnalysedResults(*(tuple(column.tolist()) for column in columns)),
            series=own,
            tests=tuple(tests[i]),
            share_excluded=excluded / max(len(status) - count[CODE[ResultStatus.UNMEASURED]], 1),
            share_discarded=discarded / max(found.n_results + discarded, 1),
            decimals=(data if found.p else left_out).scales[i].decimals,
            **_critical(own),
            **(trueness(found, reference, options) if reference else {}),
        )


def _critical(series: Sequence[Series]) -> dict[str, Any]:
    return {f"{each.statistic}_critical": each.critical for each in series}


def _measurand(
    selection: Selection, name: str, unit: str, all_levels: Sequence[LevelAnalysis], part: slice
) -> MeasurandAnalysis:
    options, results, levels = selection.options, selection.results, all_levels[part]
    means = [level.mean for level in levels]
    steel, cautions = options.evaluated_by_tr21074, []
    if differ_in_sign(means):
        cautions.append(warnings.MIXED_SIGNS())
    else:
        levels = [replace(level, **_relative(level, steel=steel)) for level in levels]
    if steel and unit.strip() and mass_fraction_of(unit) != Decimal("0.01"):
        cautions.append(warnings.NOT_PER_CENT(unit=unit))
    if (fraction := options.mass_fraction) is not None:
        levels = [_with_horrat(level, fraction) for level in levels]
        if (implied := mass_fraction_of(unit)) not in (None, fraction):
            fractions = {"given": f"{fraction:g}", "implied": f"{implied:g}"}
            cautions.append(warnings.OTHER_MASS_FRACTION(unit=unit, **fractions))
    start = results.levels.first[part.start]
    present = np.bincount(results.lab.code[start : start + results.levels.size[part].sum()])
    return MeasurandAnalysis(
        name=name,
        unit=unit,
        options=options,
        labs=tuple(results.lab.labels[np.flatnonzero(present)]),
        levels=tuple(levels),
        fits={
            quantity: fits
            for quantity in levels[0].deviations
            if (fits := fit_relationships(means, [level.deviations[quantity] for level in levels]))
        },
        tr21074=tr21074.smoothed_precision(levels) if steel else None,
        warnings=tuple(cautions),
    )


def _with_horrat(level: LevelAnalysis, fraction: Decimal) -> LevelAnalysis:
    if level.mean is None:
        return level
    fields: dict[str, Any] = horrat_fields(level.cv_R, float(fraction) * level.mean)
    if not fields:
        fields["warnings"] = (*level.warnings, warnings.NOT_A_MASS_FRACTION())
    return replace(level, **fields)


def _relative(level: LevelAnalysis, *, steel: bool) -> dict[str, Any]:
    """Return the fields of a `LevelAnalysis` that are relative to its mean."""
    if not level.mean:
        return {}
    fields: dict[str, Any] = {
        name: cv
        for name, s in (("cv_r", level.s_r), ("cv_R", level.s_R))
        if s is not None and math.isfinite(cv := 100 * s / abs(level.mean))
    }
    if steel:
        fields |= {
            "aimed_cv_R": tr21074.aimed_cv(level.mean),
            "max_cv_R": tr21074.max_cv(level.mean),
        }
        if "cv_R" in fields:
            fields["cv_verdict"] = tr21074.cv_verdict(fields["cv_R"], level.mean)
    return fields
