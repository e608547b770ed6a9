"""From a level's results to its mean, variances, standard deviations and limits."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from ringtrial.documents.content import Text
from ringtrial.documents.inline_text import joined, literal, phrase
from ringtrial.documents.tables.cells import series_name
from ringtrial.documents.tables.estimates import component_symbol, variance_step
from ringtrial.documents.workings.step import CalculationStep, Working
from ringtrial.engine.outcome import LIMIT_FACTOR, Component, ResultStatus, limit
from ringtrial.engine.wording import laboratories

_MOST_LISTED = 30


class Estimation(Working):
    @property
    def clause(self) -> str:
        return self.view.estimator.clause or self.view.design.clause

    def _times(self, multiple: float) -> str:
        return "" if abs(multiple - 1) < 1e-9 else f"{self._multiple(multiple)} × "

    def _multiple(self, multiple: float) -> str:
        whole = abs(multiple - round(multiple)) < 1e-9
        return self.view.numbers.fixed(multiple, 0) if whole else self.number(multiple)

    def _values(self, values: Sequence[float], *, fine: bool) -> str:
        first = "; ".join(self.number(x, fine=fine).strip("()") for x in values[:_MOST_LISTED])
        more = len(values) - _MOST_LISTED
        return f"{first} and {more} more" if more > 0 else first

    def mean(self) -> CalculationStep:
        level, estimator = self.level, self.view.estimator
        used = [r for r in level.results if r.status == ResultStatus.USED and r.value is not None]
        mean = self.number(level.mean, fine=True).strip("()")
        title, note = phrase("$m$, the general mean"), f"Used: {laboratories(r.lab for r in used)}."
        if not estimator.mean_formula:
            total = self.view.numbers.brief(sum((r.value for r in used if r.value), Decimal()))
            numbers = literal(f"{total} / {len(used)} = {mean}")
            rule = phrase("$m$ = sum of the results / their number")
            return CalculationStep("mean", title, "ISO 5725-2, 8.4.4", rule, numbers, note)
        rule = phrase(estimator.mean_formula)
        means = self._values(level.series_named("means").entries.value, fine=True)
        return CalculationStep("mean", title, self.clause, rule, literal(f"{means} → {mean}"), note)

    def difference(self) -> Iterator[CalculationStep]:
        if (found := self.level.mean_difference) is not None:
            rule = phrase(self.view.estimator.difference_formula)
            values = self._values(self.level.series[0].entries.value, fine=True)
            numbers = literal(f"{values} → {self.number(found, fine=True).strip('()')}")
            yield CalculationStep(
                "difference", phrase("$D$, the mean difference"), self.clause, rule, numbers
            )

    def components(self) -> Iterator[CalculationStep]:
        """Each observed variance is equated to its expectation, from the innermost source out."""
        inner, estimator = self.level.components[::-1], self.view.estimator
        for k, component in enumerate(inner):
            if component.variance is None:
                continue
            s = component_symbol(component.name)
            key, title = (
                variance_step(component.name),
                literal(f"Variance {component.title.lower()}"),
            )
            result = self.number(component.variance).strip("()")
            if component.variance >= 0:
                result += f", whose root is {self.number(component.s)}"
            if not (self.level.anova or estimator.scales):
                rule = phrase(estimator.variance_formula, s=s, method=estimator.method)
                note = estimator.variance_note.format(results=self.level.n_results)
                yield CalculationStep(key, title, self.clause, rule, literal(result), note)
                continue
            name, observed, multiples, note = self._observed(k)
            rule, numbers = name, observed
            for other, multiple in zip(inner[:k], multiples, strict=False):
                if multiple and other.variance is not None:
                    times = self._times(multiple)
                    rule += literal(f" − {times}") + _square(other)
                    numbers += f" − {times}{self.number(other.variance)}"
            if self._times(multiples[k]):
                divisor = self._multiple(multiples[k])
                rule = phrase("({rule}) / {divisor}", rule=rule, divisor=divisor)
                numbers = f"({numbers}) / {divisor}"
            rule = phrase("{s}² = {rule}", s=s, rule=rule)
            yield CalculationStep(
                key, title, self.clause, rule, literal(f"{numbers} = {result}"), note
            )

    def _observed(self, k: int) -> tuple[Text, str, Sequence[float], str]:
        """Return the variance that shows a source: its name, its value, its expectation, a note."""
        level, design = self.level, self.view.design
        if level.anova:
            row = level.anova[::-1][k]
            note = f"SS is the sum of squares {row.source.lower()}, and df its degrees of freedom."
            if k:
                note += " The multiples follow from the numbers of results in the cells."
            value = f"{self.number(row.sum_of_squares)} / {row.df}"
            return literal("SS / df"), value, row.expectation[::-1], note
        series = level.series[k]
        replicates = len(level.components) if design.places else level.replicates or 1
        multiples = design.expectations(level.samples or 1, replicates)[k]
        name, note = self.view.estimator.scales[series.statistic]
        values = self._values(series.entries.value, fine=series.statistic == "h")
        note = note.format(series=series_name(self.view, series.name), values=values)
        return literal(f"({name})²"), f"{self.number(series.scale)}²", multiples, note

    def deviations(self) -> Iterator[CalculationStep]:
        view, level, options = self.view, self.level, self.view.result.options
        inner = level.components[::-1]
        replicates = options.planned_replicates or level.replicates or 1
        measures = view.design.measures(len(inner), replicates).tolist()
        for (quantity, s), multiples in zip(level.deviations.items(), measures, strict=True):
            if s is None:
                continue
            name = view.symbol(quantity)
            terms = [(x, c) for x, c in zip(multiples, inner, strict=True) if x]
            rule = joined([literal(self._times(x)) + _square(c) for x, c in terms], " + ")
            numbers, note = self.number(s), ""
            if any(c.variance is None for _, c in terms):
                note = "There are too few results to tell these apart, so only their sum is found."
            else:
                zeroed = options.negative_variance == "zero"
                values = [(x, c.variance or 0.0) for x, c in terms]
                values = [(x, max(v, 0.0) if zeroed else v) for x, v in values]
                added = " + ".join(f"{self._times(x)}{self.number(v)}" for x, v in values)
                if abs(sum(x * v for x, v in values) - s * s) <= 1e-9 * s * s:
                    numbers = f"√({added}) = {numbers}"
                else:
                    numbers = f"{added} is too small, so it is raised to {numbers}²"
                    note = "No standard deviation may be less than the one before it, or than zero."
                if zeroed and any((c.variance or 0) < 0 for _, c in terms):
                    note = f"A negative variance counts as zero. {note}"
            factor = view.numbers.fixed(LIMIT_FACTOR, 1)
            bound = view.symbol(quantity, limit=True)
            yield CalculationStep(
                quantity,
                phrase("{s} and the limit {r}", s=name, r=bound),
                self.clause,
                phrase("{s} = √({rule});  {r} = {f} {s}", s=name, rule=rule, r=bound, f=factor),
                literal(f"{numbers};  {factor} × {self.number(s)} = {self.number(limit(s))}"),
                note,
            )

    def derived(self) -> Iterator[CalculationStep]:
        view, level, n = self.view, self.level, self.number
        if found := {q: ends for q, ends in level.intervals.items() if ends}:
            df = ", ".join(f"{row.df} {row.source.lower()}" for row in level.anova)
            ranges = [
                view.symbol(q) + literal(f" from {n(low)} to {n(high)}")
                for q, (low, high) in found.items()
            ]
            rule = phrase(
                "For one mean square, $s$ √(df / χ²) at 97.5 % and 2.5 %. For a sum of several, the"
                " modified large-sample limits."
            )
            source = "Graybill and Wang (1980); Ting and others (1990)"
            title = literal("Intervals at 95 %")
            yield CalculationStep(
                "intervals", title, source, rule, joined(ranges, "; "), f"Degrees of freedom: {df}."
            )
        if level.cv_R is not None:
            rule = phrase("$CV_R$ = 100 $s_R$ / |$m$|")
            numbers = (
                f"100 × {n(level.s_R)} / {n(abs(level.mean or 0), fine=True)} = {n(level.cv_R)} %"
            )
            aims = (
                f"Aimed at: {n(level.aimed_cv_R)} %; at most: {n(level.max_cv_R)} %."
                " Both depend on the level alone."
            )
            yield CalculationStep(
                "cv",
                literal("Coefficient of variation"),
                "ISO/TR 21074, 6.5",
                rule,
                literal(numbers),
                "" if level.max_cv_R is None else aims,
            )
        if level.reference is not None and level.bias is not None:
            reference = n(float(level.reference), fine=True)
            numbers = f"{n(level.mean, fine=True)} − {reference} = {n(level.bias).strip('()')}"
            note = (
                f"It is significant beyond {n(level.bias_half_width)}, about 1.96 standard errors."
            )
            rule = phrase("bias = $m$ − reference value")
            if level.bias_half_width is None:
                note = ""
            yield CalculationStep(
                "bias", literal("Bias"), "ISO/TR 21074, 6.5", rule, literal(numbers), note
            )


def _square(component: Component) -> Text:
    return component_symbol(component.name) + literal("²")
