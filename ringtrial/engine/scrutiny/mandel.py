"""Each series with Mandel's h or k: ISO 5725-2:2019, 8.3.2, and ISO 5725-5, 6.1.5."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ringtrial.engine.data.arrays import Floats, Integers, slices
from ringtrial.engine.data.observations import FloatScaling, Observations
from ringtrial.engine.data.selection import STATUSES, Selection
from ringtrial.engine.data.series import MEANS, SeriesRule
from ringtrial.engine.outcome import Series, SeriesEntries
from ringtrial.engine.scrutiny.critical_values import (
    OUTLIER,
    STRAGGLER,
    h_indicator,
    k_indicator,
)
from ringtrial.engine.scrutiny.outlier_tests import usual_size


def describe_series(
    selection: Selection, rule: SeriesRule, data: Observations, left_out: Observations
) -> Iterator[Series]:
    """Yield the series at each level, from the scrutinised observations and the others."""
    flagging = selection.procedure.flag_significance
    for scale, (entries, y, n), (others, _, _) in zip(
        data.scales,
        _entries(selection, rule, data),
        _entries(selection, rule, left_out),
        strict=True,
    ):
        centre = spread = indicator_5 = indicator_1 = critical = None
        if len(y) > 1:
            centre, spread = selection.estimator.summarise(rule.statistic, y, n)
            if spread:
                entries = replace(entries, mandel=tuple(((y - centre) / spread).tolist()))
                indicator_5, indicator_1 = (
                    _indicator(rule.statistic, n, a) for a in (STRAGGLER, OUTLIER)
                )
        if flagging and len(y) > 1:
            critical = _indicator(rule.statistic, n, flagging)
        yield Series(
            name=rule.name,
            title=rule.title,
            statistic=rule.statistic,
            entries=entries,
            left_out=others,
            centre=None
            if centre is None or rule.statistic == "k"
            else _unscaled(rule, scale, centre),
            scale=None if spread is None else scale.spread(spread),
            indicator_5=indicator_5,
            indicator_1=indicator_1,
            critical=critical,
        )


def _indicator(statistic: str, n: Integers, alpha: float) -> float | None:
    if statistic == "k":
        return k_indicator(len(n), usual_size(n), alpha)
    return h_indicator(len(n), alpha) if len(n) > 2 else None


def _unscaled(rule: SeriesRule, scale: FloatScaling, y: Any) -> Any:
    return scale.location(y) if rule is MEANS else scale.spread(y)


def _entries(
    selection: Selection, rule: SeriesRule, data: Observations
) -> Iterator[tuple[SeriesEntries, Floats, Integers]]:
    first, n, y = rule.compute(data)
    results, rows = selection.results, data.row[first]
    # An entry is in use while any of its results is, and that status has the least code.
    owners = results.samples if rule.by_sample else results.cells
    codes = np.full(len(owners), len(STATUSES))
    np.minimum.at(codes, owners.index[data.row], selection.status[data.row])
    status = STATUSES[codes[owners.index[rows]]]
    for scale, part in zip(data.scales, slices(data.level[first], data.levels), strict=True):
        nothing = (None,) * (part.stop - part.start)
        entries = SeriesEntries(
            lab=tuple(results.lab[rows[part]].tolist()),
            sample=tuple(results.sample[rows[part]].tolist()) if rule.by_sample else nothing,
            n=tuple(n[part].tolist()),
            value=tuple(_unscaled(rule, scale, y[part]).tolist()),
            mandel=nothing,
            status=tuple(status[part].tolist()),
        )
        yield entries, y[part], n[part]
