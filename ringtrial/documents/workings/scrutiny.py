"""How Mandel's statistics and the outlier tests follow from the cells."""

from collections.abc import Sequence

from ringtrial.documents.inline_text import literal, phrase
from ringtrial.documents.measurand_view import MeasurandView
from ringtrial.documents.tables.scrutiny import name_of_test
from ringtrial.documents.workings.step import CalculationStep, Working
from ringtrial.engine.outcome import LevelAnalysis, OutlierTest, ResultStatus
from ringtrial.engine.wording import laboratories


def cell_steps(view: MeasurandView, level: LevelAnalysis, lab: str) -> list[CalculationStep]:
    """Return how a cell's h and k follow from its statistics."""
    steps, n = [], Working(view, level).number
    robust = view.result.estimator == "robust"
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
            sample = f", {str(view.design.sample_title).lower()} {entry.sample}" * bool(
                entry.sample
            )
            steps.append(
                CalculationStep(
                    f"{series.name}-{i}",
                    literal(series.title + sample),
                    "ISO 5725-5, 6.1.5" if robust else "ISO 5725-2, 8.3.2",
                    phrase(rule),
                    literal(
                        f"{numbers} / {n(series.scale)} = {view.numbers.fixed(entry.mandel, 2)}"
                    ),
                    "Centre and denominator are robust, from Algorithm A or S." * robust,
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
    values.sort()
    if test.test == "cochran":
        clause, rule = "8.3.4", "$C$ = largest value² / sum of the squared values"
        numbers = f"{n(values[-1])}² / {n(sum(x * x for x in values))}"
    elif test.test.startswith("grubbs_two"):
        clause, rule = (
            "8.3.5.2",
            "$G$ = sum of squares without the pair / sum of squares of all",
        )
        rest = values[2:] if test.test.endswith("low") else values[:-2]
        numbers = f"{n(_squares(rest))} / {n(_squares(values))}"
    else:
        clause, rule = (
            "8.3.5.1",
            "$G$ = |value − mean of the values| / their standard deviation",
        )
        mean = sum(values) / len(values)
        ends = {"grubbs_low": values[0], "grubbs_high": values[-1]}
        value = ends.get(test.test, max(values, key=lambda x: abs(x - mean)))
        spread = (_squares(values) / (len(values) - 1)) ** 0.5
        numbers = f"|{n(value, fine=True)} − {n(mean, fine=True)}| / {n(spread)}"
    critical = [view.numbers.significant(x, 4) for x in (test.critical_5, test.critical_1)]
    return CalculationStep(
        f"test-{index}",
        literal(f"{name_of_test(view, test)}: {laboratories(test.labs)}"),
        f"ISO 5725-2, {clause}",
        phrase(rule),
        # A procedure that discards tests what is left, which the series does not show.
        literal(f"{numbers} = " * (len(values) == test.p) + n(test.statistic)),
        f"{series.title}. Critical values for p = {test.p}{f' and n = {test.n}' * bool(test.n)}: "
        f"{critical[0]} at 5 % and {critical[1]} at 1 %.",
    )


def _squares(values: Sequence[float]) -> float:
    mean = sum(values) / len(values)
    return sum((x - mean) ** 2 for x in values)
