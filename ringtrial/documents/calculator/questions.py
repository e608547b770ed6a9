"""The four questions. Each raises `InputError` where the final values cannot answer it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from statistics import mean

from ringtrial.documents.calculator.limits import Answer, AnswerBuilder, Sampling, range_words
from ringtrial.documents.content import Text
from ringtrial.documents.inline_text import counted, joined, literal, phrase
from ringtrial.documents.numbers import NumberFormatter
from ringtrial.engine.designs import DESIGNS
from ringtrial.engine.errors import InputError
from ringtrial.engine.evaluation import critical_differences as critical
from ringtrial.engine.evaluation.signed_values import SignedValues

MOST_RESULTS = 100
_BY_CHANCE = "Chance alone exceeds it about one time in twenty."


@dataclass(frozen=True)
class Questions:
    signed: SignedValues
    numbers: NumberFormatter = field(default_factory=NumberFormatter)

    @property
    def heterogeneous(self) -> bool:
        return DESIGNS[self.signed.design].separates_samples

    @property
    def range_words(self) -> str:
        return range_words(self.signed, self.numbers) if self.signed.range else ""

    @property
    def result_words(self) -> str:
        """Say what counts as one result, where it is not one measurement."""
        sizes = sorted({lv.determinations for lv in self.signed.levels if lv.determinations})
        size = " or ".join(map(str, sizes))
        return size and f"One result is the mean of {size} determinations."

    def limits(self, level: Decimal, samples: Sampling | None = None) -> Answer:
        """What are r and R at this level?"""
        builder = AnswerBuilder(self.signed, self.numbers, float(level))
        limits = self._r_and_R(builder, samples)
        r, R = (builder.amount(builder.spread(x)) for x in limits)
        at = builder.amount(self.numbers.exact(level))
        advice = phrase(
            "Two single results differ by more than $r$ within a laboratory, or by more than $R$ "
            "between two laboratories, about one time in twenty."
        )
        if between := builder.intermediate_limits():
            advice += phrase(
                " Within a laboratory under changed conditions, such as on different days, the"
                " limit is {between}; the precision statement names the conditions.",
                between=joined(between, ", or "),
            )
        verdict = phrase("At {at}, $r$ = {r} and $R$ = {R}.", at=at, r=r, R=R)
        return Answer(verdict, advice, tuple(builder.steps), r=limits[0], R=limits[1])

    def repeats(self, results: Sequence[Decimal], samples: Sampling | None = None) -> Answer:
        """Are these results, obtained under repeatability conditions, close enough?"""
        n = len(results)
        if not 2 <= n <= MOST_RESULTS:
            raise InputError(f"Give from 2 to {MOST_RESULTS} results.")
        builder = AnswerBuilder(self.signed, self.numbers, float(mean(results)))
        average = builder.amount(builder.mean(builder.m))
        builder.say("The level is the mean of the {n} results: {m}.", n=n, m=average)
        s_r = builder.deviation("s_r")
        if self._samples(samples) == Sampling.BY_RESULT:
            builder.deviation("s_H")
            s_r = builder.between_samples("s_r", s_r)
        factor = critical.range_factor(n)
        builder.say(
            "The critical range of {n} results is {factor} × {s} = {limit}.",
            n=n,
            factor=self.numbers.fixed(factor, 1),
            s=builder.spread(s_r),
            limit=builder.amount(builder.spread(factor * s_r)),
        )
        return self._compare(
            builder,
            (max(results), min(results)),
            factor * s_r,
            "range",
            ("The repeats are acceptable.", f"Their mean is {average}."),
            (
                "The repeats are too far apart.",
                f"{_BY_CHANCE} Look for a cause and obtain more results, as the method prescribes.",
            ),
        )

    def two_means(
        self,
        first: tuple[Decimal, int],
        second: tuple[Decimal, int],
        samples: Sampling | None = None,
        *,
        one_laboratory: bool = False,
    ) -> Answer:
        """Do two means, each given with its number of results, disagree?"""
        (y1, n1), (y2, n2) = first, second
        _require_counts(n1, n2)
        builder = AnswerBuilder(self.signed, self.numbers, float((y1 + y2) / 2))
        builder.say(
            "The level is halfway between the means: {m}.",
            m=builder.amount(builder.mean(builder.m)),
        )
        counts = {"a": str(2 * n1), "b": str(2 * n2)}
        if one_laboratory and self._samples(samples) != Sampling.BY_LABORATORY:
            s_r = builder.deviation("s_r")
            if self._samples(samples) == Sampling.BY_RESULT:
                builder.deviation("s_H")
                s_r = builder.between_samples("s_r", s_r)
            r = builder.limit("s_r", s_r)
            limit = critical.within_laboratory(r, n1, n2)
            rule = phrase(
                "$r$ √(1/(2$n_1$) + 1/(2$n_2$)) = {r} × √(1/{a} + 1/{b})",
                r=builder.spread(r),
                **counts,
            )
        elif one_laboratory:
            raise InputError(
                "For two means from one laboratory, all the results must be on one sample, or "
                "each on a sample of its own."
            )
        else:
            r, R = self._r_and_R(builder, samples)
            limit = critical.between_laboratories(r, R, n1, n2)
            rule = phrase(
                "√($R$² − $r$² (1 − 1/(2$n_1$) − 1/(2$n_2$))) = √({R}² − {r}² × (1 − 1/{a} − 1/{b}))",
                R=builder.spread(R),
                r=builder.spread(r),
                **counts,
            )
        _state(builder, f"means of {n1} and {n2} results", rule, limit)
        return self._compare(
            builder,
            (max(y1, y2), min(y1, y2)),
            limit,
            "difference",
            (
                "The means do not disagree.",
                "The precision of the method can explain the difference.",
            ),
            (
                "The means disagree.",
                f"{_BY_CHANCE} Look for a difference in the samples, the calibration or the procedure.",
            ),
        )

    def reference(
        self, found: tuple[Decimal, int], reference: Decimal, samples: Sampling | None = None
    ) -> Answer:
        """Does a laboratory's mean, given with its number of results, differ from this value?"""
        y, n = found
        _require_counts(n)
        builder = AnswerBuilder(self.signed, self.numbers, float(reference))
        builder.say(
            "The level is the reference value, which is taken as exact: {m}.",
            m=builder.amount(self.numbers.exact(reference)),
        )
        r, R = self._r_and_R(builder, samples)
        limit = critical.from_reference(r, R, n)
        rule = phrase(
            "√(($R$² − $r$² ($n$ − 1)/$n$)/2) = √(({R}² − {r}² × {a}/{n})/2)",
            R=builder.spread(R),
            r=builder.spread(r),
            a=n - 1,
            n=n,
        )
        _state(builder, f"a mean of {counted(n, 'result')}", rule, limit)
        return self._compare(
            builder,
            (max(y, reference), min(y, reference)),
            limit,
            "difference",
            (
                "The mean does not differ significantly from the reference value.",
                "The precision of the method can explain the difference.",
            ),
            (
                "The mean differs from the reference value.",
                f"{_BY_CHANCE} Look for a bias in the laboratory or in the method.",
            ),
        )

    def _samples(self, samples: Sampling | None) -> Sampling:
        if self.heterogeneous and samples is None:
            raise InputError("The material is heterogeneous. Say whether the samples differed.")
        return samples if samples and self.heterogeneous else Sampling.SAME

    def _r_and_R(self, builder: AnswerBuilder, given: Sampling | None) -> tuple[float, float]:
        """A sample that a laboratory's results share varies with the laboratory, not the result."""
        s_r, s_R, samples = builder.deviation("s_r"), builder.deviation("s_R"), self._samples(given)
        if samples != Sampling.SAME:
            builder.deviation("s_H")
            if samples == Sampling.BY_RESULT:
                s_r = builder.between_samples("s_r", s_r)
            s_R = builder.between_samples("s_R", s_R)
        return builder.limit("s_r", s_r), builder.limit("s_R", s_R)

    def _compare(
        self,
        builder: AnswerBuilder,
        ends: tuple[Decimal, Decimal],
        limit: float,
        what: str,
        within: tuple[str, str],
        beyond: tuple[str, str],
    ) -> Answer:
        if not limit:
            raise InputError(
                "The study could not measure the variation at this level, so its limit of zero "
                "cannot be used to judge results."
            )
        difference = ends[0] - ends[1]
        exceeded = float(difference) > limit * (1 + 1e-12)
        gap, shown = self.numbers.exact(difference), builder.spread(limit)
        for digits in range(4, 14):  # until the printed figures agree with the verdict
            if _looks_exceeded(difference, shown) == exceeded:
                break
            shown = self.numbers.significant(limit, digits)
        high, low = (self.numbers.exact(x) for x in ends)
        builder.say(
            f"The {what} is {{high}} − {{low}} = {{gap}}.",
            high=high,
            low=f"({low})" if ends[1] < 0 else low,
            gap=builder.amount(gap),
        )
        verdict, advice = beyond if exceeded else within
        comparison = (
            f"The {what} of {builder.amount(gap)} {'exceeds' if exceeded else 'is within'} the "
            f"critical {what} of {builder.amount(shown)}."
        )
        return Answer(
            literal(verdict),
            literal(f"{comparison} {advice}"),
            tuple(builder.steps),
            exceeded,
            float(difference),
            limit,
        )


def _looks_exceeded(difference: Decimal, limit: str) -> bool | None:
    return None if "×" in limit else difference > Decimal(limit.replace(",", "."))


def _state(builder: AnswerBuilder, means: str, rule: Text, limit: float) -> None:
    builder.say(
        "For {means}, the critical difference is {rule} = {limit}.",
        means=means,
        rule=rule,
        limit=builder.amount(builder.spread(limit)),
    )


def _require_counts(*counts: int) -> None:
    if not all(1 <= n <= MOST_RESULTS for n in counts):
        raise InputError(f"A mean is of 1 to {MOST_RESULTS} results.")
