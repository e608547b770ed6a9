"""How Mandel's statistics and the outlier tests follow from the cells."""

from ringtrial.documents.inline_text import literal, phrase
from ringtrial.documents.measurand_view import MeasurandView
from ringtrial.documents.tables.scrutiny import name_of_test
from ringtrial.documents.workings.step import CalculationStep, Working
from ringtrial.engine.outcome import LevelAnalysis, OutlierTest, ResultStatus
from ringtrial.engine.wording import laboratories


def cell_steps(view: MeasurandView, level: LevelAnalysis, lab: str) -> list[CalculationStep]:
    """Return how a cell's h and k follow from its statistics."""
    steps, n = [], Working(view, level).number
    for series in map(level.series_named, view.series):
        for i, entry in enumerate(each for each in series.entries if each.lab == lab):
            if entry.mandel is None:
                continue
            if series.statistic == "h":
                rule = "$h$ = (value − centre) / standard deviation of the values"
                numbers = f"({n(entry.value, fine=True)} − {n(series.centre, fine=True)})"
            else:
                rule = "$k$ = value / root mean square of the values"
                numbers = n(entry.value)
            title = series.title
            if entry.sample:
                title += f", {str(view.design.sample_title).lower()} {entry.sample}"
            steps.append(
                CalculationStep(
                    f"{series.name}-{i}",
                    literal(title),
                    view.estimator.mandel_clause,
                    phrase(rule),
                    literal(
                        f"{numbers} / {n(series.scale)} = {view.numbers.fixed(entry.mandel, 2)}"
                    ),
                    view.estimator.mandel_note,
                )
            )
    return steps


def outlier_step(
    view: MeasurandView, level: LevelAnalysis, index: int, test: OutlierTest
) -> CalculationStep:
    n, series = Working(view, level).number, level.series_named(test.on)
    values = list(series.entries.value)
    if test.test == "grubbs_within":
        own = (r for r in level.results if (r.lab, r.sample or None) == (test.labs[0], test.sample))
        values = [
            float(r.value) for r in own if r.status == ResultStatus.USED and r.value is not None
        ]
    wording, numbers = view.procedure.tests[test.test], n(test.statistic)
    # A procedure that discards tests what is left, which the series does not show.
    if len(values) == test.p:
        numbers = f"{wording.numbers(sorted(values), n)} = {numbers}"
    counts = f"p = {test.p} and n = {test.n}" if test.n else f"p = {test.p}"
    critical = [view.numbers.significant(x, 4) for x in (test.critical_5, test.critical_1)]
    lower, upper = view.procedure.captions()
    return CalculationStep(
        f"test-{index}",
        literal(f"{name_of_test(view, test)}: {laboratories(test.labs)}"),
        wording.clause,
        phrase(wording.formula),
        literal(numbers),
        f"{series.title}. Critical values for {counts}: {critical[0]} at {lower} and"
        f" {critical[1]} at {upper}.",
    )
