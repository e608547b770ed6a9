"""Listing the plots that an analysis has, and resolving a plot's key."""

from itertools import pairwise

from ringtrial.engine.evaluation.relationships import differ_in_sign
from ringtrial.engine.outcome import MeasurandAnalysis
from ringtrial.plots.kinds import influence
from ringtrial.plots.specification import Plot, UnknownPlotError


def catalogue(result: MeasurandAnalysis) -> list[Plot]:
    """List the plots that have something to show, in the order of an analysis.

    Of the Youden plots of two levels it lists those of neighbours; any other pair can be drawn too.
    """
    plots = []
    mandel = {
        series.name: series.statistic
        for level in result.levels
        for series in reversed(level.series)
        if any(value is not None for value in series.entries.mandel)
    }
    for name in sorted(
        mandel, key=lambda name: (mandel[name], name != "means", name != "spreads", name)
    ):
        plots.append(Plot("h" if mandel[name] == "h" else "k", name))
        if len(result.levels) > 1:
            plots.append(Plot(plots[-1].kind, name, "level"))

    cells = {level.level: set(level.series_named("means").entries.lab) for level in result.levels}
    means = {level.level: level.mean for level in result.levels if level.mean is not None}
    ascending = sorted(means, key=means.__getitem__)
    if result.design.materials == 2:
        plots += [Plot("youden", levels=(label,)) for label in cells if len(cells[label]) > 1]
    else:
        # A level that few laboratories measured would hide the rest, so it is passed over.
        most = max(map(len, cells.values()), default=0)
        full = [label for label in ascending if 2 * len(cells[label]) >= most]
        plots += [
            Plot("youden", levels=(a, b))
            for a, b in pairwise(full if len(full) > 1 else ascending)
            if len(cells[a] & cells[b]) > 1
        ]
    plots += [
        Plot("results", levels=(level.level,))
        for level in result.levels
        if any(value is not None for value in level.results.value)
    ]
    plots += [
        Plot("histogram", series.name, levels=(level.level,))
        for level in result.levels
        for series in reversed(level.series)
        if len(series.entries) > 2
    ]
    plots += [
        Plot("influence", levels=(level.level,))
        for level in result.levels
        if level.p in influence.LABS
    ]
    return plots + _against_level(result)


def _against_level(result: MeasurandAnalysis) -> list[Plot]:
    estimated = [
        level for level in result.levels if any(s is not None for s in level.deviations.values())
    ]
    if not estimated:
        return []
    linear = [Plot("precision"), Plot("precision", quantity="limits")]
    linear += [Plot("fits", quantity=name) for name, fits in result.fits.items() if len(fits) > 1]
    if any(level.cv_R is not None for level in estimated):
        linear.append(Plot("cv"))
    positive = [level for level in estimated if level.mean and any(level.deviations.values())]
    if len(positive) < 2 or differ_in_sign([level.mean for level in estimated]):
        return linear
    return [Plot(p.kind, quantity=p.quantity, scale=s) for p in linear for s in ("linear", "log")]


def resolve(result: MeasurandAnalysis, key: str) -> Plot:
    """Return the plot that `key` names, or raise `UnknownPlotError` if `result` cannot have it.

    A plot that is merely empty, as after an exclusion, still resolves: it is drawn with the reason.
    """
    plot = Plot.parse(key)
    labels = {level.level for level in result.levels}
    if missing := [label for label in plot.levels if label not in labels]:
        raise UnknownPlotError(f"The plot “{key}” is of level {missing[0]}, which does not exist.")
    levels = [result.level(label) for label in plot.levels] or result.levels
    series = {each.name: each.statistic for level in levels for each in level.series}
    match plot.kind:
        case "h" | "k":
            possible = series.get(plot.series) == plot.kind
        case "youden":
            wanted = (1, 2) if result.design.materials == 2 else (2,)
            possible = len(set(plot.levels)) == len(plot.levels) and len(plot.levels) in wanted
        case "results" | "influence":
            possible = len(plot.levels) == 1
        case "histogram":
            possible = len(plot.levels) == 1 and plot.series in series
        case "precision":
            possible = plot.quantity in ("deviations", "limits")
        case "fits":
            possible = any(plot.quantity in level.deviations for level in levels)
        case "cv":
            possible = True
    if not possible:
        raise UnknownPlotError(
            f"An analysis of the {result.design.name} design has no plot “{key}”."
        )
    return plot
